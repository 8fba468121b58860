"""The state of many warehouses, or *lanes*, on one floor, and how time passes in them.

The arrays are kept exactly as the state view shows them, so observing is a plain copy.
"""

from typing import NamedTuple

import numpy as np

from whenv.chains.rules.tables import Tables
from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array
from whenv.grid.heat import HEAT_SCALES

_COLD = np.float32(1e-30)  # Lower heat is set to 0, because denormal numbers are slow.

PROGRESS = record(
    ("served", np.int64),  # requests so far
    ("length", np.int64),  # requests to serve
    ("drawn", np.int64),  # requests known, one more than `length` unless they run out
    ("links", np.int64),  # cells in the draft
    ("last_links", np.int64),  # cells in the last served chain
    ("owed", np.int64),  # the cost of the first link, until a step pays it
    ("stand", np.int64),  # the spot of the carried box, under slide
    ("strays", np.int64),  # boxes in corridors, with single moves
    ("idle", np.int64),  # steps since a request was served, with single moves
    ("pending", np.int64),  # what the steps of the open request have cost
    ("spent", np.int64),  # what the steps of earlier requests have cost
    ("illegal", np.int64),  # illegal actions so far
    ("potential", np.float64),  # under the shaped reward
)


class State(NamedTuple):
    """The first axis of every array but `decay` is the lane."""

    grid: Array  # [cell] -> box, EMPTY, CORRIDOR or WALL
    chain: Array  # [cell] -> place in the draft
    age: Array  # [cell]
    heat: Array  # [scale, cell]
    shown: Array  # [1 + lookahead] -> box, access point
    mask: Array  # [action]
    where: Array  # [box] -> cell
    requests: Array  # [time] -> box, access point
    draft: Array  # cells
    last: Array  # cells of the last served chain
    progress: Array  # PROGRESS
    decay: Array  # [scale] -> the share of heat that outlasts a request


def new_state(cells: int, boxes: int, *, lanes: int, lookahead: int, actions: int) -> State:
    """Allocate the state of `lanes` episodes. The array of requests starts empty."""
    return State(
        grid=np.zeros((lanes, cells), np.int32),
        chain=np.zeros((lanes, cells), np.int32),
        age=np.zeros((lanes, cells), np.int32),
        heat=np.zeros((lanes, len(HEAT_SCALES), cells), np.float32),
        shown=np.zeros((lanes, 1 + lookahead, 2), np.int32),
        mask=np.zeros((lanes, actions), np.int8),
        where=np.zeros((lanes, boxes), np.int32),
        requests=np.zeros((lanes, 0, 2), np.int32),
        draft=np.zeros((lanes, boxes + 1), np.int32),
        last=np.zeros((lanes, boxes + 1), np.int32),
        progress=np.zeros(lanes, PROGRESS),
        decay=np.exp(-1 / (boxes * np.array(HEAT_SCALES))).astype(np.float32),
    )


@inner
def place_boxes(tables: Tables, state: State, lane: int) -> None:
    """Lay out the arrays for boxes that stand on `state.where` and were never requested."""
    grid, age = state.grid[lane], state.age[lane]
    for cell in range(len(grid)):
        grid[cell] = tables.ground[cell]
    age[:] = NONE
    state.chain[lane] = NONE
    state.heat[lane] = 0
    for box, cell in enumerate(state.where[lane]):
        grid[cell] = box
        age[cell] = box + 1


@inlined
def trade(tables: Tables, state: State, lane: int, a: int, b: int) -> None:
    """Exchange the contents of two cells: the paper's swap."""
    grid, age, heat = state.grid[lane], state.age[lane], state.heat[lane]
    age[a], age[b] = age[b], age[a]
    for scale in range(len(heat)):
        heat[scale, a], heat[scale, b] = heat[scale, b], heat[scale, a]
    for box, cell in ((grid[a], b), (grid[b], a)):
        grid[cell] = box if box >= 0 else tables.ground[cell]
        if box >= 0:
            state.where[lane, box] = cell


@inlined
def record_service(state: State, lane: int, access: int) -> None:
    """Count a served request: the box on `access` gains heat, and all others age and cool."""
    age = state.age[lane]
    for cell in range(len(age)):
        age[cell] += age[cell] >= 0
    age[access] = 0
    for scale in range(len(state.decay)):
        heat, decay = state.heat[lane, scale], state.decay[scale]
        for cell in range(len(heat)):
            heat[cell] = heat[cell] * decay if heat[cell] > _COLD else np.float32(0)
        heat[access] += 1
    state.progress[lane].served += 1


@inlined
def show_requests(state: State, lane: int) -> None:
    progress, shown = state.progress[lane], state.shown[lane]
    for ahead in range(len(shown)):
        time = progress.served + ahead
        for part in range(2):
            shown[ahead, part] = state.requests[lane, time, part] if time < progress.drawn else NONE


@inlined
def redraft(tables: Tables, state: State, lane: int) -> None:
    """Start the draft afresh: the cell of the box now wanted, then its access point."""
    progress = state.progress[lane]
    for place in range(progress.links):
        state.chain[lane, state.draft[lane, place]] = NONE
    progress.links = 0
    box, point = state.shown[lane, 0, 0], state.shown[lane, 0, 1]
    if box != NONE:
        extend_draft(state, lane, state.where[lane, box])
        if state.where[lane, box] != tables.access[point]:
            extend_draft(state, lane, tables.access[point])


@inlined
def extend_draft(state: State, lane: int, cell: int) -> None:
    progress = state.progress[lane]
    state.draft[lane, progress.links] = cell
    state.chain[lane, cell] = progress.links
    progress.links += 1
