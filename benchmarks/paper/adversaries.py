"""Instances built to hurt Block-LRU."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import whenv
from benchmarks.paper.runs import Case, l1
from whenv.chains.containers import diamonds, quadtree
from whenv.core.cells import EMPTY
from whenv.core.types import Array, Cell, Kind, Motion, Observation

OFF_PATH = -1
_LAPS = 10
_REQUESTS = 1000


def hostile_floor(kind: Kind, motion: Motion, side: int) -> whenv.Floor:
    """A square. A warehouse has two access points side by side, astride a high quadtree border."""
    border = 2 ** (side.bit_length() - 2)
    access = [(border, 0), (border - 1, 0)] if kind == "warehouse" else None
    return whenv.Floor(kind, motion, (side, side), access)


def containers(floor: whenv.Floor, point: int) -> Array:
    """`[cell]` -> the rank of its container among those of an access point, or `OFF_PATH`."""
    if floor.kind == "attic":
        return diamonds(floor).ravel()
    level, square = quadtree(floor)
    return np.where(square == floor.access[point][0] >> level, level, OFF_PATH).ravel()


def cycles(floor: whenv.Floor) -> Iterator[Case]:
    """On a full floor, request in turn a few more boxes than the first containers hold.

    Every request then evicts from all of them, and fetches from the far edge of the next one. With
    four `sectors` the slots take turns so that each link crosses to the opposite quarter.
    """
    slots, rank = floor.slot_indices, containers(floor, 0)[floor.slot_indices]
    groups = [slots[rank == each] for each in np.unique(rank[rank != OFF_PATH])]
    for count in range(1, len(groups)):
        for sectors in {1, min(4, len(groups[count]))}:
            inner = [_take_turns(floor, groups[k], sectors, k) for k in range(count + 1)]
            inner[-1] = inner[-1][:sectors]
            # Of the boxes never yet requested, the one with the highest id is evicted first.
            cycled = np.concatenate([turns[::-1] for turns in inner])
            where = np.concatenate([cycled, np.setdiff1d(slots, cycled)])
            wanted = np.resize(np.arange(len(cycled))[::-1], max(_REQUESTS, _LAPS * len(cycled)))
            yield Case(floor, np.array(floor.cells(where)), np.column_stack([wanted, 0 * wanted]))


def _take_turns(floor: whenv.Floor, slots: Array, sectors: int, rank: int) -> Array:
    """A container's slots, far ones first and sector by sector, half a turn on for odd ranks."""
    x, y = (np.array(floor.cells(slots)) - floor.access[0]).T
    sector = np.argsort(np.argsort(np.arctan2(y, x), kind="stable")) * sectors // len(slots)
    far_first = np.lexsort((-abs(x) - abs(y), sector))
    sector = sector[far_first]
    turn = np.arange(len(slots)) - np.searchsorted(sector, sector)
    ordered: Array = slots[far_first][np.lexsort(((sector + 2 * rank) % sectors, turn))]
    return ordered


def shuttle(floor: whenv.Floor) -> Case:
    """One box goes to and fro between two access points whose containers are all full.

    Its slot is in no container of the other point, so every chain climbs to the top of the floor.
    One slot, in no container of either, is empty.
    """
    slots, home = floor.slot_indices, floor.access_indices[1]
    unused = slots[np.maximum(containers(floor, 0), containers(floor, 1))[slots] == OFF_PATH]
    empty = unused[np.argmin(l1(floor, unused, np.full_like(unused, home)))]
    where = np.append(home, np.setdiff1d(slots, [home, empty]))
    return Case(floor, np.array(floor.cells(where)), np.resize([(0, 0), (0, 1)], (_REQUESTS, 2)))


class ToEmptySlot:
    """The answer to `shuttle`: the first displaced box takes the empty slot. From then on every
    request finds its access point empty."""

    def __init__(self, env: Any) -> None:
        self._floor: whenv.Floor = env.unwrapped.floor

    def plan(self, observation: Observation) -> list[Cell]:
        box, point = observation["request"][0]
        origin, access = (observation["grid"] == box).argmax(), self._floor.access_indices[point]
        (empty,) = np.flatnonzero(observation["grid"] == EMPTY).tolist()
        return self._floor.cells([origin, access] if empty == access else [origin, access, empty])
