"""The shortlist view: `ROWS` legal cells, each described by `FEATURES` in [-1, 1].

Row 0 is close, and row 1 the free slot nearest to the chain's head. The rest are the cells that add
the least detour on the way there, nearest first. Rows that are left over repeat close.
"""

from typing import Any

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.rules.chains import needs_choice
from whenv.chains.rules.links import link
from whenv.chains.rules.routes import l1
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.chains.views.rows import LinkList
from whenv.chains.views.signals import recency, urgency_of
from whenv.core.cells import EMPTY
from whenv.core.jit import inlined, inner, kernel, pinned
from whenv.core.types import Array
from whenv.grid.heat import warmth

ROWS = 24
FEATURES = (
    *("cost", "rise", "detour", "ends"),
    *("recency", "fast heat", "heat", "slow heat", "urgency"),
    *("recency gap", "fast heat gap", "heat gap", "slow heat gap", "urgency gap"),
)
_COST, _RISE, _DETOUR, _ENDS, _SIGNALS, _GAPS, _PER_BOX = 0, 1, 2, 3, 4, 9, 5
_BITS = 14  # A sort key holds a cell's detour, and in this many bits its distance.
_LAST = np.int32(2**30)
_FEW = 40  # Up to this many cells are sorted. More are first cut down by bisection.


class Shortlist(LinkList):
    def __init__(self, simulation: ChainSimulation) -> None:
        super().__init__(simulation, 1.0)

    @classmethod
    def shape(cls, settings: ChainSettings) -> tuple[int, ...]:
        return ROWS, len(FEATURES)

    def fill(self, tables: Tables, start: int, out: Array) -> None:
        fetch, par, _ = chain_floor(self.simulation.floor).costs
        state, unit = self.simulation.state, max(par, 1.0) / 2
        scratch = np.empty(len(fetch), np.int32), np.zeros((3, _FEW + 1), np.int32)
        _shortlist(tables, state, fetch, unit, scratch, start, self.rows, out)


@pinned
@kernel
def _shortlist(
    tables: Tables,
    state: State,
    fetch: Array,
    unit: float,
    scratch: tuple[Array, Array],
    start: int,
    cells: Array,
    out: Array,
) -> None:
    keys, found = scratch
    for lane in range(start, start + len(out)):
        rows = out[lane - start]
        cells[lane] = len(tables.ground)
        if needs_choice(state, lane):
            goal = _set_keys(tables, state, lane, keys)
            cells[lane, 1] = goal
            _sort_least(keys, found, cells[lane, 2:])
            _describe(tables, state, lane, fetch, np.float32(unit), goal, cells[lane], rows)
        else:
            rows[:] = 0
            rows[:, _ENDS] = 1


@inlined
def _set_keys(tables: Tables, state: State, lane: int, keys: Array) -> int:
    """Write each cell's sort key, and return the nearest free slot. int32 loops vectorize."""
    grid, mask, draft = state.grid[lane], state.mask[lane], state.draft[lane]
    origin, head = draft[0], draft[state.progress[lane].links - 1]
    x, y, least = tables.xy[0], tables.xy[1], _LAST
    for cell in range(len(grid)):
        keys[cell] = _distance(x[cell], x[head], y[cell], y[head])
    for cell in range(len(grid)):
        least = min(least, keys[cell] if grid[cell] == EMPTY else _LAST)
    goal: int = origin
    if least < keys[origin]:
        goal = 0
        while (keys[goal] != least) | (grid[goal] != EMPTY):
            goal += 1
    direct, goal_x, goal_y = keys[goal], x[goal], y[goal]
    for cell in range(len(grid)):
        onward = _distance(x[cell], goal_x, y[cell], goal_y) * (grid[cell] >= 0)
        key = np.int32((keys[cell] + onward - direct) << _BITS | keys[cell])
        keys[cell] = key if mask[cell] else _LAST
    keys[origin] = keys[goal] = _LAST
    return goal


@inlined
def _distance(x: int, other_x: int, y: int, other_y: int) -> np.int32:
    return np.int32(abs(np.int32(x - other_x)) + abs(np.int32(y - other_y)))


