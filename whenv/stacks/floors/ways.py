"""The shortest ways over a floor's corridors and docks."""

import numpy as np

from whenv.core.jit import builder
from whenv.core.types import Array, Cell

UNREACHED = 2**16 - 1


def road_distances(road: Array, sources: list[Cell], targets: Array) -> Array:
    """`[source, target]` -> steps over the cells that `road` marks. Targets are rows of x and y.

    Steps stop counting one short of `UNREACHED`.
    """
    walled = np.pad(road, 1)
    width = walled.shape[1]
    starts, ends = ((np.array(cells, np.int64) + 1) @ (1, width) for cells in (sources, targets))
    distances = np.empty((len(starts), len(ends)), np.uint16)
    _search(walled.ravel(), width, starts, ends, distances)
    return distances


@builder
def _search(road: Array, width: int, starts: Array, ends: Array, distances: Array) -> None:
    """A breadth-first search from each start."""
    steps = np.empty(len(road), np.uint16)
    queue = np.empty(len(road), np.int64)
    steps[:] = UNREACHED
    for row, start in enumerate(starts):
        steps[start], queue[0] = 0, start
        done, found = 0, 1
        while done < found:
            cell = queue[done]
            done += 1
            for beside in (cell - 1, cell + 1, cell - width, cell + width):
                if road[beside] and steps[beside] == UNREACHED:
                    steps[beside] = min(steps[cell] + 1, UNREACHED - 1)
                    queue[found] = beside
                    found += 1
        for column, end in enumerate(ends):
            distances[row, column] = steps[end]
        for at in range(found):
            steps[queue[at]] = UNREACHED
