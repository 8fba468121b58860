"""Reusing the memory of large arrays, to avoid page faults."""

import math
import weakref
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from whenv.core.types import Array

_SMALL = 64 * 1024
_KEPT = 3


class Recycler:
    """Hands out uninitialised arrays, on the memory of earlier ones that nobody holds any more.

    Large allocations come straight from the system, and then cost a page fault for every 4 KB:
    several times more than writing an observation to them.
    """

    def __init__(self, shape: tuple[int, ...], dtype: DTypeLike) -> None:
        self._shape, self._dtype = shape, np.dtype(dtype)
        self._bytes = math.prod(shape) * self._dtype.itemsize
        self._blocks: list[tuple[bytearray, weakref.ref[Array]]] = []

    def take(self) -> Array:
        if self._bytes < _SMALL:
            return np.empty(self._shape, self._dtype)
        for index, (_, user) in enumerate(self._blocks):
            if user() is None:
                memory = self._blocks.pop(index)[0]
                break
        else:
            memory = bytearray(self._bytes)
            del self._blocks[: 1 - _KEPT]
        # NumPy makes `holder` the base of every view of it, so it lives exactly as long as they do.
        holder = np.ndarray(self._shape, self._dtype, memory)
        self._blocks.append((memory, weakref.ref(holder)))
        return holder

    def __reduce__(self) -> tuple[Any, ...]:
        return Recycler, (self._shape, self._dtype)
