"""All uses of a policy that is one kernel, so that one call plays all lanes, or an episode."""

from typing import Any

from whenv.core.jit import Kernel, inlined, kernel, pinned
from whenv.core.types import Array
from whenv.stacks.rules.play import Terms, step
from whenv.stacks.rules.state import State, Tables


class Choice:
    """Built from `choose(tables, memory, state, lane)`, which gives a stack.

    It is asked only when a stack is legal, so never for the overflow or after the last request.
    """

    def __init__(self, choose: Kernel) -> None:
        @inlined
        def decide(tables: Tables, memory: Any, state: State, lane: int) -> int:
            overflow = len(tables.capacity)
            return overflow if state.mask[lane, overflow] else choose(tables, memory, state, lane)

        @kernel
        def act(tables: Tables, memory: Any, state: State, actions: Array) -> None:
            for lane in range(len(actions)):
                actions[lane] = decide(tables, memory, state, lane)

        @kernel
        def play(
            tables: Tables, memory: Any, state: State, terms: Terms, until: int, costs: Array
        ) -> None:
            """Step lane 0 until so many requests are served. Adds each step's cost to `costs`."""
            progress = state.progress[0]
            while progress.served < min(until, progress.length):
                request = progress.served
                costs[request] += step(tables, state, terms, 0, decide(tables, memory, state, 0))[1]

        self.act, self.play = pinned(act), pinned(play)
