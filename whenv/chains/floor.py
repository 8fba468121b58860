"""A floor as chains use it: its tables for the kernels, and what moving boxes over it costs."""

import math
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from whenv.chains.checks import checked_chain
from whenv.chains.corridors import no_corridors, survey
from whenv.chains.rules.links import chain_cost, exchange_costs
from whenv.chains.rules.tables import Tables, new_routes
from whenv.core.cells import EMPTY, NONE
from whenv.core.errors import WhenvError
from whenv.core.pickling import OwnsArrays
from whenv.core.types import Array, Cell
from whenv.floors.floor import Floor

_COSTED_PAIRS = 2**22


class Costs(NamedTuple):
    """What plain exchanges between slots and access points cost when every slot is full."""

    fetch: Array  # [cell] -> the mean cost of the first link from there: R
    par: float  # the mean exchange
    costliest: int  # the costliest one


class ChainFloor(OwnsArrays):
    """What chains need to know of a `Floor`. Under slide, a floor with buried slots is refused."""

    def __init__(self, floor: Floor) -> None:
        self._ground = floor.ground.copy()  # Kernels are compiled for writable arrays.
        self._access, self._slots = floor.access_indices.copy(), floor.slot_indices.copy()
        self._corridors = survey(self._ground, self._access) if floor.motion == "slide" else None

    @property
    def fetch_costs(self) -> Array:
        return self.costs.fetch

    def chain_cost(self, grid: ArrayLike, chain: Sequence[Cell] | Array) -> int:
        boxes, (height, width) = np.asarray(grid), self._ground.shape
        fits = boxes.shape == self._ground.shape and boxes.dtype.kind in "iu"
        if not fits or np.any(np.minimum(boxes.astype(np.int64), EMPTY) != self._ground):
            raise WhenvError(
                f"this is no grid of the {width}x{height} floor, with its boxes on "
                "slots: give an observation's 'grid'"
            )
        flat = np.minimum(boxes, 0).astype(np.int32).ravel()
        cells = np.array(checked_chain(width, flat, chain), np.int64)
        if (access := cells[min(1, len(cells) - 1)]) not in self._access:
            y, x = divmod(int(access), width)
            raise WhenvError(f"bad chain: its second cell, {(x, y)}, is no access point")
        return chain_cost(self.shared_tables(), flat, cells, None)

    def tables(self) -> Tables:
        """The floor for the compiled rules, with a route cache of its own."""
        corridors = self._corridors or no_corridors()
        return Tables(
            width=self._ground.shape[1],
            slide=self._corridors is not None,
            ground=self._ground.ravel(),
            xy=self._xy,
            access=self._access,
            corridors=corridors,
            routes=new_routes(len(corridors.spots)),
        )

    def shared_tables(self) -> Tables:
        """Like `tables`, but with one route cache for all callers in this thread."""
        if not hasattr(self._local, "tables"):
            self._local.tables = self.tables()
        tables: Tables = self._local.tables
        return tables

    @cached_property
    def _local(self) -> threading.local:
        return threading.local()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_local"}

    @cached_property
    def _xy(self) -> Array:
        return np.indices(self._ground.shape, np.int32)[::-1].reshape(2, -1).copy()

    @cached_property
    def costs(self) -> Costs:
        """The costs over all pairs of slot and access point, or over a sample past four million."""
        tables, slots = self.tables(), self._slots
        full = np.where(tables.ground == EMPTY, 0, tables.ground).astype(np.int32)
        stride = math.ceil(len(self._access) / max(4, _COSTED_PAIRS // len(slots)))
        points = self._access[stride // 2 :: stride]
        fetch, total, costliest = np.zeros(len(full)), 0, 0
        for access in points.tolist():
            fetches, exchanges = np.zeros((2, len(full)), np.int64)
            exchange_costs(tables, full, access, fetches, exchanges)
            fetch += fetches
            total += int(exchanges.sum())
            costliest = max(costliest, int(exchanges.max()))
        mean_fetch = (fetch / len(points)).astype(np.float32)
        return Costs(mean_fetch, total / (len(points) * len(slots)), costliest)

    @cached_property
    def distances(self) -> Array:
        """`[cell]` -> the mean ℓ1 distance to the access points."""
        (height, width), (x, y) = self._ground.shape, self._xy[:, self._access]
        across = np.abs(np.arange(width)[:, None] - x).mean(axis=1)
        up = np.abs(np.arange(height)[:, None] - y).mean(axis=1)
        return np.asarray(np.add.outer(up, across).ravel(), np.float32)

    @cached_property
    def depths(self) -> Array:
        """`[cell]` -> the share of the slots that are cheaper to fetch from."""
        fetch, slots = self.costs.fetch, self._slots
        return (np.searchsorted(np.sort(fetch[slots]), fetch) / len(slots)).astype(np.float32)

    @cached_property
    def digging(self) -> Array:
        """`[cell]` -> the moves that clear and refill a slot's shortest shaft on a full floor."""
        slots, moves = self._slots, np.zeros(self._ground.size, np.float32)
        if self._corridors is not None and len(slots) > 1:
            shafts = self._corridors.shafts[slots]
            blockers = np.where(shafts["door"] == NONE, len(moves), shafts["length"]).min(1) - 1
            moves[slots] = blockers * (2 * blockers + 4)
        return moves


def chain_floor(floor: Floor) -> ChainFloor:
    return cast(ChainFloor, floor.motion_rules)
