"""Distances: ℓ1 between cells, and along the corridors between spots."""

from whenv.chains.rules.tables import Routes, Tables
from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, kernel
from whenv.core.types import Array


@inlined
def l1(tables: Tables, a: int, b: int) -> int:
    """The ℓ1 distance between two cells, which is a link's cost under swap."""
    return int(abs(tables.xy[0, a] - tables.xy[0, b]) + abs(tables.xy[1, a] - tables.xy[1, b]))


@inlined
def route_length(tables: Tables, hub: int, spot: int) -> int:
    """Steps between two spots. Distances are cached by `hub`: pass the more frequent spot there."""
    routes = tables.routes
    row = routes.row_of[hub]
    if row == NONE:
        row = _survey(routes, tables.corridors.neighbours, hub)
    return int(routes.distances[row, spot])


@kernel
def flood(neighbours: Array, start: int, distances: Array, queue: Array) -> int:
    """Breadth-first search over the spots that `distances` marks NONE; returns their number."""
    distances[start] = 0
    queue[0] = start
    head, tail = 0, 1
    while head < tail:
        spot = queue[head]
        head += 1
        for direction in range(4):
            other = neighbours[spot, direction]
            if other != NONE and distances[other] == NONE:
                distances[other] = distances[spot] + 1
                queue[tail] = other
                tail += 1
    return tail


@inner
def _survey(routes: Routes, neighbours: Array, hub: int) -> int:
    """Overwrite the oldest row with the distances from `hub`."""
    rows = len(routes.distances)
    row = routes.owner[rows]
    routes.owner[rows] = (row + 1) % rows
    if routes.owner[row] != NONE:
        routes.row_of[routes.owner[row]] = NONE
    routes.owner[row] = hub
    routes.row_of[hub] = row
    routes.distances[row] = NONE
    flood(neighbours, hub, routes.distances[row], routes.queue)
    return int(row)
