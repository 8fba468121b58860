"""Observations from outside. Kernels check no index, so each is checked here first."""

import numpy as np

from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.core.cells import CORRIDOR, EMPTY, NONE
from whenv.core.jit import inlined, kernel

FAULTS = (
    None,
    "it shows another floor",
    "it does not have {boxes:,} boxes, with the ids 0 to {last:,} once each",
    "its 'request' names a box that is not among 0 to {last:,}",
    "its 'age' or 'heat' is negative or not finite where a box stands",
    "its 'chain' is no draft for its request",
)
_SOUND, _FLOOR, _BOXES, _REQUEST, _SIGNALS, _DRAFT = range(len(FAULTS))


@kernel
def derive(tables: Tables, state: State, lowest: int) -> int:
    """Fill in `where`, `draft`, `links` and `strays` from the five arrays of the state view.

    Boxes may stand on ground from `lowest` up. Returns the index of the first fault in `FAULTS`.
    """
    for lane in range(len(state.grid)):
        fault = _locate(tables, state, lane, lowest)
        fault = fault or _check_requests(tables, state, lane) or _trace(tables, state, lane)
        if fault:
            return fault
    return _SOUND


@inlined
def _locate(tables: Tables, state: State, lane: int, lowest: int) -> int:
    grid, age, heat, where = state.grid[lane], state.age[lane], state.heat[lane], state.where[lane]
    count = strays = np.int32(0)
    foreign = unknown = unsound = False
    for cell in range(len(grid)):  # No branches, so that the loop is vectorized.
        box, ground = grid[cell], tables.ground[cell]
        foreign |= ((box < 0) & (box != ground)) | ((box >= 0) & (ground < lowest))
        unknown |= box >= len(where)
        unsound |= (box >= 0) & (age[cell] < 0)
        count = np.int32(count + (box >= 0))
        strays = np.int32(strays + ((box >= 0) & (ground == CORRIDOR)))
    for value in heat.flat:
        unsound |= not ((value >= 0) & (value < np.inf))
    if unknown or count != len(where):
        return _BOXES
    where[:] = NONE
    for cell in range(len(grid)):
        if grid[cell] >= 0:
            where[grid[cell]] = cell
    for cell in where:
        unknown |= cell == NONE
    state.progress[lane].strays = strays
    return _BOXES if unknown else _FLOOR if foreign else _SIGNALS if unsound else _SOUND


@inlined
def _check_requests(tables: Tables, state: State, lane: int) -> int:
    shown = state.shown[lane]
    for ahead in range(len(shown)):
        box, point = shown[ahead, 0], shown[ahead, 1]
        if not NONE <= box < state.where.shape[1]:
            return _REQUEST
        if box != NONE and not 0 <= point < len(tables.access):
            return _FLOOR
    return _SOUND


@inlined
def _trace(tables: Tables, state: State, lane: int) -> int:
    """The draft's first two cells follow from the request. `chain` gives the later ones."""
    grid, places, draft = state.grid[lane], state.chain[lane], state.draft[lane]
    box, point, progress = state.shown[lane, 0, 0], state.shown[lane, 0, 1], state.progress[lane]
    progress.links = 0
    if box == NONE:
        return _SOUND
    draft[0], draft[1] = state.where[lane, box], tables.access[point]
    progress.links = 1 if draft[0] == draft[1] else 2
    later = np.int32(0)
    for place in places:
        later = np.int32(later + (place > 1))
    if later == 0:
        return _SOUND
    if progress.links == 1 or grid[draft[1]] == EMPTY or 2 + later >= len(draft):
        return _DRAFT
    draft[2 : 2 + later] = NONE
    for cell, place in enumerate(places):
        if place > 1:
            taken = place >= 2 + later or draft[place] != NONE
            if taken or grid[cell] < 0 or cell == draft[0] or cell == draft[1]:
                return _DRAFT
            draft[place] = cell
    progress.links += later
    return _SOUND
