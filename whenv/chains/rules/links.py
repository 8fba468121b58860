"""What links and chains cost, under either motion."""

import numpy as np

from whenv.chains.rules.routes import l1
from whenv.chains.rules.slide import CROWDED, note_blockers, put_in, take_out
from whenv.chains.rules.tables import FETCHES, Tables
from whenv.chains.rules.trail import Trail
from whenv.core.cells import NONE
from whenv.core.jit import inlined, kernel
from whenv.core.types import Array

_CELL_BITS = 20


@inlined
def fetch(
    tables: Tables, grid: Array, origin: int, access: int, trail: Trail | None
) -> tuple[int, int]:
    """A chain's first link: its cost, and the spot where the displaced box stands under slide."""
    if not tables.slide or origin == access:
        return l1(tables, origin, access), NONE
    boxes = 2 + (grid[access] >= 0)
    boxes = note_blockers(tables, grid, access, note_blockers(tables, grid, origin, boxes))
    key = (boxes << _CELL_BITS | np.int64(origin)) << _CELL_BITS | np.int64(access)
    known = tables.routes.fetches[key % FETCHES]
    if trail is not None or known.key != key or boxes == CROWDED:
        digging, stand = take_out(tables, grid, origin, access, trail)
        carrying, stand = put_in(tables, grid, origin, stand, access, trail)
        known.key, known.cost, known.stand = key, digging + carrying, stand
    return int(known.cost), int(known.stand)


@inlined
def link(
    tables: Tables, grid: Array, origin: int, head: int, stand: int, cell: int, trail: Trail | None
) -> tuple[int, int]:
    """Any later link, from `head` to `cell`: its cost, and the spot of the box it displaces."""
    if tables.slide:
        return put_in(tables, grid, origin, stand, cell, trail)
    return l1(tables, head, cell), NONE


@kernel
def chain_cost(tables: Tables, grid: Array, chain: Array, trail: Trail | None) -> int:
    """The cost of a whole legal chain, on the grid as it was before."""
    origin = chain[0]
    cost, stand = fetch(tables, grid, origin, chain[min(1, len(chain) - 1)], trail)
    for place in range(2, len(chain)):
        moves, stand = link(tables, grid, origin, chain[place - 1], stand, chain[place], trail)
        cost += moves
    return cost


def slide_plan(tables: Tables, grid: Array, chain: Array) -> Array:
    """The unit moves of a chain under slide, as rows of from cell and to cell."""
    chain = np.ascontiguousarray(chain, np.int64)
    moves = np.empty((chain_cost(tables, grid, chain, None), 2), np.int32)
    chain_cost(tables, grid, chain, Trail(moves, np.zeros(1, np.int64)))
    return moves


@kernel
def exchange_costs(tables: Tables, full: Array, access: int, fetches: Array, totals: Array) -> None:
    """For each slot of a `full` grid: the cost of its first link, and of a plain exchange."""
    for slot in range(len(full)):
        if full[slot] >= 0 and slot != access:
            fetches[slot], stand = fetch(tables, full, slot, access, None)
            totals[slot] = fetches[slot] + link(tables, full, slot, access, stand, slot, None)[0]
