"""Survey a floor for the slide planner: its corridors, shafts, doors and bays."""

import numpy as np

from whenv.chains.rules.routes import flood
from whenv.chains.rules.tables import BAY, PLACE, SHAFT, SPOT, Corridors
from whenv.core.cells import CORRIDOR, DX, DY, EMPTY, NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import builder, kernel
from whenv.core.types import Array


def no_corridors() -> Corridors:
    """Empty tables of the right types, for swap motion."""
    return Corridors(
        np.zeros(0, SPOT),
        np.zeros((0, 4), np.int32),
        np.zeros((0, 4), SHAFT),
        np.zeros((0, 4), BAY),
        np.zeros(0, PLACE),
    )


def survey(ground: Array, access: Array) -> Corridors:
    """The tables for `ground[y, x]`, or an error that names a slot which boxes cannot use."""
    spot_of, neighbours = _number(_main_corridor(ground, access))
    spots = np.zeros(len(neighbours), SPOT)
    spots["cell"] = np.flatnonzero(spot_of != NONE)
    shafts = _shafts(ground, access, spot_of)
    _require(ground, shafts["door"] != NONE, "reached", _UNREACHED)

    reached = shafts[shafts["door"] != NONE]
    longest = np.zeros(len(spots), np.int32)
    np.maximum.at(longest, reached["door"], reached["length"])
    bays = np.zeros((len(spots), 4), BAY)
    places = np.zeros(4 * int(longest.sum() + np.count_nonzero(longest)), PLACE)
    _lay_out_bays(spots, neighbours, longest, bays, places)

    room = np.append(bays["room"].max(axis=1), 0)  # A shaft with no door has no room.
    shafts[room[shafts["door"]] < shafts["length"]] = (NONE, 0)
    _require(ground, shafts["door"] != NONE, "dug out", _BURIED)
    return Corridors(spots, neighbours, shafts, bays, places)


_UNREACHED = (
    "no straight line of slots leads from it to the corridor that serves the first access point. "
    "Open a corridor to it, or make it a wall"
)
_BURIED = (
    "its corridor has no room for two boxes to pass and to park those in the way. "
    "Lengthen or widen the corridor, or use a larger floor"
)


def _require(ground: Array, usable: Array, verb: str, advice: str) -> None:
    slots = ground.ravel() == EMPTY
    failed = np.flatnonzero(slots & ~usable.any(axis=1))
    if len(failed) and slots.sum() > 1:  # On a floor of one slot nothing ever moves.
        y, x = divmod(int(failed[0]), ground.shape[1])
        raise WhenvError(f"under slide motion the slot at ({x}, {y}) cannot be {verb}: {advice}")


def _main_corridor(ground: Array, access: Array) -> Array:
    """The largest connected corridor with a door of the first access point: the only one used."""
    spot_of, neighbours = _number(ground == CORRIDOR)
    queue = np.empty(len(neighbours), np.int32)
    main = np.zeros(0, np.int32)
    for door in _shafts(ground, access, spot_of)["door"][access[0]].tolist():
        if door != NONE:
            size = flood(neighbours, door, np.full(len(neighbours), NONE, np.int32), queue)
            if size > len(main):
                main = queue[:size].copy()
    return np.isin(spot_of, main)


def _number(corridor: Array) -> tuple[Array, Array]:
    """The spot of each cell, and each spot's neighbours."""
    spot_of = np.full(corridor.shape, NONE, np.int32)
    y, x = np.nonzero(corridor)
    spot_of[y, x] = np.arange(len(y))
    padded = np.pad(spot_of, 1, constant_values=NONE)
    beside = [padded[y + 1 + dy, x + 1 + dx] for dx, dy in zip(DX, DY, strict=True)]
    return spot_of, np.stack(beside, axis=1)


def _shafts(ground: Array, access: Array, spot_of: Array) -> Array:
    """Each slot's four shafts. A shaft runs through slots only, never through an access point."""
    passable = ground == EMPTY
    passable.flat[access] = False
    shafts = np.zeros((*ground.shape, 4), SHAFT)
    shafts["door"] = NONE
    for direction in range(4):
        # Turn the arrays so that each row's shafts continue in the row before it.
        turns = (2, 1, 0, 3)[direction]
        rows, spots, through = (
            np.rot90(array, turns) for array in (shafts[..., direction], spot_of, passable)
        )
        door, length = rows["door"], rows["length"]
        for row in range(1, len(rows)):
            door[row] = np.where(through[row - 1], door[row - 1], spots[row - 1])
            length[row] = np.where(through[row - 1], length[row - 1], 0) + 1
    shafts[(shafts["door"] == NONE) | (ground != EMPTY)[..., None]] = (NONE, 0)
    return shafts.reshape(-1, 4)


@builder
def _lay_out_bays(
    spots: Array, neighbours: Array, longest: Array, bays: Array, places: Array
) -> None:
    """Give each door a junction, and a bay for each side of it, as large as its shafts need."""
    seen = np.full(len(spots), NONE, np.int64)
    first = 0
    for door in range(len(spots)):
        if longest[door] == 0:
            continue
        junction, behind, spots[door].reach = _find_junction(neighbours, door)
        spots[door].junction = junction
        for side in range(4):
            wait = neighbours[junction, side]
            if wait in (NONE, behind):
                continue
            seen[junction] = seen[wait] = first
            if behind != NONE:
                seen[behind] = first
            places[first].spot, places[first].steps, places[first].parent = wait, 1, NONE
            room = _fill_bay(neighbours, junction, seen, places, first, longest[door])
            bays[door, side].first, bays[door, side].room = first, room
            first += 1 + room


@kernel
def _find_junction(neighbours: Array, door: int) -> tuple[int, int, int]:
    """Walk out of a dead end. Returns where the way forks, the spot before it, and the steps."""
    spot, behind, steps = door, NONE, 0
    while True:
        ways, onward = 0, NONE
        for other in neighbours[spot]:
            if other != NONE and other != behind:
                ways, onward = ways + 1, other
        if ways != 1:
            return spot, behind, steps
        spot, behind, steps = onward, spot, steps + 1


@kernel
def _fill_bay(
    neighbours: Array, junction: int, seen: Array, places: Array, first: int, wanted: int
) -> int:
    """List parking places breadth first, so that filling them from the last never blocks a way."""
    room = 0
    for head in range(wanted):
        if head > room:
            break
        parent = first + head if head else NONE
        for spot in neighbours[places[parent].spot if head else junction]:
            if spot != NONE and seen[spot] != first and room < wanted:
                seen[spot] = first
                room += 1
                place = places[first + room]
                place.spot, place.parent = spot, parent
                place.steps = places[parent].steps + 1 if head else 1
    return room
