"""Where the slots are. Each layout is a boolean array, indexed `[y, x]`."""

import numpy as np

from whenv.core.cells import CORRIDOR, EMPTY
from whenv.core.types import Array, Cell, Kind, Motion


def paper_ground(kind: Kind, motion: Motion, width: int, height: int, access: list[Cell]) -> Array:
    if motion == "swap":
        return np.full((height, width), EMPTY)
    if kind == "attic":
        return ground(nicomachus(width, height, access[0]), access)
    return ground(flattened(width, height), access)


def ground(slots: Array, access: list[Cell]) -> Array:
    """The grid of an empty floor with this layout."""
    for x, y in access:
        slots[y, x] = True
    return np.where(slots, EMPTY, CORRIDOR)


def nicomachus(width: int, height: int, access: Cell) -> Array:
    """Rings of ever larger blocks around the access point (the paper's section 2.3.1)."""
    ring = nicomachus_rings(width, height, access)
    y, x = np.indices((height, width))
    half = ring * (ring + 1) // 2
    u, v = x - access[0] - 1, y - access[1]
    return _off_the_walls(((u + half) % ring != ring - 1) & ((v + half) % ring != 0))


def nicomachus_rings(width: int, height: int, access: Cell) -> Array:
    """The ring of each cell, from 1."""
    y, x = np.indices((height, width))
    u, v = x - access[0] - 1, y - access[1]
    return _triangular_rank(np.maximum(np.maximum(u, -1 - u), np.maximum(v, -1 - v)))


def flattened(width: int, height: int) -> Array:
    """Layers of ever larger blocks above the bottom row (the paper's section 3.3)."""
    y, x = np.indices((height, width))
    layer = _triangular_rank(y)
    return _off_the_walls((y != layer * (layer - 1) // 2) & (x % layer != 0))


def aisles(width: int, height: int, depth: int, length: int) -> Array:
    """Upright racks, `depth` slots deep from either side, with a cross aisle every `length`."""
    y, x = np.indices((height, width))
    return _off_the_walls((x % (2 * depth + 1) != 0) & (y > 1) & ((y - 1) % (length + 1) != 0))


def _triangular_rank(offset: Array) -> Array:
    """The least k with `offset < k(k+1)/2`."""
    triangular = np.cumsum(np.arange(offset.max() + 2))
    return np.searchsorted(triangular, offset, side="right")


def _off_the_walls(slots: Array) -> Array:
    """Remove the slots on the floor's edge, so that a corridor runs all around it."""
    slots[[0, -1], :] = slots[:, [0, -1]] = False
    return slots
