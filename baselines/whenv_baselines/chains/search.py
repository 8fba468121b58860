"""The cheapest priced chain.

Each box has a price w, the higher the hotter it is, and each slot its mean fetch cost R. A link
from p to q weighs `cost(p, q) + w(box on p) * (R(q) - R(p))`. Between the first link and the last R
only rises, so the best chain is a shortest path in an acyclic graph. `survey` solves that backwards
with estimated costs; `best_links` then weighs the next link with its true one.

Where tiles are larger than slots, most are too far out of the way to matter. A tile is then tried
as a link's target only if a chain through it is nearly as light as the best so far.
"""

from typing import Any, NamedTuple

import numpy as np

from whenv.chains.rules.links import link
from whenv.chains.rules.routes import l1
from whenv.chains.rules.tables import Tables
from whenv.core.cells import EMPTY, NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array
from whenv_baselines.chains.tiles import PAD, Tiles

_NEVER = np.float32(1e30)
_X, _Y, _FETCH, _DIGGING, _PRICE, _OFFERED, _WEIGHT, REST = range(8)

Pair = tuple[float, float]

LINK = record(
    ("cell", np.int64),
    ("cost", np.int64),
    ("stand", np.int64),
    ("rest", np.float32),  # the weight of the best chain onwards from the cell
    ("weight", np.float32),  # `rest` plus the link's own weight
)


class Survey(NamedTuple):
    """The slots that a request's chain may use, by tile."""

    occupied: Array  # [tile] -> the cell of its coldest box
    free: Array  # [tile] -> its free slot with the lowest R; last, the origin
    nodes: Array  # [_X to REST, tile], of `occupied`


class Draft(NamedTuple):
    """The end of a chain so far."""

    origin: int
    access: int
    head: int
    stand: int


def new_survey(tiles: Tiles) -> Survey:
    nodes = np.zeros((REST + 1, tiles.extra.shape[1]), np.float32)
    return Survey(np.zeros(tiles.total, np.int64), np.zeros(tiles.total + 1, np.int64), nodes)


@inner
def survey(
    tables: Tables,
    tiles: Tiles,
    grid: Array,
    prices: Array,
    origin: int,
    access: int,
    found: Survey,
) -> None:
    """Choose the slots, and weigh the best chain onwards from each. `prices` is by box."""
    choose_slots(tiles, grid, prices, origin, access, found)
    weigh_onwards(tables, tiles, grid, prices, access, found)


@inner
def weigh_onwards(
    tables: Tables, tiles: Tiles, grid: Array, prices: Array, head: int, found: Survey
) -> None:
    """Fill `found.nodes`, for the slots that `found` has and a chain that starts at `head`."""
    nodes, carried = found.nodes, prices[grid[head]]
    x, y, price, offered, rest = nodes[_X], nodes[_Y], nodes[_PRICE], nodes[_OFFERED], nodes[REST]
    coldest = carried
    for tile, cell in enumerate(found.occupied):
        known = np.uint64(max(cell, 0))
        x[tile], y[tile] = tables.xy[0, known], tables.xy[1, known]
        nodes[_FETCH, tile], nodes[_DIGGING, tile] = tiles.fetch[known], tiles.digging[known]
        price[tile] = 0 if cell == NONE else prices[grid[known]]
        offered[tile], rest[tile] = _NEVER, np.inf  # `rest` stays so if the tile has no box.
        coldest = min(coldest, price[tile])
    # On the way to a slot, the box that is carried has a price between these two.
    ends, best = (carried, coldest), (np.inf, np.inf)
    for cell in found.free:
        if cell != NONE:
            best = _through(tables, tiles, head, ends, cell, 0.0, best)[1]
    for cell in found.free:
        if cell != NONE and _through(tables, tiles, head, ends, cell, 0.0, best)[0]:
            _relax(tables, tiles, nodes, tiles.total, cell, 1, np.float32(0))
    for tile in range(tiles.total - 1, -1, -1):
        cell = found.occupied[tile]
        if cell != NONE:
            rest[tile] = offered[tile] - price[tile] * tiles.fetch[cell]
            matters, best = _through(tables, tiles, head, ends, cell, rest[tile], best)
            if matters:
                _relax(tables, tiles, nodes, tile, cell, 0, rest[tile])


@inlined
def _through(
    tables: Tables, tiles: Tiles, head: int, ends: Pair, cell: int, onward: float, best: Pair
) -> tuple[bool, Pair]:
    """Whether a chain through `cell` is nearly the `best` at either price, and the new best."""
    if tiles.slack == np.inf:
        return True, best
    way = l1(tables, head, cell) + tiles.digging[cell] + onward
    hot, cold = way + ends[0] * tiles.fetch[cell], way + ends[1] * tiles.fetch[cell]
    matters = min(hot - best[0], cold - best[1]) <= tiles.slack
    return matters, (min(hot, best[0]), min(cold, best[1]))


