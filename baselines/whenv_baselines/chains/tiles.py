"""A coarse map of a floor, so that pricing chains does not cost the square of its slots.

The slots are cut into at most `MAX_TILES` square tiles, which grow with the distance from the
access points. A chain visits at most one slot of each. With at most `MAX_TILES` slots, every slot
is a tile, and nothing is lost.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.rules.links import fetch
from whenv.chains.rules.routes import l1
from whenv.chains.rules.slide import put_in
from whenv.chains.rules.tables import Tables
from whenv.core.cells import EMPTY, NONE
from whenv.core.jit import kernel
from whenv.core.types import Array
from whenv.floors.floor import Floor

MAX_TILES = 768
PAD = 32
"""Rows of tiles are a multiple of this long, so that loops over them have no slow remainder."""
_SLACK = 3.0, 0.03  # `Tiles.slack` is this many moves, plus this share of par.


class Tiles(NamedTuple):
    """Tiles are numbered by rising R. A link costs about ℓ1 + `digging[to]` + `extra`."""

    total: int
    slots: Array  # cells, tile by tile
    starts: Array  # [tile] -> its first place in `slots`; last, their number
    tile_of: Array  # [cell]
    fetch: Array  # [cell] -> R, the mean cost of fetching from there
    digging: Array  # [cell] -> the moves that reach it from its cheapest door
    extra: Array  # [the target is free, its tile, the tile left] -> corridor bends and exchanges
    extra_from: Array  # the same as [the target is free, the tile left, its tile]
    reach: float  # half of par: the moves that a price of 1 is worth
    slack: float  # a tile is skipped if its chain is this much heavier than the best


@lru_cache(maxsize=8)
def tiles_of(floor: Floor) -> Tiles:
    own, slots = chain_floor(floor), floor.slot_indices
    tables, costs, digging = own.tables(), own.costs, own.digging
    full = np.where(tables.ground == EMPTY, 0, tables.ground).astype(np.int32)

    labels = _cut(floor, tables)
    # A tile's anchor is its slot with the least digging and, among those, the cheapest to fetch.
    order = np.lexsort((costs.fetch[slots], digging[slots], labels))
    anchors = slots[order[np.unique(labels[order], return_index=True)[1]]]
    rising = np.argsort(costs.fetch[anchors], kind="stable")
    tile_of = np.full(len(full), NONE, np.int32)
    tile_of[slots] = np.argsort(rising)[labels]
    width = -(-len(anchors) // PAD) * PAD
    extra = np.zeros((2, width, width), np.float32)
    if tables.slide and len(slots) > 1:
        _plan_between(tables, full, anchors[rising], digging, extra)
    turned = extra.transpose(0, 2, 1).copy()
    slack = np.inf if len(anchors) == len(slots) else _SLACK[0] + _SLACK[1] * costs.par
    total, reach = len(anchors), costs.par / 2
    slots = slots[np.argsort(tile_of[slots], kind="stable")]
    starts = np.searchsorted(tile_of[slots], np.arange(total + 1)).astype(np.uint32)
    return Tiles(total, slots, starts, tile_of, costs.fetch, digging, extra, turned, reach, slack)


def _cut(floor: Floor, tables: Tables) -> Array:
    """Each slot's tile, in the finest tiling that has at most `MAX_TILES`."""
    x, y = tables.xy[:, floor.slot_indices].astype(np.int64)
    distance = np.full(len(x), floor.width + floor.height)
    for access_x, access_y in floor.access:
        distance = np.minimum(distance, abs(x - access_x) + abs(y - access_y))
    coarseness = 0.0
    while True:
        level = np.log2(np.maximum(1, coarseness * np.sqrt(1 + distance))).astype(np.int64)
        names, labels = np.unique(
            level << 40 | (y >> level) << 20 | x >> level, return_inverse=True
        )
        if len(names) <= MAX_TILES:
            return labels
        coarseness = max(0.1, 1.1 * coarseness * (len(names) / MAX_TILES) ** 0.25)


@kernel
def _plan_between(
    tables: Tables, full: Array, anchors: Array, digging: Array, extra: Array
) -> None:
    """Fill `extra` from real slide plans on a full floor."""
    for source in range(len(anchors)):
        head = anchors[source]
        # The carried box stands where a box from the tile nearest to the access points leaves it.
        before = anchors[1 if source == 0 else 0]
        stand = fetch(tables, full, before, head, None)[1]
        for target in range(len(anchors)):
            cell = anchors[target]
            for free in range(2):
                moves = put_in(tables, full, cell if free else NONE, stand, cell, None)[0]
                extra[free, target, source] = moves - l1(tables, head, cell) - digging[cell]
