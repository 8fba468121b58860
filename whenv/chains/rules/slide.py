"""The slide planner: the paper's Replace, on any floor.

Every function returns the number of unit moves that it makes, and lists them when it is given a
`Trail`. Counting passes `None`, for which Numba compiles the listing away, so a cost and its plan
come from the same lines.
"""

from typing import NamedTuple

from whenv.chains.rules.routes import route_length
from whenv.chains.rules.tables import Tables
from whenv.chains.rules.trail import Trail, append_move, reverse_since
from whenv.core.cells import DX, DY, NONE
from whenv.core.jit import inlined, inner
from whenv.core.types import Array

CROWDED = 2**22
_FAR = 2**40
_DUG = 4  # The fewest moves that take a box out of its shaft, past the door, and back.
_WAIT = 0  # The place in a bay where the carried box waits.


class Way(NamedTuple):
    """One way into a slot: along which shaft, and on which side of its door a box waits."""

    slot: int
    direction: int
    side: int


@inner
def take_out(
    tables: Tables, grid: Array, origin: int, access: int, trail: Trail | None
) -> tuple[int, int]:
    """Dig out the requested box, by the way that is best for reaching `access`.

    Returns the moves, and the spot where the box then stands.
    """
    best, chosen, outcome = _FAR, Way(origin, 0, 0), (0, NONE)
    for direction in range(4):
        shaft = tables.corridors.shafts[origin, direction]
        if shaft.door == NONE:
            continue
        blockers = _blockers(tables, grid, origin, Way(origin, direction, 0))
        if shaft.length + _DUG * blockers + _moves_left(tables, shaft.door, access) >= best:
            continue
        for side in range(4):
            way = Way(origin, direction, side)
            if _has_room(tables, way):
                moves, stand = _leave(tables, grid, way, blockers, None)
                total = moves + _moves_left(tables, stand, access)
                if total < best:
                    best, chosen, outcome = total, way, (moves, stand)
                if blockers == 0:
                    break  # Nothing is parked, so all sides are alike.
    if trail is not None:
        _leave(tables, grid, chosen, _blockers(tables, grid, origin, chosen), trail)
    return outcome


@inner
def put_in(
    tables: Tables, grid: Array, origin: int, stand: int, slot: int, trail: Trail | None
) -> tuple[int, int]:
    """Carry the box on spot `stand` into `slot` by the cheapest way; `origin` counts as empty.

    Returns the moves, and the spot where the slot's former occupant then stands.
    """
    # Routes to an access point recur on every request, so the cache should keep their far end.
    homeward = False
    for access in tables.access:
        homeward |= access == slot
    best, chosen, after = _FAR, Way(slot, 0, 0), NONE
    for direction in range(4):
        shaft = tables.corridors.shafts[slot, direction]
        if shaft.door == NONE:
            continue
        blockers = _blockers(tables, grid, origin, Way(slot, direction, 0))
        # No side can do better than this, so most ways need no planning.
        least = _travel(tables, stand, shaft.door, homeward, None) + shaft.length + _DUG * blockers
        least += _holds_box(grid, origin, slot) * (shaft.length + 1)
        for side in range(4):
            if least >= best:
                break
            way = Way(slot, direction, side)
            if _has_room(tables, way):
                moves, spot = _replace(tables, grid, origin, stand, way, blockers, homeward, None)
                if moves < best:
                    best, chosen, after = moves, way, spot
    if trail is not None:
        blockers = _blockers(tables, grid, origin, chosen)
        _replace(tables, grid, origin, stand, chosen, blockers, homeward, trail)
    return best, after


@inlined
def note_blockers(tables: Tables, grid: Array, slot: int, bits: int) -> int:
    """Append to `bits` a 1 for each box in a slot's shafts, and else a 0. Caps at `CROWDED`."""
    for direction in range(4):
        shaft = tables.corridors.shafts[slot, direction]
        for step in range(1, shaft.length * (shaft.door != NONE)):
            cell = _shaft_cell(tables, Way(slot, direction, 0), step)
            bits = min(2 * bits + int(grid[cell] >= 0), CROWDED)
    return bits


@inlined
def _leave(
    tables: Tables, grid: Array, way: Way, blockers: int, trail: Trail | None
) -> tuple[int, int]:
    shaft = tables.corridors.shafts[way.slot, way.direction]
    if blockers == 0:
        return _along_shaft(tables, way, 0, True, trail), int(shaft.door)
    moves = _park(tables, grid, way.slot, way, blockers, trail)
    moves += _shunt(tables, way, 0, _WAIT, True, trail)
    moves += _put_back(tables, grid, way.slot, way, 1, trail)
    return moves, _spot(tables, way, _WAIT)


@inlined
def _replace(
    tables: Tables,
    grid: Array,
    origin: int,
    stand: int,
    way: Way,
    blockers: int,
    homeward: bool,
    trail: Trail | None,
) -> tuple[int, int]:
    occupants = 1 if _holds_box(grid, origin, way.slot) else 0
    clear = blockers + occupants == 0
    door = tables.corridors.shafts[way.slot, way.direction].door
    moves = _travel(tables, stand, door if clear else _spot(tables, way, _WAIT), homeward, trail)
    if clear:
        return moves + _along_shaft(tables, way, 0, False, trail), NONE
    if blockers:
        moves += _park(tables, grid, origin, way, blockers + occupants, trail)
    if occupants:
        moves += _shunt(tables, way, 0, 1, True, trail)
    moves += _shunt(tables, way, 0, _WAIT, False, trail)
    if blockers == 0:
        return moves, _spot(tables, way, 1)
    if occupants:  # The former occupant stands between the parked boxes and their shaft.
        moves += _hop(tables, _spot(tables, way, 1), _junction(tables, way), trail)
        moves += _hop(tables, _junction(tables, way), _spot(tables, way, _WAIT), trail)
    moves += _put_back(tables, grid, origin, way, 1 + occupants, trail)
    return moves, _spot(tables, way, _WAIT)


