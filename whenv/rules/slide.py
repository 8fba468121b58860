"""The slide planner: the paper's Replace, on any floor.

Every function returns the number of unit moves that it makes, and lists them when it is given a
`Trail`. Counting passes `None`, for which Numba compiles the listing away, so a cost and its plan
come from the same lines.
"""

from typing import NamedTuple

from whenv.jit import inlined, kernel
from whenv.rules.routes import route_length
from whenv.rules.tables import DX, DY, NONE, Tables
from whenv.rules.trail import Trail, append_move, reverse_since
from whenv.types import Array

_FAR = 2**40
_DUG = 4  # The fewest moves that take a box out of its lane, past the door, and back.
_WAIT = 0  # The place in a bay where the carried box waits.


class Way(NamedTuple):
    """One way into a slot: along which lane, and on which side of its door a box waits."""

    slot: int
    direction: int
    side: int


@kernel
def take_out(
    floor: Tables, grid: Array, origin: int, access: int, trail: Trail | None
) -> tuple[int, int]:
    """Dig out the requested box, by the way that is best for reaching `access`.

    Returns the moves, and the spot where the box then stands.
    """
    best, chosen, outcome = _FAR, Way(origin, 0, 0), (0, NONE)
    for direction in range(4):
        lane = floor.corridors.lanes[origin, direction]
        if lane.door == NONE:
            continue
        blockers = _blockers(floor, grid, origin, Way(origin, direction, 0))
        if lane.length + _DUG * blockers + _moves_left(floor, lane.door, access) >= best:
            continue
        for side in range(4):
            way = Way(origin, direction, side)
            if _has_room(floor, way):
                moves, stand = _leave(floor, grid, way, blockers, None)
                total = moves + _moves_left(floor, stand, access)
                if total < best:
                    best, chosen, outcome = total, way, (moves, stand)
                if blockers == 0:
                    break  # Nothing is parked, so all sides are alike.
    if trail is not None:
        _leave(floor, grid, chosen, _blockers(floor, grid, origin, chosen), trail)
    return outcome


@kernel
def put_in(
    floor: Tables, grid: Array, origin: int, stand: int, slot: int, trail: Trail | None
) -> tuple[int, int]:
    """Carry the box on spot `stand` into `slot` by the cheapest way; `origin` counts as empty.

    Returns the moves, and the spot where the slot's former occupant then stands.
    """
    # Routes to an access point recur on every request, so the cache should keep their far end.
    homeward = False
    for access in floor.access:
        homeward |= access == slot
    best, chosen, after = _FAR, Way(slot, 0, 0), NONE
    for direction in range(4):
        lane = floor.corridors.lanes[slot, direction]
        if lane.door == NONE:
            continue
        blockers = _blockers(floor, grid, origin, Way(slot, direction, 0))
        # No side can do better than this, so most ways need no planning.
        least = _travel(floor, stand, lane.door, homeward, None) + lane.length + _DUG * blockers
        least += _holds_box(grid, origin, slot) * (lane.length + 1)
        for side in range(4):
            if least >= best:
                break
            way = Way(slot, direction, side)
            if _has_room(floor, way):
                moves, spot = _replace(floor, grid, origin, stand, way, blockers, homeward, None)
                if moves < best:
                    best, chosen, after = moves, way, spot
    if trail is not None:
        blockers = _blockers(floor, grid, origin, chosen)
        _replace(floor, grid, origin, stand, chosen, blockers, homeward, trail)
    return best, after


@inlined
def _leave(
    floor: Tables, grid: Array, way: Way, blockers: int, trail: Trail | None
) -> tuple[int, int]:
    lane = floor.corridors.lanes[way.slot, way.direction]
    if blockers == 0:
        return _along_lane(floor, way, 0, True, trail), int(lane.door)
    moves = _park(floor, grid, way.slot, way, blockers, trail)
    moves += _shunt(floor, way, 0, _WAIT, True, trail)
    moves += _put_back(floor, grid, way.slot, way, 1, trail)
    return moves, _spot(floor, way, _WAIT)


