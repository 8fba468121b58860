"""The containers of Block-LRU: nested diamonds in an attic, a quadtree in a warehouse."""

import numpy as np
from numpy.typing import ArrayLike

from whenv.core.types import Array
from whenv.floors.floor import Floor


def diamonds(floor: Floor) -> Array:
    """`[y, x]` -> the container around the first access point: 0, then 1 for distance 1 to 2,
    then k for 2^(k-1)+1 to 2^k."""
    y, x = np.indices(floor.ground.shape)
    distance = abs(x - floor.access[0][0]) + abs(y - floor.access[0][1])
    return np.where(distance == 0, 0, np.maximum(1, _bit_length(distance - 1)))


def quadtree(floor: Floor) -> tuple[Array, Array]:
    """`[y, x]` -> the level of the cell's square, and that square's number within the level."""
    y, x = np.indices(floor.ground.shape)
    level = _bit_length(y + 1) - 1
    return level, x >> level


def _bit_length(numbers: ArrayLike) -> Array:
    bits: Array = np.frexp(numbers)[1]
    return bits
