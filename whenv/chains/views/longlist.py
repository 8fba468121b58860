"""The longlist view: `ROWS` legal cells from near and far, each described by `FEATURES`.

The shortlist has the cells on the way to the nearest free slot. This list also has free slots at
every depth, and cold boxes at every distance. Its lengths are linear, and its heats are relative to
the mean box's, so that they mean the same early and late in an episode.
"""

from typing import Any, NamedTuple

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.rules.chains import needs_choice
from whenv.chains.rules.links import link
from whenv.chains.rules.potential import PRIOR_HEAT, usual_heat, weight
from whenv.chains.rules.routes import l1
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.chains.views.rows import LinkList
from whenv.chains.views.signals import recency, urgency_of
from whenv.core.cells import EMPTY
from whenv.core.jit import inlined, inner, kernel, pinned, summing
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.grid.heat import warmth

DEPTHS, RINGS = 8, 5
_FREE, _ON_THE_WAY, _OUTWARDS, _COLDEST = 1, 1 + DEPTHS, 1 + DEPTHS + RINGS, 1 + DEPTHS + 2 * RINGS
ROWS = _COLDEST + RINGS
FEATURES = (
    *("cost", "rise", "ends", "depth", "onward", "onward rise", "back", "back rise"),
    *("heat", "recency", "urgency", "carried heat", "carried recency", "carried urgency"),
    *("head's depth", "slide", "several access points", "youth", "move"),
    *("mean heat", "recent heat", "mean fast heat"),
)
BOUND = 4.0

_BITS = 20  # Enough for a cell's index.
_UNSET = 2**62


class Geometry(NamedTuple):
    fetch: Array  # [cell] -> R
    depth: Array  # [cell]
    band: Array  # [cell] -> its band of depth
    digging: Array  # [cell]
    ring: Array  # [distance] -> its ring; the last entry stands for all that are farther
    unit: float  # of length


class Longlist(LinkList):
    def __init__(self, simulation: ChainSimulation) -> None:
        super().__init__(simulation, BOUND)
        self._geometry = _geometry(simulation.floor)

    @classmethod
    def shape(cls, settings: ChainSettings) -> tuple[int, ...]:
        return ROWS, len(FEATURES)

    def fill(self, tables: Tables, start: int, out: Array) -> None:
        scratch = np.empty(len(tables.ground) + ROWS, np.int64)
        _longlist(tables, self.simulation.state, self._geometry, scratch, start, self.rows, out)


def _geometry(floor: Floor) -> Geometry:
    own = chain_floor(floor)
    unit = max(own.costs.par, 1.0) / 2
    outer = np.geomspace(1, max(unit, RINGS), RINGS)[:-1].round()
    outer = np.maximum(outer, np.arange(1, RINGS)) + (floor.motion == "slide")
    ring = np.searchsorted(outer, np.arange(outer[-1] + 2))
    band = (DEPTHS * np.sqrt(own.depths)).astype(np.int64)
    return Geometry(own.costs.fetch, own.depths, band, own.digging, ring, unit)


@pinned
@kernel
def _longlist(
    tables: Tables,
    state: State,
    geometry: Geometry,
    scratch: Array,
    start: int,
    cells: Array,
    out: Array,
) -> None:
    nearest, keys = scratch[:-ROWS], scratch[-ROWS:]
    for lane in range(start, start + len(out)):
        rows = out[lane - start]
        cells[lane] = len(tables.ground)
        if needs_choice(state, lane):
            _find_nearest_free(tables.width, state.grid[lane], state.draft[lane, 0], nearest)
            _choose(tables, state, lane, geometry, nearest, keys, cells[lane])
            _describe(tables, state, lane, geometry, nearest, cells[lane], rows)
        else:
            rows[:] = 0
            rows[:, 2] = 1


@inner
def _find_nearest_free(width: int, grid: Array, origin: int, nearest: Array) -> None:
    """For each cell, write `distance << _BITS | slot` for the free slot that is nearest in ℓ1."""
    step = 1 << _BITS
    for cell in range(len(grid)):
        nearest[cell] = cell if grid[cell] == EMPTY or cell == origin else _UNSET
    for first in range(0, len(grid), width):
        row = nearest[first : first + width]
        for x in range(1, width):
            row[x] = min(row[x], row[x - 1] + step)
        for x in range(width - 2, -1, -1):
            row[x] = min(row[x], row[x + 1] + step)
    for cell in range(width, len(grid)):
        nearest[cell] = min(nearest[cell], nearest[cell - width] + step)
    for cell in range(len(grid) - width - 1, -1, -1):
        nearest[cell] = min(nearest[cell], nearest[cell + width] + step)


