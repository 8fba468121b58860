"""Ranks of boxes that are kept up from request to request, and the prices that go with them."""

from typing import NamedTuple

import numpy as np

from whenv.chains.rules.state import State
from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.core.types import Array

UNRANKED, BY_AGE, BY_HEAT = range(3)

_SHOWN = -(2**62)  # Added to the keys of boxes in the lookahead, which go first.


class Ranks(NamedTuple):
    by: int
    prices: Array  # [rank]
    order: Array  # [lane, rank] -> box
    keys: Array  # [0, box] and [1, rank]: lowest for the hottest


def new_ranks(by: int, extremes: tuple[float, float], boxes: int, lanes: int) -> Ranks:
    """Prices fall with `(1 - rank / boxes) ** 2`, from `extremes[1]` to `extremes[0]`."""
    heat = (1 - np.arange(boxes) / max(1, boxes)) ** 2
    return Ranks(
        by=by,
        prices=np.interp(heat, (0, 1), extremes).astype(np.float32),
        order=np.tile(np.arange(boxes, dtype=np.int32), (lanes, 1)),
        keys=np.zeros((2, boxes), np.int64),
    )


@inner
def price_by_rank(ranks: Ranks, state: State, lane: int, prices: Array) -> None:
    by_box = ranks.keys[0]
    _set_keys(ranks, state, lane, by_box)
    shown = state.shown[lane]
    for ahead in range(len(shown) - 1, 0, -1):
        if shown[ahead, 0] != NONE:
            by_box[shown[ahead, 0]] = _SHOWN + ahead
    price_by_keys(ranks, lane, prices)


@inlined
def price_by_keys(ranks: Ranks, lane: int, prices: Array) -> None:
    by_box, keys, order = ranks.keys[0], ranks.keys[1], ranks.order[lane]
    for rank in range(len(order)):
        keys[rank] = by_box[np.uint32(order[rank])]
    # Few boxes change rank between requests. Where many do, this becomes Shell's sort.
    gap, budget = 1, 8 * len(order)
    while gap:
        if _insert(keys, order, gap, budget):
            gap = 0 if gap == 1 else max(1, gap * 4 // 9)
        else:
            gap, budget = len(order) // 2, len(order) ** 2
    for rank in range(len(order)):
        prices[np.uint32(order[rank])] = ranks.prices[rank]


@inlined
def _set_keys(ranks: Ranks, state: State, lane: int, keys: Array) -> None:
    where, age, heat = state.where[lane], state.age[lane], state.heat[lane]
    counted = np.int64(ranks.by == BY_HEAT) << 30
    for box in range(len(where)):
        cell = np.uint32(where[box])
        # Floats that are not negative have the same order as their bits, read as integers.
        keys[box] = age[cell] - counted * np.float32(heat[1, cell] + heat[2, cell]).view(np.int32)


@inlined
def _insert(keys: Array, order: Array, gap: int, budget: int) -> bool:
    """Insertion sort of the entries that lie `gap` apart. False if it ran out of `budget`."""
    for rank in range(gap, len(keys)):
        key = keys[np.uint64(rank)]
        if keys[np.uint64(rank - gap)] > key:
            box, place = order[rank], rank
            while place >= gap and keys[place - gap] > key:
                keys[place], order[place] = keys[place - gap], order[place - gap]
                place -= gap
                budget -= 1
            keys[place], order[place] = key, box
            if budget < 0:
                return False
    return True
