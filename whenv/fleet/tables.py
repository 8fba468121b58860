"""A fleet's tables, and the trip times that scale its rewards and limits."""

import threading
from typing import NamedTuple

import numpy as np

from whenv.core.cells import CORRIDOR, NONE
from whenv.core.errors import WhenvError
from whenv.core.interrupts import interruptible
from whenv.fleet.roads import storage_slots, survey_roads
from whenv.fleet.rules.state import Tables
from whenv.fleet.rules.travel import fill_tables
from whenv.floors.floor import Floor


class Trips(NamedTuple):
    """The ticks of a lone robot's trip: drive empty from one slot to another, lift, drive to an
    access point, pick, drive back and lower. Each of the three legs starts on its best axis."""

    mean: float
    longest: int
    longest_leg: int


_KEPT_BYTES = 2**30
_BYTES_A_PAIR, _BYTES_BESIDES = 12, 2**20  # For a slot and a cell; and for all the small tables.
_kept: dict[tuple[Floor, int], tuple[Tables, Trips]] = {}
_lock = threading.Lock()


def fleet_tables(floor: Floor, turn: int, lift: int, pick: int) -> tuple[Tables, Trips]:
    (tables, driving), handling = _kept_tables(floor, turn), 2 * lift + pick
    trips = driving._replace(mean=driving.mean + handling, longest=driving.longest + handling)
    return tables._replace(lift=lift, pick=pick, trip=trips.longest), trips


def _kept_tables(floor: Floor, turn: int) -> tuple[Tables, Trips]:
    """They take seconds to make on a large floor, so an env, its policies and the next share them.

    Those that were used longest ago are dropped to make room. The latest stay, however large.
    """
    with _lock:
        if (found := _kept.pop((floor, turn), None)) is None:
            while _kept and sum(_bytes(each) for each, _ in (*_kept, (floor, turn))) > _KEPT_BYTES:
                del _kept[next(iter(_kept))]
            found = _new_tables(floor, turn)
        _kept[floor, turn] = found
        return found


def _bytes(floor: Floor) -> int:
    return _BYTES_A_PAIR * len(floor.slot_indices) * floor.ground.size + _BYTES_BESIDES


def _new_tables(floor: Floor, turn: int) -> tuple[Tables, Trips]:
    roads, slots, access = survey_roads(floor), storage_slots(floor), floor.access_indices
    cells, places = floor.ground.size, len(slots) + len(access)
    point, place = np.full((2, cells), NONE, np.int32)
    point[access] = np.arange(len(access))
    place[np.concatenate([slots, access])] = np.arange(places)
    tables = Tables(
        width=floor.width,
        turn=turn,
        lift=0,
        pick=0,
        trip=0,
        loop=int(np.count_nonzero((roads.ground == CORRIDOR) & (roads.depth == 0))),
        **roads._asdict(),
        slots=slots,
        access=access.copy(),
        point=point,
        place=place,
        travel=np.empty((2, places, cells), np.uint16),
        to_go=np.empty((2, places, cells, 2), np.uint16),
        fetch=np.zeros(cells, np.float32),
    )
    if not interruptible(lambda: fill_tables(tables)):
        raise WhenvError(
            f"with turn={turn} a way across this floor takes over 32,000 ticks, which is the "
            "limit: use shorter turns or a smaller floor"
        )
    tables.fetch[slots] = tables.travel[1, len(slots) :][:, slots].mean(axis=0)
    return tables, _plain_trips(tables)


def _plain_trips(tables: Tables) -> Trips:
    slots, count = tables.slots, len(tables.slots)
    empty = (row[slots] for row in tables.travel[0, :count])
    sums, longest = np.array([(row.sum(), row.max()) for row in empty], np.int64).T
    loaded = tables.travel[1, count:][:, slots].astype(np.int64)
    return Trips(
        float(sums.sum() / max(1, count * (count - 1)) + 2 * loaded.mean()),
        int((longest + 2 * loaded.max(axis=0)).max()),
        int(max(longest.max(), loaded.max())),
    )
