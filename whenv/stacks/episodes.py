"""Write an episode to a lane, and read its stock back."""

from typing import NamedTuple

import numpy as np

from whenv.core.types import Array
from whenv.stacks.instances import ITEM, StackInstance
from whenv.stacks.rules.opening import set_up
from whenv.stacks.rules.state import State, Tables, with_room


class StackEpisode(NamedTuple):
    """A checked `StackInstance` with all requests that were drawn, and how many to serve."""

    stock: Array
    requests: Array
    lots: Array
    history: Array
    length: int

    @property
    def instance(self) -> StackInstance:
        return StackInstance(self.stock, self.requests[: self.length], self.lots, self.history)


def write_episode(tables: Tables, state: State, lane: int, episode: StackEpisode) -> State:
    """The state, with one lane ready to begin. It is a new tuple if its arrays had to grow."""
    stock, requests, lots, history, length = episode
    items = int(lots[:, ITEM].max()) + 1
    if items > len(lots):  # Memory must not grow with the items' numbers.
        lots = lots.copy()
        lots[:, ITEM] = np.unique(lots[:, ITEM], return_inverse=True)[1]
        items = len(lots)
    state = with_room(state, requests=len(requests), lots=len(lots), items=items)
    state.requests[lane, : len(requests)] = requests
    state.progress[lane] = 0
    state.progress["length"][lane], state.progress["drawn"][lane] = length, len(requests)
    set_up(tables, state, lane, stock, lots, history)
    return state


def stock_lists(state: State, lane: int) -> list[list[int]]:
    """For each stack its boxes' lots, back first."""
    rows, counts = state.stock[lane].tolist(), state.boxes[lane].tolist()
    return [row[:count] for row, count in zip(rows, counts, strict=True)]
