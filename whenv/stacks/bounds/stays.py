"""Pair each lot's arrivals with its departures, last in, first out."""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import builder
from whenv.core.types import Array
from whenv.stacks.rules.state import ARRIVAL, DIRECTION, DOCK, LOT


class Stays(NamedTuple):
    """One entry for each box: the opening stock first, then the arrivals in their order."""

    lot: Array
    start: Array  # the request that brings it, or NONE in the opening stock
    end: Array  # the request that takes it; boxes that never leave count on from the last
    entry: Array  # the dock by which it comes, or NONE
    exit: Array  # the dock by which it leaves, or NONE
    spell: Array  # the first box since its lot last ran out; only boxes of a spell can trade ends


def pair_stays(opening: Array, requests: Array, lots: int) -> Stays:
    """`opening` has the lot of each box at the start, and the last of a lot leaves first."""
    arrivals = np.flatnonzero(requests[:, DIRECTION] == ARRIVAL)
    before = np.full(len(opening), NONE)
    lot = np.concatenate([opening, requests[arrivals, LOT]]).astype(np.int32)
    start = np.concatenate([before, arrivals]).astype(np.int32)
    end, spell = _match(lot, len(opening), requests, lots)
    docks = np.append(requests[:, DOCK], NONE)
    return Stays(lot, start, end, docks[start], docks[np.minimum(end, len(requests))], spell)


@builder
def _match(lot: Array, opening: int, requests: Array, lots: int) -> tuple[Array, Array]:
    newest, older = np.full(lots, NONE, np.int32), np.empty(len(lot), np.int32)
    end, spell = np.full(len(lot), NONE, np.int32), np.empty(len(lot), np.int32)
    box = 0
    for time in range(-opening, len(requests)):
        if time < 0 or requests[time, DIRECTION] == ARRIVAL:
            older[box], newest[lot[box]] = newest[lot[box]], box
            spell[box] = box if older[box] == NONE else spell[older[box]]
            box += 1
        else:
            leaving = newest[requests[time, LOT]]
            end[leaving], newest[requests[time, LOT]] = time, older[leaving]
    later = len(requests)
    for box in range(len(lot) - 1, -1, -1):
        if end[box] == NONE:
            end[box], later = later, later + 1
    return end, spell
