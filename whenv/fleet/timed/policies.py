"""Policies on the clock whose choice is a kernel: one call plays all lanes, or an episode."""

from typing import Any

from whenv.core.jit import Kernel, inner, kernel, pinned
from whenv.core.types import Array
from whenv.fleet.policies.dispatching import CompiledDispatcher
from whenv.fleet.rules.play import Terms, is_over
from whenv.fleet.rules.state import Tables
from whenv.fleet.timed.rules.clock import assign, drive, forfeit, must_rest, offer_goals
from whenv.fleet.timed.rules.state import TimedState


class TimedChoice:
    """All uses of `choose(tables, memory, timed, lane)`, which gives a deciding robot's action.

    It is not called where rest is the only legal action.
    """

    def __init__(self, choose: Kernel) -> None:
        @inner
        def decide(tables: Tables, memory: Any, timed: TimedState, lane: int) -> int:
            if must_rest(tables, timed.fleet, timed.queues, lane):
                return len(tables.ground)
            return int(choose(tables, memory, timed, lane))

        @kernel
        def act(tables: Tables, memory: Any, timed: TimedState, actions: Array) -> None:
            for lane in range(len(actions)):
                actions[lane] = decide(tables, memory, timed, lane)

        @kernel
        def play(
            tables: Tables, memory: Any, timed: TimedState, terms: Terms, until: int, costs: Array
        ) -> None:
            """Step lane 0 until so many requests are served. Adds each step's cost to `costs`."""
            state, queues = timed.fleet, timed.queues
            progress, counts = state.progress[0], queues.counts[0]
            while progress.served < until and not is_over(state, terms, 0):
                spent, had = counts.cost, progress.served
                progress.illegal += assign(
                    tables, state, queues, 0, decide(tables, memory, timed, 0)
                )
                drive(tables, state, queues, terms, 0)
                costs[had] += counts.cost - spent + forfeit(state, terms, 0)
            progress.last_ticks = 0
            offer_goals(tables, state, queues, 0)

        self.act, self.play = pinned(act), pinned(play)


class TimedDispatcher(CompiledDispatcher):
    """A policy of `TimedFleet-v0`'s state view. It keeps nothing from one decision to the next."""

    whenv_env = "TimedFleet"