@inlined
def choose_slots(
    tiles: Tiles, grid: Array, prices: Array, origin: int, access: int, found: Survey
) -> None:
    found.free[-1] = origin
    for tile in range(tiles.total):
        coldest = nearest = NONE
        burden = np.float32(np.inf)
        for at in range(tiles.starts[tile], tiles.starts[tile + 1]):
            cell = np.uint32(tiles.slots[at])
            box = grid[cell]
            if box == EMPTY:
                if nearest == NONE or tiles.fetch[cell] < tiles.fetch[nearest]:
                    nearest = int(cell)
            elif (cell != origin) & (cell != access):
                own = prices[np.uint32(box)] * tiles.reach + tiles.digging[cell]
                # Branchless: on a large tile a branch would often be mispredicted.
                coldest += int(own < burden) * (int(cell) - coldest)
                burden = np.minimum(burden, np.float32(own))
        found.occupied[tile], found.free[tile] = coldest, nearest


@inlined
def _relax(
    tables: Tables, tiles: Tiles, nodes: Array, count: int, cell: int, free: int, onward: np.float32
) -> None:
    """Relax the links from the first `count` tiles to `cell`. Their `w * R` is taken off later."""
    x, y, price, offered = nodes[_X], nodes[_Y], nodes[_PRICE], nodes[_OFFERED]
    to_x, to_y = np.float32(tables.xy[0, cell]), np.float32(tables.xy[1, cell])
    extra, far = tiles.extra[free, tiles.tile_of[cell]], tiles.fetch[cell]
    onward += tiles.digging[cell]
    for tile in range((count + PAD - 1) & -PAD):
        way = abs(x[tile] - to_x) + abs(y[tile] - to_y)
        if tables.slide:  # Under swap `extra` is all zeros, and would only fill the cache.
            way += extra[tile]
        weight = way + price[tile] * far + onward
        # Python's `min` compiles to a masked store, which is several times slower on AMD.
        offered[tile] = np.minimum(offered[tile], weight)


@inner
def best_links(
    tables: Tables,
    tiles: Tiles,
    grid: Array,
    prices: Array,
    found: Survey,
    draft: Draft,
    links: Array,
) -> int:
    """Fill `links` with the most promising next links, lightest first. Returns their number."""
    head, here = draft.head, tiles.tile_of[draft.head]
    price, first, count = prices[grid[head]], 0 if head == draft.access else here + 1, 0
    weights, rests = found.nodes[_WEIGHT], found.nodes[REST]
    _weigh_from(tables, tiles, found.nodes, head, price)
    cutoff = _cutoff(weights[first : tiles.total], len(links))
    for tile in range(np.uint64(first), np.uint64(tiles.total)):
        if weights[tile] <= cutoff and found.occupied[tile] != NONE:
            count = shortlist_link(links, count, found.occupied[tile], rests[tile], weights[tile])
    for cell in found.free:
        if cell != NONE:
            extra = tiles.extra_from[1, here, tiles.tile_of[cell]] + tiles.digging[cell]
            guess = np.float32(l1(tables, head, cell)) + extra
            weight = guess + price * (tiles.fetch[cell] - tiles.fetch[head])
            count = shortlist_link(links, count, cell, np.float32(0), weight)
    for index in range(count):
        one = links[index]
        one.cost, one.stand = link(tables, grid, draft.origin, head, draft.stand, one.cell, None)
        one.weight = one.cost + price * (tiles.fetch[one.cell] - tiles.fetch[head]) + one.rest
        sink(links, index)
    return count


@inlined
def _weigh_from(tables: Tables, tiles: Tiles, nodes: Array, head: int, price: np.float32) -> None:
    """Estimate the weight of the best chain from `head` through each tile's box."""
    x, y, fetch, digging = nodes[_X], nodes[_Y], nodes[_FETCH], nodes[_DIGGING]
    from_x, from_y = np.float32(tables.xy[0, head]), np.float32(tables.xy[1, head])
    extra, near = tiles.extra_from[0, tiles.tile_of[head]], tiles.fetch[head]
    weights, rests = nodes[_WEIGHT], nodes[REST]
    for tile in range(len(weights)):
        guess = abs(x[tile] - from_x) + abs(y[tile] - from_y) + (extra[tile] + digging[tile])
        weights[tile] = guess + price * (fetch[tile] - near) + rests[tile]


@inlined
def _cutoff(weights: Array, count: int) -> np.float32:
    """An upper bound on the `count`-th smallest weight: split the weights into `count` groups, and
    take the largest of their minima."""
    cutoff = np.float32(-np.inf)
    for group in range(count):
        lightest = np.float32(np.inf)
        for at in range(group, len(weights), count):
            lightest = min(lightest, weights[np.uint64(at)])
        cutoff = max(cutoff, lightest)
    return cutoff


@inlined
def shortlist_link(links: Array, count: int, cell: int, rest: Any, weight: Any) -> int:
    """Add a link to the first `count`, if it is among the lightest. Returns the new count."""
    if count < len(links) or weight < links[-1].weight:
        count = min(count + 1, len(links))
        last = links[count - 1]
        last.cell, last.rest, last.weight = cell, rest, weight
        sink(links, count - 1)
    return count


@inlined
def sink(links: Array, index: int) -> None:
    """Move a link forward to its place among those before it."""
    while index > 0 and links[index].weight < links[index - 1].weight:
        a, b = links[index], links[index - 1]
        a.cell, a.cost, a.stand, b.cell, b.cost, b.stand = (
            b.cell, b.cost, b.stand, a.cell, a.cost, a.stand
        )  # fmt: skip
        a.rest, a.weight, b.rest, b.weight = b.rest, b.weight, a.rest, a.weight
        index -= 1
