"""Write an episode to a lane, and read its stock back."""

from typing import NamedTuple

import numpy as np

from whenv.stacks.instances import ITEM, StackInstance
from whenv.stacks.rules.opening import begin
from whenv.stacks.rules.state import State, Tables, with_room


class StackEpisode(NamedTuple):
    """What a lane needs to start."""

    drawn: StackInstance  # checked, and with all requests that were drawn
    length: int  # how many of them to serve


def start_lane(
    tables: Tables, state: State, lane: int, episode: StackEpisode, shaped: bool = False
) -> State:
    """The state, with an episode begun in one lane. It is a new tuple if its arrays had to grow."""
    stock, requests, lots, history = episode.drawn
    items = int(lots[:, ITEM].max()) + 1
    if items > len(lots):  # Memory must not grow with the items' numbers.
        lots = lots.copy()
        lots[:, ITEM] = np.unique(lots[:, ITEM], return_inverse=True)[1]
        items = len(lots)
    state = with_room(state, requests=len(requests), lots=len(lots), items=items)
    state.requests[lane, : len(requests)] = requests
    state.progress[lane] = 0
    state.progress["length"][lane], state.progress["drawn"][lane] = episode.length, len(requests)
    begin(tables, state, lane, stock, lots, history, shaped)
    return state


def stock_lists(state: State, lane: int) -> list[list[int]]:
    """For each stack its boxes' lots, back first."""
    rows, counts = state.stock[lane].tolist(), state.boxes[lane].tolist()
    return [row[:count] for row, count in zip(rows, counts, strict=True)]