@inlined
def _replace(
    floor: Tables,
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
    door = floor.corridors.lanes[way.slot, way.direction].door
    moves = _travel(floor, stand, door if clear else _spot(floor, way, _WAIT), homeward, trail)
    if clear:
        return moves + _along_lane(floor, way, 0, False, trail), NONE
    if blockers:
        moves += _park(floor, grid, origin, way, blockers + occupants, trail)
    if occupants:
        moves += _shunt(floor, way, 0, 1, True, trail)
    moves += _shunt(floor, way, 0, _WAIT, False, trail)
    if blockers == 0:
        return moves, _spot(floor, way, 1)
    if occupants:  # It stands between the parked boxes and their lane.
        moves += _hop(floor, _spot(floor, way, 1), _junction(floor, way), trail)
        moves += _hop(floor, _junction(floor, way), _spot(floor, way, _WAIT), trail)
    moves += _put_back(floor, grid, origin, way, 1 + occupants, trail)
    return moves, _spot(floor, way, _WAIT)


@inlined
def _park(
    floor: Tables, grid: Array, origin: int, way: Way, place: int, trail: Trail | None
) -> int:
    """Clear the lane from the door inwards, filling the bay from `place` towards the door."""
    moves = 0
    for step in range(floor.corridors.lanes[way.slot, way.direction].length - 1, 0, -1):
        if _holds_box(grid, origin, _lane_cell(floor, way, step)):
            moves += _shunt(floor, way, step, place, True, trail)
            place -= 1
    return moves


@inlined
def _put_back(
    floor: Tables, grid: Array, origin: int, way: Way, place: int, trail: Trail | None
) -> int:
    """Undo `_park`, starting with the box on `place`."""
    moves = 0
    for step in range(1, floor.corridors.lanes[way.slot, way.direction].length):
        if _holds_box(grid, origin, _lane_cell(floor, way, step)):
            moves += _shunt(floor, way, step, place, False, trail)
            place += 1
    return moves


@inlined
def _shunt(
    floor: Tables, way: Way, step: int, place: int, outwards: bool, trail: Trail | None
) -> int:
    """Move a box between the lane's cell `step` and a place of the bay."""
    corridors = floor.corridors
    lane = corridors.lanes[way.slot, way.direction]
    index = corridors.bays[lane.door, way.side].first + place
    if trail is not None:
        _list_shunt(floor, way, step, index, outwards, trail)
    return int(
        corridors.places[index].steps + corridors.spots[lane.door].reach + lane.length - step
    )


@inlined
def _along_lane(floor: Tables, way: Way, step: int, outwards: bool, trail: Trail | None) -> int:
    """Move a box between the lane's cell `step` and its door."""
    length = floor.corridors.lanes[way.slot, way.direction].length
    if trail is not None:
        start = trail.written[0]
        for at in range(length, step, -1):
            append_move(trail, _lane_cell(floor, way, at), _lane_cell(floor, way, at - 1))
        if outwards:
            reverse_since(trail, start)
    return int(length - step)


@inlined
def _travel(floor: Tables, start: int, end: int, homeward: bool, trail: Trail | None) -> int:
    """Move a box along a shortest corridor route."""
    if trail is not None:
        _list_route(floor, start, end, trail)
    return route_length(floor, end if homeward else start, start if homeward else end)


@inlined
def _hop(floor: Tables, start: int, end: int, trail: Trail | None) -> int:
    """Move a box to a neighbouring spot."""
    if trail is not None:
        append_move(trail, floor.corridors.spots[start].cell, floor.corridors.spots[end].cell)
    return 1


@inlined
def _moves_left(floor: Tables, stand: int, access: int) -> int:
    """The fewest moves from a spot to an access point, were nothing in the way."""
    fewest = _FAR
    for direction in range(4):
        lane = floor.corridors.lanes[access, direction]
        if lane.door != NONE:
            fewest = min(fewest, route_length(floor, lane.door, stand) + lane.length)
    return fewest


@inlined
def _has_room(floor: Tables, way: Way) -> bool:
    lane = floor.corridors.lanes[way.slot, way.direction]
    return bool(floor.corridors.bays[lane.door, way.side].room >= lane.length)


@inlined
def _blockers(floor: Tables, grid: Array, origin: int, way: Way) -> int:
    count = 0
    for step in range(1, floor.corridors.lanes[way.slot, way.direction].length):
        count += _holds_box(grid, origin, _lane_cell(floor, way, step))
    return count


@inlined
def _holds_box(grid: Array, origin: int, cell: int) -> bool:
    return bool((grid[cell] >= 0) & (cell != origin))


@inlined
def _lane_cell(floor: Tables, way: Way, step: int) -> int:
    return way.slot + step * (DX[way.direction] + DY[way.direction] * floor.width)


@inlined
def _spot(floor: Tables, way: Way, place: int) -> int:
    door = floor.corridors.lanes[way.slot, way.direction].door
    return int(floor.corridors.places[floor.corridors.bays[door, way.side].first + place].spot)


@inlined
def _junction(floor: Tables, way: Way) -> int:
    return int(floor.corridors.spots[floor.corridors.lanes[way.slot, way.direction].door].junction)


@kernel
def _list_shunt(
    floor: Tables, way: Way, step: int, index: int, outwards: bool, trail: Trail
) -> None:
    places = floor.corridors.places
    junction = _junction(floor, way)
    start = trail.written[0]
    while index != NONE:
        parent = places[index].parent
        onto = junction if parent == NONE else places[parent].spot
        _hop(floor, places[index].spot, onto, trail)
        index = parent
    _list_route(floor, junction, floor.corridors.lanes[way.slot, way.direction].door, trail)
    _along_lane(floor, way, step, False, trail)
    if outwards:
        reverse_since(trail, start)


@kernel
def _list_route(floor: Tables, spot: int, end: int, trail: Trail) -> None:
    for left in range(route_length(floor, end, spot) - 1, -1, -1):
        for onto in floor.corridors.neighbours[spot]:
            if onto != NONE and route_length(floor, end, onto) == left:
                _hop(floor, spot, onto, trail)
                spot = onto
                break