@inlined
def _sort_least(keys: Array, found: Array, cells: Array) -> None:
    """Fill `cells` with the cells that have the least keys. Ties go to the lowest index."""
    low, limit = 0, 3 << _BITS
    count = _count_below(keys, limit)
    while count < len(cells) and limit < _LAST:
        low, limit = limit, min(2 * limit - (1 << _BITS), int(_LAST))
        count = _count_below(keys, limit)
    while count > _FEW and limit - low > 1:
        middle = (low + limit) // 2
        fewer = _count_below(keys, middle)
        if fewer < len(cells):
            low = middle
        else:
            limit, count = middle, fewer
    if count > _FEW:  # Too many keys are equal, so the last of them are dropped.
        for cell in range(len(keys) - 1, -1, -1):
            if count > _FEW and keys[cell] == low:
                keys[cell], count = _LAST, count - 1
    kept, least, places, where = np.uint64(0), found[0], found[1], found[2]
    for cell in range(len(keys)):
        least[kept], where[kept] = keys[cell], cell
        kept += np.uint64(keys[cell] < limit)
    places[:] = 0
    for other in range(count):
        key = least[other]
        for at in range(_FEW):
            places[at] += key < np.int32(least[at] + (np.int32(other) < np.int32(at)))
    for at in range(count):
        if places[at] < len(cells):
            cells[np.uint32(places[at])] = where[at]


@inlined
def _count_below(keys: Array, limit: int) -> int:
    count = np.int32(0)
    for at in range(len(keys)):
        count = np.int32(count + (keys[at] < np.int32(limit)))
    return int(count)


@inner
def _describe(
    tables: Tables,
    state: State,
    lane: int,
    fetch: Array,
    unit: np.float32,
    goal: int,
    cells: Array,
    rows: Array,
) -> None:
    grid, draft, progress = state.grid[lane], state.draft[lane], state.progress[lane]
    origin, head = draft[0], draft[progress.links - 1]
    carried, x, y = _signals(state, lane, head), tables.xy[0], tables.xy[1]
    head_x, head_y, goal_x, goal_y, level = x[head], y[head], x[goal], y[goal], fetch[head]
    direct = l1(tables, head, goal)
    for row in range(ROWS):
        cell: Any = np.uint32(origin if cells[row] == len(grid) else cells[row])
        ends = (cell == origin) | (grid[cell] == EMPTY)
        distance = _distance(x[cell], head_x, y[cell], head_y)
        onward = _distance(x[cell], goal_x, y[cell], goal_y)
        rows[row, _COST] = _squash(np.float32(distance), unit)
        rows[row, _RISE] = _squash(fetch[cell] - level, unit)
        rows[row, _DETOUR] = _squash(np.float32(distance + onward * (not ends) - direct), unit)
        rows[row, _ENDS] = ends
        occupant, kept = _signals(state, lane, cell), np.float32(not ends)
        for signal in range(_PER_BOX):
            rows[row, _SIGNALS + signal] = kept * occupant[signal]
            rows[row, _GAPS + signal] = carried[signal] - kept * occupant[signal]
    if tables.slide:  # Under swap a link costs its distance, which is written already.
        for row in range(ROWS):
            cell = origin if cells[row] == len(grid) else cells[row]
            cost = link(tables, grid, origin, head, progress.stand, cell, None)[0]
            rows[row, _COST] = _squash(np.float32(cost), unit)


@inlined
def _signals(state: State, lane: int, cell: int) -> tuple[np.float32, ...]:
    cell, lane = np.uint64(cell), np.uint64(lane)  # type: ignore[assignment]
    heat, soon = state.heat[lane], urgency_of(state.shown[lane], state.grid[lane, cell])
    recent = recency(state.age[lane, cell], state.where.shape[1])
    return (
        recent,
        warmth(heat[0, cell], 0),
        warmth(heat[1, cell], 1),
        warmth(heat[2, cell], 2),
        soon,
    )


@inlined
def _squash(length: np.float32, unit: np.float32) -> np.float32:
    return length / (abs(length) + unit)
