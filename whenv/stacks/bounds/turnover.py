"""Good places are few: the most stays that fit into a number of places."""

import heapq

import numpy as np

from whenv.core.jit import builder
from whenv.core.types import Array
from whenv.stacks.bounds.stays import Stays

_WORK, _FEWEST_COUNTS, _MOST_COUNTS = 2**24, 96, 1024


def turnover(stays: Stays, places: int) -> tuple[Array, Array]:
    """`[k]` -> a number that the stays in k places cannot exceed, and a smooth estimate of them.

    Both are exact unless the instance is large. Then the stays are counted only for some k, which
    lie closer together where k is small and one more place matters most.
    """
    every = np.arange(places + 1)
    counts = min(max(_FEWEST_COUNTS, _WORK // len(stays.end)), _MOST_COUNTS)
    counted = every
    if counts < places:
        counted = np.unique(np.ceil(np.linspace(0, 1, counts + 1) ** 2 * places).astype(np.int64))
    most = np.array([most_stays(stays.start, stays.end, k) for k in counted.tolist()])
    return most[np.searchsorted(counted, every)], np.interp(every, counted, most)


@builder
def most_stays(start: Array, end: Array, places: int) -> int:
    """Admit each box, and when there are too many drop the one that leaves last."""
    kept = np.zeros(end.max() + 1, np.bool_)  # by the stay's end
    # Negated, so that the last end is on top. Those that have passed sink, and need no removal.
    ends = [0]
    there = admitted = now = 0
    for box in range(len(start)):
        while now < start[box]:
            there -= now < len(kept) and kept[now]
            now += 1
        if there < places:
            heapq.heappush(ends, -int(end[box]))
            kept[end[box]] = True
            there, admitted = there + 1, admitted + 1
        elif places and end[box] < -ends[0]:
            kept[-heapq.heapreplace(ends, -int(end[box]))] = False
            kept[end[box]] = True
    return admitted
