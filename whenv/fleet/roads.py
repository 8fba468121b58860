"""A floor as robots use it: roads of corridors and access points, and the slots beside them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from whenv.core.cells import CORRIDOR, EMPTY, NONE, WALL
from whenv.core.errors import WhenvError
from whenv.core.types import Array, Cell, Kind
from whenv.floors.arguments import checked_access
from whenv.floors.floor import Floor

MAX_FLEET_CELLS = 128 * 128
"""A fleet's travel times take 12 bytes for each pair of a slot and a cell."""

DEFAULT_SIZE, RACK_LENGTH = (25, 20), 5
OFFSETS = ((0, 0), (0, 1), (1, 0), (0, -1), (-1, 0))
"""The (dx, dy) of the moves wait, up, right, down and left."""


class Roads(NamedTuple):
    """Arrays by cell. The fields of the same names in the fleet's `Tables` describe them."""

    ground: Array
    beside: Array
    toll: Array
    depth: Array


def check_fleet_size(width: int, height: int) -> None:
    if width * height > MAX_FLEET_CELLS:
        raise WhenvError(
            f"a {width}x{height} floor is too large for a fleet: the limit is "
            f"{MAX_FLEET_CELLS:,} cells. Use a smaller size, or fewer boxes"
        )


def storage_slots(floor: Floor) -> Array:
    """The cells where a fleet's boxes may rest: all slots but the access points."""
    return np.setdiff1d(floor.slot_indices, floor.access_indices).astype(np.int32)


def fleet_floor(kind: Kind, ground: Array, access: Iterable[Cell]) -> tuple[Floor, int]:
    """The floor with walls wherever no robot will go, and how many slots became walls."""
    (height, width), points = ground.shape, list(access)
    check_fleet_size(width, height)
    flat, cells = ground.ravel(), [y * width + x for x, y in points]
    road = flat == CORRIDOR
    road[cells] = True
    reached = _steps(_beside(road, width), cells[:1]) != NONE
    for cell in points:
        if not reached[cell[1] * width + cell[0]]:
            raise WhenvError(
                f"no corridor leads from the access point at {points[0]} to the one at {cell}: "
                "join them, so that a loaded robot can reach both"
            )
    corridor = np.append(reached & (flat == CORRIDOR), False)
    usable = (flat == EMPTY) & corridor[_beside(flat != WALL, width)].any(axis=1)
    if not (usable & ~reached).any():
        raise WhenvError("no slot of this floor has a corridor beside it: add slots or corridors")
    kept = np.where(reached | usable, flat, WALL).reshape(ground.shape)
    floor = Floor.__new__(Floor)._lay(kind, "slide", kept, points, digs=False)
    return floor, int(np.count_nonzero((ground == EMPTY) & (kept == WALL)))


def smallest_aisles(access: Iterable[Cell] | int | None, boxes: int) -> Floor:
    """The smallest square floor of the default layout that holds `boxes` at 90% fill."""
    given, least = checked_access(access)
    side = max(7, int((2 * boxes) ** 0.5) - 8, least)
    while True:
        check_fleet_size(side, side)
        floor = Floor.aisles((side, side), length=RACK_LENGTH)
        if len(storage_slots(floor)) * 9 // 10 >= boxes:
            return Floor.aisles((side, side), given, length=RACK_LENGTH)
        side += 1


def survey_roads(floor: Floor) -> Roads:
    """The roads of a `fleet_floor`. If the router could jam on them, the error names the cell."""
    ground = floor.ground.ravel().copy()
    ground[floor.access_indices] = CORRIDOR
    road, beside = ground == CORRIDOR, _beside(ground != WALL, floor.width)
    loops = _without_dead_ends(road, floor.width)
    if not loops.any():
        raise WhenvError(
            f"the corridors that serve the access point at {floor.access[0]} have no loop, so "
            "loaded robots could not pass each other: join two of their ends, or widen one to two "
            "cells"
        )
    if (bridge := _bridge(_beside(loops, floor.width), int(loops.argmax()))) != NONE:
        raise WhenvError(
            f"the corridor at {floor.cells([bridge])[0]} is the only way between two loops, so "
            "robots could jam there: widen it to two cells, or add a second way"
        )
    depth = _steps(_beside(road, floor.width), np.flatnonzero(loops).tolist())
    doors = np.append(np.where(road, depth, len(depth)), len(depth))[beside]
    depth = np.where(road, depth, doors.min(axis=1) + 1).astype(np.int32)
    return Roads(ground, beside, _tolls(ground.reshape(floor.ground.shape)), depth)


def _beside(among: Array, width: int) -> Array:
    """`[cell, move]` -> the cell that the move leads to, or NONE if `among` is false there."""
    cells = np.where(among, np.arange(len(among)), NONE).reshape(-1, width)
    padded, height = np.pad(cells, 1, constant_values=NONE), len(cells)
    moved = [padded[1 + dy : 1 + dy + height, 1 + dx : 1 + dx + width] for dx, dy in OFFSETS]
    return np.stack(moved, axis=-1).reshape(-1, len(OFFSETS)).astype(np.int32)


def _steps(beside: Array, starts: list[int]) -> Array:
    steps, queue, neighbours = dict.fromkeys(starts, 0), list(starts), beside.tolist()
    for cell in queue:
        for other in neighbours[cell]:
            if other != NONE and other not in steps:
                steps[other] = steps[cell] + 1
                queue.append(other)
    return np.array([steps.get(cell, NONE) for cell in range(len(beside))])


def _without_dead_ends(road: Array, width: int) -> Array:
    kept, neighbours = road.copy(), _beside(road, width)[:, 1:].tolist()
    ends = np.flatnonzero(road).tolist()
    for cell in ends:
        ways = [other for other in neighbours[cell] if other != NONE and kept[other]]
        if kept[cell] and len(ways) < 2:
            kept[cell] = False
            ends += ways
    return kept


def _bridge(beside: Array, start: int) -> int:
    """A cell at one end of a bridge (an edge on no cycle), by Tarjan's search; or NONE."""
    neighbours = beside[:, 1:].tolist()
    entered, low = {start: 0}, {start: 0}
    stack = [(start, NONE, iter(neighbours[start]))]
    while stack:
        cell, parent, others = stack[-1]
        other = next(others, None)
        if other is None:
            stack.pop()
            if parent != NONE:
                if low[cell] > entered[parent]:
                    return int(parent)
                low[parent] = min(low[parent], low[cell])
        elif other in entered:
            if other != parent:
                low[cell] = min(low[cell], entered[other])
        elif other != NONE:
            entered[other] = low[other] = len(entered)
            stack.append((other, cell, iter(neighbours[other])))
    return NONE


def _tolls(ground: Array) -> Array:
    """Give rows and columns without slots alternating directions, and a toll for going against."""
    toll = np.zeros((*ground.shape, len(OFFSETS)), np.int8)
    for axis, lines, forth, back in ((0, toll.swapaxes(0, 1), 1, 3), (1, toll, 2, 4)):
        clear = np.flatnonzero((ground != EMPTY).all(axis) & (ground == CORRIDOR).any(axis))
        lines[clear[::2], :, back] = lines[clear[1::2], :, forth] = 1
    return toll.reshape(-1, len(OFFSETS))