@inner
def _choose(
    tables: Tables,
    state: State,
    lane: int,
    geometry: Geometry,
    nearest: Array,
    keys: Array,
    cells: Array,
) -> None:
    """Each row takes the cell with the least key, and the lowest index among equals."""
    grid, heat, progress = state.grid[lane], state.heat[lane], state.progress[lane]
    origin, head = state.draft[lane, 0], state.draft[lane, progress.links - 1]
    direct = nearest[head] >> _BITS
    keys[:] = _UNSET
    for cell in range(len(grid)):
        if not state.mask[lane, cell] or cell == origin:
            continue
        distance = l1(tables, head, cell)
        if grid[cell] == EMPTY:
            row = _FREE + geometry.band[cell]
            if distance < keys[row]:  # No link costs less than its ℓ1 length.
                cost = link(tables, grid, origin, head, progress.stand, cell, None)[0]
                _offer(keys, cells, row, cost, cell)
            continue
        ring = geometry.ring[min(distance + int(geometry.digging[cell]), len(geometry.ring) - 1)]
        warmth = int(min(heat[1, cell] + heat[2, cell], 2**20) * 2**10)
        detour = distance + (nearest[cell] >> _BITS) - direct + int(geometry.digging[cell])
        rise = geometry.fetch[cell] - geometry.fetch[head]
        aside = int(max(0, 2 * distance + geometry.digging[cell] - 3 * rise))
        near = min(distance, 1023)
        _offer(keys, cells, _ON_THE_WAY + ring, (detour << 31 | warmth) << 10 | near, cell)
        _offer(keys, cells, _OUTWARDS + ring, (aside << 31 | warmth) << 10 | near, cell)
        _offer(keys, cells, _COLDEST + ring, ((rise < 0) << 31 | warmth) << 20 | detour, cell)


@inlined
def _offer(keys: Array, cells: Array, row: int, key: int, cell: int) -> None:
    if key < keys[row]:
        keys[row], cells[row] = key, cell


@inner
def _describe(
    tables: Tables,
    state: State,
    lane: int,
    geometry: Geometry,
    nearest: Array,
    cells: Array,
    rows: Array,
) -> None:
    grid, progress, fetch = state.grid[lane], state.progress[lane], geometry.fetch
    origin, head = state.draft[lane, 0], state.draft[lane, progress.links - 1]
    usual, per_move = usual_heat(state.heat[lane], state.where.shape[1]), 1 / geometry.unit
    carried, demand = _signals(state, lane, head, usual), _demand(grid, state.heat[lane], usual)
    for row in range(ROWS):
        cell = origin if cells[row] == len(grid) else cells[row]
        ends = cell == origin or grid[cell] == EMPTY
        goal, back = nearest[cell] & (1 << _BITS) - 1, cell if ends else origin
        own = (0.0, 0.0, 0.0) if ends else _signals(state, lane, cell, usual)
        features = (
            per_move * link(tables, grid, origin, head, progress.stand, cell, None)[0],
            per_move * (fetch[cell] - fetch[head]),
            1.0 * ends,
            1.0 * geometry.depth[cell],
            per_move * (l1(tables, cell, goal) + geometry.digging[goal] * (not ends)),
            per_move * (fetch[goal] - fetch[cell]),
            per_move * (l1(tables, cell, back) + geometry.digging[back] * (not ends)),
            per_move * (fetch[back] - fetch[cell]),
            own[0],
            own[1],
            own[2],
            carried[0],
            carried[1],
            carried[2],
            1.0 * geometry.depth[head],
            1.0 * tables.slide,
            1.0 * (len(tables.access) > 1),
            1.0 * PRIOR_HEAT / usual,
            per_move,
            demand[0],
            demand[1],
            demand[2],
        )
        for column, feature in enumerate(features):
            rows[row, column] = min(max(feature, -BOUND), BOUND)


@inlined
def _signals(state: State, lane: int, cell: int, usual: np.float32) -> tuple[Any, Any, Any]:
    return (
        1.0 * weight(state.heat[lane], cell, usual),
        1.0 * recency(state.age[lane, cell], state.where.shape[1]),
        1.0 * urgency_of(state.shown[lane], state.grid[lane, cell]),
    )


@summing
def _demand(grid: Array, heat: Array, usual: np.float32) -> tuple[float, float, float]:
    """How skewed the demand has been, how hot the latest requests were, and how widely spread."""
    boxes = weights = recent = fast = spread = 0.0
    for cell in range(len(grid)):
        own = float(weight(heat, cell, usual))
        boxes += grid[cell] >= 0
        weights += (grid[cell] >= 0) * own
        recent += heat[0, cell] * own
        fast += heat[0, cell]
        spread += float(warmth(heat[0, cell], 0))
    return weights / boxes, recent / max(fast, 1.0), spread / boxes
