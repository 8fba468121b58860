"""The chain with the least sum of its cost now and the value of where it leaves each box.

After its first link a chain leads away from its access point, so the best one is a shortest path
in an acyclic graph. That is solved backwards with estimated costs, through the slots by which the
chain is nearly as light as the best so far. Each link is then chosen by its true cost.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.policies.compiled import action_for
from whenv.chains.rules.links import fetch, link
from whenv.chains.rules.routes import l1
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.views.rows import ends_chain
from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv_baselines.chains.search import (
    LINK,
    Survey,
    choose_slots,
    new_survey,
    shortlist_link,
    sink,
)
from whenv_baselines.chains.tiles import Tiles, tiles_of
from whenv_baselines.chains.valued.docks import Docks, new_docks
from whenv_baselines.chains.valued.values import (
    HERE,
    HOLE,
    MEAN,
    PLANES,
    PULL,
    PULL_X,
    PULL_Y,
    ROOM,
    SIGNALS,
    TERMS,
    WAY,
    Relief,
    draw_planes,
    relief_of,
    value,
    weigh_boxes,
)

_NEVER = np.float32(1e30)
_X, _Y, _OFFERED = range(TERMS, _ROWS := TERMS + 3)
_STOP = record(("cell", np.int64), ("free", np.int64), ("rest", np.float32))
"""A slot that the chain may use, and the weight of the best chain onwards from it."""


class Valuation(NamedTuple):
    """The search's memory. Lanes may share one row of `parameters`, or of `signals` and `docks`."""

    parameters: Array  # [lane, parameter]
    signals: Array  # [lane, signal, box]
    docks: Docks
    planes: Array  # [lane, plane, cell]
    drawn: Array  # [lane] -> the edition of `docks` that its planes were computed from
    relief: Relief
    tiles: Tiles
    inwards: Array  # [access point] -> the tiles, furthest first
    slack: float  # a slot is skipped if its chain is this much heavier than the best
    weights: Array  # [term, box]; this and the rest are scratch
    found: Survey
    nodes: Array  # [term or _X to _OFFERED, tile], of `found.occupied`
    stops: Array  # _STOP
    best: Array  # LINK


def new_valuation(
    settings: ChainSettings, parameters: Array, lanes: int, slack: float
) -> Valuation:
    floor, boxes, tiles = settings.floor, settings.boxes, tiles_of(settings.floor)
    players = max(lanes, len(parameters))
    return Valuation(
        parameters=np.array(parameters, np.float32),
        signals=np.zeros((lanes, SIGNALS, boxes), np.float32),
        docks=new_docks(lanes, boxes, len(floor.access)),
        planes=np.zeros((players, PLANES, floor.ground.size), np.float32),
        drawn=np.full(players, NONE, np.int64),
        relief=relief_of(floor),
        tiles=tiles,
        inwards=_inwards(floor),
        slack=float(slack),
        weights=np.zeros((TERMS, boxes), np.float32),
        found=new_survey(tiles),
        nodes=np.zeros((_ROWS, tiles.extra.shape[1]), np.float32),
        stops=np.zeros(2 * tiles.total + 1, _STOP),
        best=np.zeros(6 if floor.motion == "slide" else 1, LINK),
    )


@lru_cache(maxsize=8)
def _inwards(floor: Floor) -> Array:
    tiles, relief = tiles_of(floor), relief_of(floor)
    cells = tiles.slots[tiles.starts[:-1]]
    xy = chain_floor(floor).shared_tables().xy.T[cells]
    ways = abs(xy - np.array(floor.access)[:, None]).sum(2) + (relief.bends + relief.digging)[cells]
    return np.ascontiguousarray(np.argsort(ways, kind="stable")[:, ::-1], np.int32)


@inner
def lightest_chain(tables: Tables, memory: Valuation, state: State, lane: int, links: Array) -> int:
    grid, origin, access = state.grid[lane], state.draft[lane, 0], state.draft[lane, 1]
    _value_slots(tables, memory, state, lane)
    choose_slots(memory.tiles, grid, memory.weights[WAY], origin, access, memory.found)
    left, count = _find_stops(tables, memory, state, lane, access), 0
    head: Any = np.int64(access)
    stand = fetch(tables, grid, origin, access, None)[1]
    while not ends_chain(state, lane, head):
        head, stand = _next_link(tables, memory, state, lane, head, stand, left)
        links[count] = action_for(state, lane, head)
        count += 1
        while memory.stops[left - 1].cell != head:
            left -= 1
        left -= 1
    return count


@inlined
def _value_slots(tables: Tables, memory: Valuation, state: State, lane: int) -> None:
    docks, planes, source = memory.docks, memory.planes[lane], min(lane, len(memory.signals) - 1)
    parameters = memory.parameters[min(lane, len(memory.parameters) - 1)]
    if memory.drawn[lane] != docks.clock[source].edition:
        memory.drawn[lane] = docks.clock[source].edition
        draw_planes(tables, memory.relief, docks, source, parameters, planes)
    here, x, y = planes[HERE], tables.xy[0], tables.xy[1]
    access_x, access_y = np.float32(x[state.draft[lane, 1]]), np.float32(y[state.draft[lane, 1]])
    for cell in range(len(here)):
        here[cell] = abs(np.float32(x[cell]) - access_x) + abs(np.float32(y[cell]) - access_y)
    weigh_boxes(docks, source, parameters, memory.signals[source], memory.weights)


