"""The least distance that the boxes travel, by their docks and by the scarcity of good places.

Each *route*, from a dock to a dock, has a *base* distance. A place's *toll* is the least by which
a way through it exceeds its route's base. Any bases give a bound, so a poor search for them can
only weaken it. The manual's page on bounds has the proof.
"""

import math
from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import builder
from whenv.core.types import Array
from whenv.stacks.bounds.stays import Stays
from whenv.stacks.bounds.turnover import turnover
from whenv.stacks.rules.state import Tables

_STEPS, _WORK = 200, 2**28
_FARTHEST = 2**20  # Longer than any move.
_FIRST_STEP, _LAST_STEP = 0.3, 0.003  # In mean ways.


class Routes(NamedTuple):
    """A dock is NONE where a box is there from the start, or stays to the end.

    Where the policy decides which arrival meets which departure, a stay is counted as two halves.
    The rows are the whole routes, then the halves that arrive, then the halves that leave.
    """

    docks: Array  # [row] -> two docks; a half has its own and NONE
    stays: Array  # [row] -> how many take it
    arriving: int  # the first row of those halves
    leaving: int


def least_travel(tables: Tables, stays: Stays) -> int:
    """A distance that the moves add up to at least. `tables.travel` must not be 0."""
    routes = _count_routes(stays, len(tables.gates))
    at_most, estimate = turnover(stays, tables.places)
    left_out, takers = len(stays.end) - at_most, np.diff(estimate)
    takers = np.append(takers, len(stays.end) - estimate[-1])  # The overflow takes the rest.
    # The whole distance that a move to or from the overflow pays for, beside its lift.
    far = float(int(min((tables.overflow - tables.lift) / tables.travel, _FARTHEST)))
    bases = _shortest(tables, routes)

    work = len(routes.stays) * len(tables.capacity) + 16 * tables.places
    best = 0.0
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, min(_STEPS, _WORK // work + 1)):
        tolls, setters = _tolls(tables, routes, bases, far)
        order = np.append(np.argsort(tolls[:-1], kind="stable"), tables.places)
        ranked = np.minimum(tolls[order], tolls[-1])
        best = max(best, bases @ routes.stays + np.diff(ranked, prepend=0) @ left_out)
        # Raise the base of a route that has more stays than the places where it sets the toll.
        served = np.bincount(setters[order].ravel() + 1, takers.repeat(2), len(bases) + 1)[1:]
        bases += step * tables.mean_way * (routes.stays - served) / (routes.stays + served)
    return math.ceil(best * (1 - 1e-9) - 1e-6)  # Less what rounding may have added.


def _count_routes(stays: Stays, docks: int) -> Routes:
    """The routes of a spell are known if all of its boxes come by one dock, or leave by one."""
    varies = [
        np.bincount(stays.spell, dock != dock[stays.spell])[stays.spell] > 0
        for dock in (stays.entry, stays.exit)
    ]
    split, base = varies[0] & varies[1], docks + 1
    entry, exit = stays.entry + 1, stays.exit + 1
    groups = [
        np.unique(codes, return_counts=True)
        for codes in ((entry * base + exit)[~split], entry[split] * base, exit[split])
    ]
    codes, counts = map(np.concatenate, zip(*groups, strict=True))
    arriving, leaving = np.cumsum([len(group[0]) for group in groups[:2]]).tolist()
    return Routes(np.stack(np.divmod(codes, base), axis=1) - 1, counts, arriving, leaving)


@builder
def _shortest(tables: Tables, routes: Routes) -> Array:
    """Each row's way through the place that suits it best."""
    least = np.full(len(routes.stays), np.inf)
    for row in range(len(least)):
        for stack in range(len(tables.capacity)):
            way, front = 0.0, tables.depth[stack, tables.capacity[stack] - 1]
            for dock in routes.docks[row]:
                way += 0 if dock == NONE else tables.ways[dock, stack] + front
            least[row] = min(least[row], way)
    return least


@builder
def _tolls(tables: Tables, routes: Routes, bases: Array, far: float) -> tuple[Array, Array]:
    """Each place's toll, and the one or two rows that set it. The last place is the overflow."""
    stacks, place = len(tables.capacity), 0
    tolls, setters = np.empty(tables.places + 1), np.full((tables.places + 1, 2), NONE)
    # By the sort of row, and by how many of its docks are real: it goes so often into the stack.
    least, rows = np.empty((3, 3)), np.zeros((3, 3), np.int64)
    for stack in range(stacks + 1):
        least[:] = np.inf
        for row in range(len(bases)):
            sort, legs, excess = (row >= routes.arriving) + (row >= routes.leaving), 0, -bases[row]
            for dock in routes.docks[row]:
                if dock != NONE:
                    excess += tables.ways[dock, stack] if stack < stacks else far
                    legs += 1
            if excess < least[sort, legs]:
                least[sort, legs], rows[sort, legs] = excess, row
        for at in range(tables.capacity[stack] if stack < stacks else 1):
            depth = tables.depth[stack, at] if stack < stacks else 0
            tolls[place] = np.inf
            for legs in range(3):
                toll = least[0, legs] + legs * depth
                if toll < tolls[place]:
                    tolls[place], setters[place, 0] = toll, rows[0, legs]
            for comes in range(2):
                for goes in range(2):
                    toll = least[1, comes] + least[2, goes] + (comes + goes) * depth
                    if toll < tolls[place]:
                        tolls[place] = toll
                        setters[place, 0], setters[place, 1] = rows[1, comes], rows[2, goes]
            place += 1
    return tolls, setters
