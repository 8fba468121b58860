"""Belady's rule on nested caches: the fewest boxes that must cross each border between levels."""

from typing import NamedTuple

import numpy as np

from whenv.chains.bounds.problem import Problem
from whenv.core.jit import kernel
from whenv.core.types import Array


class _Rings(NamedTuple):
    """The slots of each level, as a heap whose top is the box that is next wanted latest.

    A box's key is the time of its next request. With n requests, a box that is not wanted again has
    the key n. An empty slot has n + 1, so that empty slots are used before any box is evicted.
    """

    keys: Array  # ring by ring
    starts: Array  # [ring] -> where its heap starts in `keys`
    levels: Array  # [ring]
    place_of: Array  # [key] -> place in `keys`


def fewest_crossings(problem: Problem, levels: Array) -> int:
    """The least total change of level, over all boxes, if every wanted box must come to level 0."""
    return _belady(levels, *_keys(problem))


def fewest_crossings_with_exiles(problem: Problem, levels: Array, exiled: Array, depth: int) -> int:
    """`fewest_crossings`, if the box of each `exiled` request must then go out to level `depth`.

    Such a box is modelled as two: one that is never wanted again, and one that starts at `depth`.
    """
    keys, after = _keys(problem)
    levels = np.append(levels, np.full(np.count_nonzero(exiled), depth))
    return _belady(levels, np.append(keys, after[exiled]), np.where(exiled, len(after), after))


def _keys(problem: Problem) -> tuple[Array, Array]:
    """The key on each slot at the start, and the new key of each request's box."""
    first, after = np.split(problem.ends, [len(problem.start)])
    keys = np.full(len(problem.x), len(after) + 1)
    keys[problem.start] = first
    return keys, after


def _belady(levels: Array, keys: Array, after: Array) -> int:
    """Belady's caches are nested (Mattson's stack property), so one pass serves all borders."""
    keys = keys[np.lexsort((-keys, levels))]  # An array in descending order is a max-heap.
    distinct, sizes = np.unique(levels, return_counts=True)
    place_of = np.zeros(len(after) + 2, np.int64)
    place_of[keys] = np.arange(len(keys))
    rings = _Rings(keys, np.append(0, np.cumsum(sizes)), distinct.astype(np.int64), place_of)
    return _serve_all(rings, after)


@kernel
def _serve_all(rings: _Rings, after: Array) -> int:
    crossings = 0
    for time in range(len(after)):
        origin, carried, ring = rings.place_of[time], after[time], 0
        while origin >= rings.starts[ring + 1]:
            top = rings.keys[rings.starts[ring]]
            if ring == 0 or top > carried:
                _sink(rings, ring, carried)
                carried = top
            # The wanted box crosses inwards. The carried key crosses outwards, if it is a box.
            boxes = 2 if carried <= len(after) else 1
            crossings += boxes * (rings.levels[ring + 1] - rings.levels[ring])
            ring += 1
        _raise(rings, ring, origin, carried)
    return crossings


@kernel
def _sink(rings: _Rings, ring: int, key: int) -> None:
    """Replace the top of a ring's heap."""
    start, stop = rings.starts[ring], rings.starts[ring + 1]
    place = start
    while 2 * place - start + 1 < stop:
        child = 2 * place - start + 1
        if child + 1 < stop and rings.keys[child + 1] > rings.keys[child]:
            child += 1
        if rings.keys[child] <= key:
            break
        _put(rings, place, rings.keys[child])
        place = child
    _put(rings, place, key)


@kernel
def _raise(rings: _Rings, ring: int, place: int, key: int) -> None:
    """Replace the key at `place` with a larger one."""
    start = rings.starts[ring]
    while place > start:
        parent = (place + start - 1) // 2
        if rings.keys[parent] >= key:
            break
        _put(rings, place, rings.keys[parent])
        place = parent
    _put(rings, place, key)


@kernel
def _put(rings: _Rings, place: int, key: int) -> None:
    rings.keys[place] = key
    rings.place_of[key] = place