@inlined
def _worth(tables: Tables, memory: Valuation, lane: int, box: int, cell: int) -> np.float32:
    x, y = np.float32(tables.xy[0, np.uint64(cell)]), np.float32(tables.xy[1, np.uint64(cell)])
    return value(memory.weights, box, memory.planes[lane], cell, x, y)


@inner
def _find_stops(tables: Tables, memory: Valuation, state: State, lane: int, head: int) -> int:
    """List the slots of `found` that matter: free ones, then the others from the furthest."""
    grid, found, nodes, weights = state.grid[lane], memory.found, memory.nodes, memory.weights
    carried = coldest = grid[head]
    for tile, cell in enumerate(found.occupied):
        if cell != NONE:
            box, at = np.uint64(grid[np.uint64(cell)]), np.uint64(tile)
            for term in range(TERMS):
                nodes[term, at] = weights[term, box]
            nodes[_X, at], nodes[_Y, at] = tables.xy[0, cell], tables.xy[1, cell]
            if weights[WAY, box] < weights[WAY, coldest]:
                coldest = grid[cell]
    nodes[_OFFERED] = _NEVER
    # The box that gets to a free slot is as hot as the one that is carried now, or colder.
    hot: Any = np.inf
    cold: Any = np.inf
    count, free, order = 0, len(found.free), memory.inwards[state.shown[lane, 0, 1]]
    for turn in range(2 * free + len(order)):
        is_free = turn < 2 * free  # Two passes: the first only finds the best.
        tile = (turn - free * (turn >= free)) if is_free else order[turn - 2 * free]
        cell = found.free[tile] if is_free else found.occupied[tile]
        if cell == NONE:
            continue
        if is_free:
            rest = memory.planes[lane, HOLE, cell]
        else:
            rest = nodes[_OFFERED, tile] - _worth(tables, memory, lane, grid[cell], cell)
        way = l1(tables, head, cell) + memory.tiles.digging[cell] + rest
        as_hot = way + _worth(tables, memory, lane, carried, cell)
        as_cold = way + _worth(tables, memory, lane, coldest, cell) if is_free else _NEVER
        if turn >= free and min(as_hot - hot, as_cold - cold) <= memory.slack:
            stop = memory.stops[count]
            stop.cell, stop.free, stop.rest = cell, is_free, rest
            count += 1
            _offer(tables, memory.tiles, memory.planes[lane], nodes, cell, int(is_free), rest)
        hot, cold = min(hot, as_hot), min(cold, as_cold)
    return count


@inlined
def _offer(
    tables: Tables, tiles: Tiles, planes: Array, nodes: Array, cell: int, free: int, rest: float
) -> None:
    """Relax the links from every tile's box to `cell`. This is `value`, vectorized over boxes."""
    to_x, to_y = np.float32(tables.xy[0, cell]), np.float32(tables.xy[1, cell])
    extra, onward = tiles.extra[free, tiles.tile_of[cell]], np.float32(rest + tiles.digging[cell])
    a, b, c, d = planes[WAY, cell], planes[ROOM, cell], planes[MEAN, cell], planes[HERE, cell]
    way, room, mean, here, pull = nodes[WAY], nodes[ROOM], nodes[MEAN], nodes[HERE], nodes[PULL]
    x, y, pull_x, pull_y = nodes[_X], nodes[_Y], nodes[PULL_X], nodes[PULL_Y]
    offered = nodes[_OFFERED]
    for tile in range(len(offered)):
        weight = abs(x[tile] - to_x) + abs(y[tile] - to_y) + (extra[tile] + onward)
        weight += (a * way[tile] + b * room[tile]) + (c * mean[tile] + d * here[tile])
        weight += pull[tile] * (abs(pull_x[tile] - to_x) + abs(pull_y[tile] - to_y))
        offered[tile] = np.minimum(offered[tile], weight)


@inner
def _next_link(
    tables: Tables, memory: Valuation, state: State, lane: int, head: int, stand: int, stops: int
) -> tuple[int, int]:
    """The best link to one of the first `stops`, and the spot of the box that it displaces."""
    grid, tiles, best, count = state.grid[lane], memory.tiles, memory.best, 0
    for stop in memory.stops[:stops]:
        cell = stop.cell
        rest = stop.rest + _worth(tables, memory, lane, grid[head], cell)
        extra = tiles.extra_from[stop.free, tiles.tile_of[head], tiles.tile_of[cell]]
        weight = l1(tables, head, cell) + extra + tiles.digging[cell] + rest
        count = shortlist_link(best, count, cell, rest, weight)
    for index in range(count):
        one = best[index]
        one.cost, one.stand = link(tables, grid, state.draft[lane, 0], head, stand, one.cell, None)
        one.weight = one.cost + one.rest
        sink(best, index)
    return best[0].cell, best[0].stand
