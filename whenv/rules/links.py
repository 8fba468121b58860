"""What links and chains cost, under either motion."""

import numpy as np

from whenv.jit import inlined, kernel
from whenv.rules.routes import l1
from whenv.rules.slide import put_in, take_out
from whenv.rules.tables import NONE, Tables
from whenv.rules.trail import Trail
from whenv.types import Array


@inlined
def fetch(
    floor: Tables, grid: Array, origin: int, access: int, trail: Trail | None
) -> tuple[int, int]:
    """A chain's first link: its cost, and the spot where the displaced box stands under slide."""
    if not floor.slide or origin == access:
        return l1(floor, origin, access), NONE
    digging, stand = take_out(floor, grid, origin, access, trail)
    carrying, stand = put_in(floor, grid, origin, stand, access, trail)
    return digging + carrying, stand


@inlined
def link(
    floor: Tables, grid: Array, origin: int, head: int, stand: int, cell: int, trail: Trail | None
) -> tuple[int, int]:
    """Any later link, from the chain's `head` to `cell`: its cost, and the next stand."""
    if floor.slide:
        return put_in(floor, grid, origin, stand, cell, trail)
    return l1(floor, head, cell), NONE


@kernel
def chain_cost(floor: Tables, grid: Array, chain: Array, trail: Trail | None) -> int:
    """The cost of a whole legal chain, on the grid as it was before."""
    origin = chain[0]
    cost, stand = fetch(floor, grid, origin, chain[min(1, len(chain) - 1)], trail)
    for place in range(2, len(chain)):
        moves, stand = link(floor, grid, origin, chain[place - 1], stand, chain[place], trail)
        cost += moves
    return cost


def slide_plan(floor: Tables, grid: Array, chain: Array) -> Array:
    """The unit moves of a chain under slide, as rows of from cell and to cell."""
    chain = np.ascontiguousarray(chain, np.int64)
    moves = np.empty((chain_cost(floor, grid, chain, None), 2), np.int32)
    chain_cost(floor, grid, chain, Trail(moves, np.zeros(1, np.int64)))
    return moves


@kernel
def price_exchanges(floor: Tables, full: Array, access: int, fetches: Array, totals: Array) -> None:
    """For each slot of a `full` grid: the cost of its first link, and of a plain exchange."""
    for slot in range(len(full)):
        if full[slot] >= 0 and slot != access:
            fetches[slot], stand = fetch(floor, full, slot, access, None)
            totals[slot] = fetches[slot] + link(floor, full, slot, access, stand, slot, None)[0]
