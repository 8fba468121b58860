"""A floor as the kernels see it. Cells are indices here: `y * width + x`."""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import record
from whenv.core.types import Array

SHAFT = record(("door", np.int32), ("length", np.int32))
"""The straight line from a slot to the corridor: the spot where it ends, and the steps to it."""

SPOT = record(("cell", np.int32), ("junction", np.int32), ("reach", np.int32))
"""A corridor cell. Boxes that leave by it pass each other at `junction`, `reach` steps away:
the spot itself, unless it lies in a dead end."""

BAY = record(("first", np.int32), ("room", np.int32))
"""Places around a junction. The carried box waits on `places[first]`, on one side of it, and the
`room` places after that one are for parking, nearest first."""

PLACE = record(("spot", np.int32), ("steps", np.int32), ("parent", np.int32))
"""A spot of a bay, its steps from the junction, and the place before it on the way there."""

FETCH = record(("key", np.int64), ("cost", np.int32), ("stand", np.int32))
"""A cached first link. Its key holds everything that the link's plan depends on."""

FETCHES = 8209  # The size of that cache: a prime, so that keys spread evenly.
_ROUTE_BUDGET = 2**24


class Corridors(NamedTuple):
    """Where boxes can slide. Corridor cells are numbered apart, as *spots*."""

    spots: Array  # SPOT
    neighbours: Array  # [spot, direction] -> spot
    shafts: Array  # [cell, direction] -> SHAFT
    bays: Array  # [door, side] -> BAY
    places: Array  # PLACE


class Routes(NamedTuple):
    """Bounded caches of corridor distances and of first links. Each thread needs its own."""

    distances: Array  # [row, spot]
    row_of: Array  # [spot] -> the row that holds the distances from it
    owner: Array  # [row] -> spot; the last entry is the next row to be reused
    queue: Array
    fetches: Array  # FETCH, by a hash of its key


class Tables(NamedTuple):
    """Everything that the rules know of a floor."""

    width: int
    slide: bool
    ground: Array  # [cell] -> EMPTY, CORRIDOR or WALL
    xy: Array  # [0 or 1, cell] -> x or y
    access: Array  # cells
    corridors: Corridors
    routes: Routes


def new_routes(spots: int) -> Routes:
    """An empty cache. It fills on demand, and holds all pairs only up to 4,096 spots."""
    rows = min(spots, _ROUTE_BUDGET // max(spots, 1))
    owner = np.full(rows + 1, NONE, np.int32)
    owner[rows] = 0
    return Routes(
        distances=np.empty((rows, spots), np.int32),
        row_of=np.full(spots, NONE, np.int32),
        owner=owner,
        queue=np.empty(spots, np.int32),
        fetches=np.zeros(FETCHES if spots else 0, FETCH),
    )
