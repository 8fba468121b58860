"""Boxes that nobody has asked for, and that would be better off on another slot."""

from typing import Any

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array
from whenv.fleet.rules.dispatch import is_open
from whenv.fleet.rules.state import State, Tables, travel
from whenv.fleet.timed.rules.outlook import popularity

CHORE = record(
    ("cell", np.int64),
    ("gain", np.float64),  # the change in R, weighted by how hot or cold the box is
    ("worth", np.float64),  # the same, less a price for the way to the box
)
_WAY = 0.05  # What a tick of the way to a box takes off its worth.


@inner
def find_chores(
    tables: Tables, state: State, lane: int, here: int, usual: float, chores: Array
) -> int:
    """List the best hot boxes to bring nearer, then as many cold ones to take farther away.

    `usual` is the mean box's slow heat. Returns how many were found.
    """
    nearest, farthest = np.inf, -np.inf  # The least and the greatest R of the free slots.
    for slot in tables.slots:
        if is_open(state, lane, True, slot):
            nearest, farthest = min(nearest, tables.fetch[slot]), max(farthest, tables.fetch[slot])
    half, hot, cold = len(chores) // 2, 0, 0
    to_beat_hot = to_beat_cold = 0.0  # A box's gain must exceed these to get on the lists.
    grid, heat = state.grid[lane], state.heat[lane, -1]
    for cell in tables.slots:
        box = grid[np.uint32(cell)]
        keenness = 2 * popularity(heat[np.uint32(max(box, 0))], usual) - 1
        is_hot = keenness > 0
        gain = keenness * (tables.fetch[np.uint32(cell)] - (nearest if is_hot else farthest))
        # Most boxes fail here, which spares looking up the way to each in a large table.
        if gain <= (to_beat_hot if is_hot else to_beat_cold):
            continue
        if is_open(state, lane, False, cell) and state.wanted[lane, box] == NONE:
            worth = gain - _WAY * travel(tables, 0, cell, here)
            if is_hot:
                hot = _insert(chores[:half], hot, cell, gain, worth)
                to_beat_hot = max(0.0, chores[half - 1].worth) if hot == half else 0.0
            else:
                cold = _insert(chores[half:], cold, cell, gain, worth)
                to_beat_cold = max(0.0, chores[-1].worth) if cold == half else 0.0
    for at in range(cold):
        chores[hot + at] = chores[half + at]
    return hot + cold


@inlined
def _insert(best: Any, count: int, cell: int, gain: float, worth: float) -> int:
    """Into the first `count` of a list that is sorted by falling worth. Returns the new count."""
    at = count
    while at and best[at - 1].worth < worth:
        if at < len(best):
            best[at] = best[at - 1]
        at -= 1
    if at < len(best):
        best[at].cell, best[at].gain, best[at].worth = cell, gain, worth
    return min(count + 1, len(best))
