"""Checking a chain that comes from outside, before a kernel follows it."""

import operator
from typing import Any

import numpy as np

from whenv.core.cells import EMPTY
from whenv.core.errors import WhenvError
from whenv.core.types import Array, Cell


def checked_chain(
    width: int, grid: Array, chain: Any, start: tuple[int, int] | None = None
) -> list[int]:
    """The indices of a chain of `(x, y)` cells, which must begin with the indices `start`.

    `grid` is flat.
    """
    try:
        pairs = chain.tolist() if isinstance(chain, np.ndarray) else chain
        cells = [(operator.index(x), operator.index(y)) for x, y in pairs]
    except (TypeError, ValueError):
        raise WhenvError(f"bad chain {chain!r}: plan must return a list of (x, y) cells") from None
    ends = [(index % width, index // width) for index in start or ()]
    if cells[: len(ends)] != ends:
        fault = f"it must start with the origin {ends[0]} and the access point {ends[1]}"
    elif not (fault := _fault(grid.reshape(-1, width), cells)):
        return [y * width + x for x, y in cells]
    raise WhenvError(f"bad chain {cells}: {fault}")


def _fault(grid: Array, cells: list[Cell]) -> str:
    height, width = grid.shape
    for x, y in cells:
        if not (0 <= x < width and 0 <= y < height) or grid[y, x] < EMPTY:
            return f"{(x, y)} is not a slot of this floor"
    if not cells or grid[cells[0][::-1]] == EMPTY:
        return "it must start on the requested box"
    *passed, last = cells
    if len(set(passed)) < len(passed):
        return "it may pass each slot only once"
    for x, y in passed:
        if grid[y, x] == EMPTY:
            return f"the empty slot {(x, y)} must end it"
    if last != cells[0] and grid[last[::-1]] != EMPTY:
        return f"it must end on an empty slot or on the origin {cells[0]}"
    return ""