@inlined
def _park(
    tables: Tables, grid: Array, origin: int, way: Way, place: int, trail: Trail | None
) -> int:
    """Clear the shaft from the door inwards, filling the bay from `place` towards the door."""
    moves = 0
    for step in range(tables.corridors.shafts[way.slot, way.direction].length - 1, 0, -1):
        if _holds_box(grid, origin, _shaft_cell(tables, way, step)):
            moves += _shunt(tables, way, step, place, True, trail)
            place -= 1
    return moves


@inlined
def _put_back(
    tables: Tables, grid: Array, origin: int, way: Way, place: int, trail: Trail | None
) -> int:
    """Undo `_park`, starting with the box on `place`."""
    moves = 0
    for step in range(1, tables.corridors.shafts[way.slot, way.direction].length):
        if _holds_box(grid, origin, _shaft_cell(tables, way, step)):
            moves += _shunt(tables, way, step, place, False, trail)
            place += 1
    return moves


@inlined
def _shunt(
    tables: Tables, way: Way, step: int, place: int, outwards: bool, trail: Trail | None
) -> int:
    """Move a box between the shaft's cell `step` and a place of the bay."""
    corridors = tables.corridors
    shaft = corridors.shafts[way.slot, way.direction]
    index = corridors.bays[shaft.door, way.side].first + place
    if trail is not None:
        _list_shunt(tables, way, step, index, outwards, trail)
    return int(
        corridors.places[index].steps + corridors.spots[shaft.door].reach + shaft.length - step
    )


@inlined
def _along_shaft(tables: Tables, way: Way, step: int, outwards: bool, trail: Trail | None) -> int:
    """Move a box between the shaft's cell `step` and its door."""
    length = tables.corridors.shafts[way.slot, way.direction].length
    if trail is not None:
        start = trail.written[0]
        for at in range(length, step, -1):
            append_move(trail, _shaft_cell(tables, way, at), _shaft_cell(tables, way, at - 1))
        if outwards:
            reverse_since(trail, start)
    return int(length - step)


@inlined
def _travel(tables: Tables, start: int, end: int, homeward: bool, trail: Trail | None) -> int:
    """Move a box along a shortest corridor route."""
    if trail is not None:
        _list_route(tables, start, end, trail)
    return route_length(tables, end if homeward else start, start if homeward else end)


@inlined
def _hop(tables: Tables, start: int, end: int, trail: Trail | None) -> int:
    """Move a box to a neighbouring spot."""
    if trail is not None:
        append_move(trail, tables.corridors.spots[start].cell, tables.corridors.spots[end].cell)
    return 1


@inlined
def _moves_left(tables: Tables, stand: int, access: int) -> int:
    """The fewest moves from a spot to an access point, were nothing in the way."""
    fewest = _FAR
    for direction in range(4):
        shaft = tables.corridors.shafts[access, direction]
        if shaft.door != NONE:
            fewest = min(fewest, route_length(tables, shaft.door, stand) + shaft.length)
    return fewest


@inlined
def _has_room(tables: Tables, way: Way) -> bool:
    shaft = tables.corridors.shafts[way.slot, way.direction]
    return bool(tables.corridors.bays[shaft.door, way.side].room >= shaft.length)


@inlined
def _blockers(tables: Tables, grid: Array, origin: int, way: Way) -> int:
    count = 0
    for step in range(1, tables.corridors.shafts[way.slot, way.direction].length):
        count += _holds_box(grid, origin, _shaft_cell(tables, way, step))
    return count


@inlined
def _holds_box(grid: Array, origin: int, cell: int) -> bool:
    return bool((grid[cell] >= 0) & (cell != origin))


@inlined
def _shaft_cell(tables: Tables, way: Way, step: int) -> int:
    return way.slot + step * (DX[way.direction] + DY[way.direction] * tables.width)


@inlined
def _spot(tables: Tables, way: Way, place: int) -> int:
    door = tables.corridors.shafts[way.slot, way.direction].door
    return int(tables.corridors.places[tables.corridors.bays[door, way.side].first + place].spot)


@inlined
def _junction(tables: Tables, way: Way) -> int:
    return int(
        tables.corridors.spots[tables.corridors.shafts[way.slot, way.direction].door].junction
    )


@inner
def _list_shunt(
    tables: Tables, way: Way, step: int, index: int, outwards: bool, trail: Trail
) -> None:
    places = tables.corridors.places
    junction = _junction(tables, way)
    start = trail.written[0]
    while index != NONE:
        parent = places[index].parent
        onto = junction if parent == NONE else places[parent].spot
        _hop(tables, places[index].spot, onto, trail)
        index = parent
    _list_route(tables, junction, tables.corridors.shafts[way.slot, way.direction].door, trail)
    _along_shaft(tables, way, step, False, trail)
    if outwards:
        reverse_since(trail, start)


@inner
def _list_route(tables: Tables, spot: int, end: int, trail: Trail) -> None:
    for left in range(route_length(tables, end, spot) - 1, -1, -1):
        for onto in tables.corridors.neighbours[spot]:
            if onto != NONE and route_length(tables, end, onto) == left:
                _hop(tables, spot, onto, trail)
                spot = onto
                break
