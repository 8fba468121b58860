"""Shortest paths for a lone robot, turns included."""

import numpy as np

from whenv.core.cells import EMPTY, NONE
from whenv.core.jit import builder, inlined
from whenv.core.types import Array
from whenv.fleet.rules.state import DETOUR, FAR, HANDLE, STEP, UP, Tables, axis_of

_UNREACHED = 2**30


@inlined
def step_cost(tables: Tables, cell: int, axis: int, move: int, goal: int) -> int:
    """The router's half ticks for one move."""
    onto = tables.beside[cell, move]
    cost = STEP + int(tables.toll[cell, move]) + STEP * tables.turn * (axis_of(move) != axis)
    return int(cost + DETOUR * (tables.point[onto] != NONE and onto != goal))


@builder
def fill_tables(tables: Tables) -> bool:
    """Write `travel` and `to_go`. Returns False if a path's cost does not fit their 16 bits."""
    cells = len(tables.ground)
    costs, queue = np.empty((cells, 2), np.int32), np.empty(2 * cells + 1, np.int32)
    queued, longest = np.zeros((cells, 2), np.bool_), 0
    for goal in range(cells):
        place = tables.place[goal]
        for loaded in range(2 if place != NONE else 0):
            _spread(tables, loaded, goal, False, costs, queue, queued)
            for cell in range(cells):
                tables.travel[loaded, place, cell] = min(costs[cell, 0], costs[cell, 1], FAR)
            _spread(tables, loaded, goal, True, costs, queue, queued)
            for cell in range(cells):
                for axis in range(2):
                    tables.to_go[loaded, place, cell, axis] = min(costs[cell, axis], FAR)
                    longest = max(longest, costs[cell, axis] % _UNREACHED)
    return longest < FAR


@inlined
def _spread(
    tables: Tables, loaded: int, goal: int, tolls: bool, costs: Array, queue: Array, queued: Array
) -> None:
    """Fill `costs` to the goal by Bellman-Ford with a queue. A loaded robot avoids other slots."""
    costs[:] = _UNREACHED
    costs[goal] = 0
    queue[0], queue[1], head, tail = 2 * goal, 2 * goal + 1, 0, 2
    while head != tail:
        cell, axis = queue[head] >> 1, queue[head] & 1
        head = head + 1 if head + 1 < len(queue) else 0
        queued[cell, axis] = False
        if loaded and cell != goal and tables.ground[cell] == EMPTY:
            continue
        for back in range(UP + 1 - axis, HANDLE, 2):
            before, move = tables.beside[cell, back], (back + 1) % 4 + 1
            for was in range(2 if before != NONE else 0):
                plain = 1 + tables.turn * (was != axis)
                step = step_cost(tables, before, was, move, goal) if tolls else plain
                if costs[cell, axis] + step < costs[before, was]:
                    costs[before, was] = costs[cell, axis] + step
                    if not queued[before, was]:
                        queued[before, was], queue[tail] = True, 2 * before + was
                        tail = tail + 1 if tail + 1 < len(queue) else 0


@inlined
def cost_by(tables: Tables, loaded: int, cell: int, axis: int, move: int, goal: int) -> int:
    """The router's half ticks to the goal, for a robot that begins with this move."""
    rest = tables.to_go[loaded, tables.place[goal], tables.beside[cell, move], axis_of(move)]
    return step_cost(tables, cell, axis, move, goal) + int(rest)
