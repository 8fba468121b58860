"""The compiled entry points of a kind's rules, built from the kernels that handle one lane.

A *lane* is one of the episodes that a vector env plays side by side. Every kernel takes `tables`,
the floor as it reads it, and `state`, the arrays of all lanes. `terms` are the rewards and limits.
"""

from typing import Any, NamedTuple

from whenv.core.cells import NONE
from whenv.core.jit import Kernel, inlined, kernel, pinned
from whenv.core.types import Array

Outcome = tuple[float, float, int, bool, bool, bool, float, int]
"""The fields of `Outcomes`, for one lane."""


class Outcomes(NamedTuple):
    """The results of a step, by lane."""

    reward: Array
    cost: Array
    served: Array
    illegal: Array
    terminated: Array
    truncated: Array
    cost_per_request: Array
    illegal_actions: Array


@inlined
def _do_nothing(state: Any, lane: int) -> None:
    pass


@inlined
def _sits_out(actions: Array, lane: int) -> bool:
    """Whether a lane's action is NONE, or begins with it where an action is a row of integers."""
    return bool(actions.flat[lane * (actions.size // len(actions))] == NONE)


class Rules:
    """Entry points for one lane and for many. `step` is for kernels to call, the rest for Python.

    Args:
        begin: `(tables, state, terms, lane)` starts the episode that was written to the lane.
        resume: `(tables, state, lane)` offers the actions of a state read from an observation.
        is_legal: `(tables, state, lane, action)`.
        step: `(tables, state, terms, lane, action)` plays the action, and returns an `Outcome`.
        sit_out: `(state, lane)` is called in its place for a lane whose episode has ended.
    """

    def __init__(
        self,
        begin: Kernel,
        resume: Kernel,
        is_legal: Kernel,
        step: Kernel,
        sit_out: Kernel = _do_nothing,
    ) -> None:
        @kernel
        def resume_lanes(tables: Any, state: Any) -> None:
            for lane in range(len(state.progress)):
                resume(tables, state, lane)

        @kernel
        def step_lanes(
            tables: Any,
            state: Any,
            terms: Any,
            start: int,
            stop: int,
            actions: Array,
            out: Outcomes,
        ) -> None:
            for lane in range(start, stop):
                if _sits_out(actions, lane):
                    sit_out(state, lane)
                    continue
                (
                    out.reward[lane],
                    out.cost[lane],
                    out.served[lane],
                    out.illegal[lane],
                    out.terminated[lane],
                    out.truncated[lane],
                    out.cost_per_request[lane],
                    out.illegal_actions[lane],
                ) = step(tables, state, terms, lane, actions[lane])

        @kernel
        def first_illegal_lane(tables: Any, state: Any, actions: Array) -> int:
            for lane in range(len(actions)):
                if not (_sits_out(actions, lane) or is_legal(tables, state, lane, actions[lane])):
                    return lane
            return NONE

        self.step = step
        self.begin, self.resume = pinned(begin), pinned(resume_lanes)
        self.step_one, self.step_lanes = pinned(step), pinned(step_lanes)
        self.first_illegal_lane = pinned(first_illegal_lane)
