"""The entry points of the rules: begin an episode, and step one lane or many."""

from typing import NamedTuple

from whenv.chains.rules.chains import add_link, is_legal_link, open_request, resume_request
from whenv.chains.rules.moves import is_legal_move, make_move, offer_moves
from whenv.chains.rules.potential import chain_potential, move_potential
from whenv.chains.rules.state import State, place_boxes, show_requests
from whenv.chains.rules.tables import Tables
from whenv.core.cells import NONE
from whenv.core.jit import Kernel, inlined, kernel, pinned
from whenv.core.types import Array

Outcome = tuple[float, float, bool, bool, bool, bool, float, int]
"""The fields of `Outcomes`, for one lane."""


class Terms(NamedTuple):
    """What steps earn, and when an episode of single moves counts as stalled."""

    par: float  # added to the reward for each served request
    patience: int  # steps without a served request
    forfeit: int  # charged for each request that a stalled episode leaves
    scale: float  # what the shaped reward is divided by; 0 under the other rewards
    fetch: Array  # [cell] -> R, for its potential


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


class Rules:
    """The entry points for one way of answering requests, built from its five kernels.

    `step` is for other kernels to call. The rest are `pinned`, for Python.
    """

    def __init__(
        self, offer: Kernel, resume: Kernel, is_legal: Kernel, act: Kernel, potential: Kernel
    ) -> None:
        @kernel
        def begin(tables: Tables, state: State, terms: Terms, lane: int) -> None:
            """Start the episode whose placement and requests were written to the lane."""
            place_boxes(tables, state, lane)
            show_requests(state, lane)
            offer(tables, state, lane)
            if terms.scale:
                state.progress[lane].potential = potential(tables, state, terms.fetch, lane)

        @kernel
        def resume_lanes(tables: Tables, state: State) -> None:
            """Take up states that `observed.derive` has read."""
            for lane in range(len(state.grid)):
                resume(tables, state, lane)

        @inlined
        def step(tables: Tables, state: State, terms: Terms, lane: int, action: int) -> Outcome:
            progress = state.progress[lane]
            legal = is_legal(tables, state, lane, action)
            cost, served = act(tables, state, lane, action, legal)
            stalled = progress.idle > terms.patience
            if stalled:
                cost += terms.forfeit * (progress.length - progress.served)
            progress.illegal += not legal
            progress.pending += cost
            if served or stalled:
                progress.spent += progress.pending
                progress.pending = 0
            reward = terms.par * served - cost
            if terms.scale:
                after = potential(tables, state, terms.fetch, lane)
                reward = (reward + progress.potential - after) / terms.scale
                progress.potential = after
            terminated = progress.served == progress.drawn
            truncated = not terminated and (stalled or progress.served == progress.length)
            mean = progress.spent / max(1, progress.length if stalled else progress.served)
            slips = progress.illegal
            return reward, float(cost), served, not legal, terminated, truncated, mean, slips

        @inlined
        def step_lane(
            tables: Tables, state: State, terms: Terms, lane: int, action: int, out: Outcomes
        ) -> None:
            (
                out.reward[lane],
                out.cost[lane],
                out.served[lane],
                out.illegal[lane],
                out.terminated[lane],
                out.truncated[lane],
                out.cost_per_request[lane],
                out.illegal_actions[lane],
            ) = step(tables, state, terms, lane, action)

        @kernel
        def step_lanes(
            tables: Tables,
            state: State,
            terms: Terms,
            start: int,
            stop: int,
            actions: Array,
            out: Outcomes,
        ) -> None:
            """Step a range of lanes, passing over those whose action is NONE."""
            for lane in range(start, stop):
                if actions[lane] != NONE:
                    step_lane(tables, state, terms, lane, actions[lane], out)

        @kernel
        def first_illegal_lane(tables: Tables, state: State, actions: Array) -> int:
            for lane, action in enumerate(actions):
                if action != NONE and not is_legal(tables, state, lane, action):
                    return lane
            return NONE

        self.step = step
        self.begin, self.resume = pinned(begin), pinned(resume_lanes)
        self.step_one, self.step_lanes = pinned(step), pinned(step_lanes)
        self.first_illegal_lane = pinned(first_illegal_lane)


CHAIN_RULES = Rules(open_request, resume_request, is_legal_link, add_link, chain_potential)
MOVE_RULES = Rules(offer_moves, offer_moves, is_legal_move, make_move, move_potential)
