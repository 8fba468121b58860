"""Checking the chain that a planner returns."""

import operator
from typing import Any

import numpy as np

from whenv.errors import WhenvError
from whenv.floors.floor import Floor
from whenv.rules.tables import EMPTY
from whenv.types import Array, Cell, Observation


def request_ends(floor: Floor, observation: Observation) -> tuple[int, int]:
    """The indices of the current request's origin and access point."""
    box, point = observation["request"][0].tolist()
    return int((observation["grid"] == box).argmax()), int(floor.access_indices[point])


def checked_chain(floor: Floor, grid: Array, ends: tuple[int, int], chain: Any) -> Array:
    """The chain as indices. A request that needs no choice has its one chain, whatever is given."""
    origin, access = ends
    if origin == access:
        return np.array([origin], np.int32)
    if grid.flat[access] == EMPTY:
        return np.array(ends, np.int32)
    try:
        pairs = chain.tolist() if isinstance(chain, np.ndarray) else chain
        cells = [(operator.index(x), operator.index(y)) for x, y in pairs]
    except (TypeError, ValueError):
        raise WhenvError(f"bad chain {chain!r}: plan must return a list of (x, y) cells") from None
    if fault := _fault(floor, grid, floor.cells(ends), cells):
        raise WhenvError(f"bad chain {cells}: {fault}")
    return np.array([floor.index(cell) for cell in cells], np.int32)


def _fault(floor: Floor, grid: Array, start: list[Cell], cells: list[Cell]) -> str | None:
    if cells[:2] != start:
        return f"it must start with the origin {start[0]} and the access point {start[1]}"
    for x, y in cells[2:]:
        if not (0 <= x < floor.width and 0 <= y < floor.height) or grid[y, x] < EMPTY:
            return f"{(x, y)} is not a slot of this floor"
    *passed, last = cells
    if len(set(passed)) < len(passed):
        return "it may pass each slot only once"
    for x, y in passed[2:]:
        if grid[y, x] == EMPTY:
            return f"the empty slot {(x, y)} must end it"
    if last != start[0] and grid[last[1], last[0]] != EMPTY:
        return f"it must end on an empty slot or on the origin {start[0]}"
    return None
