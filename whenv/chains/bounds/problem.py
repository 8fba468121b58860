"""An instance as the bounds see it. Slots are numbered here, in the order of `floor.slots`."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from whenv.chains.bounds.corridors import LinkGraph, link_graph
from whenv.chains.rules.routes import flood
from whenv.core.cells import NONE, WALL
from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.grid.instances import checked_placement, checked_requests, next_requests

_MAX_WORK = 2**26  # Trips times cells. Above this, the arguments by rents are skipped.
_FEW_POINTS = 8  # With more, work for each pair of access points would be slow.
_SMALL_ATTIC = 2**10  # In cells. On a larger floor the graph of links is slow and adds little.


class Problem:
    """A checked instance, and the least travel between the cells of its floor.

    A *stay* is a box's time between two of its requests, before its first or after its last. Stay
    b is the first of box b, and stay `boxes + t` follows request t.
    """

    def __init__(
        self, floor: Floor, placement: ArrayLike, requests: ArrayLike, *, chains: bool = True
    ) -> None:
        if not isinstance(floor, Floor):
            raise WhenvError(f"{floor!r} is not a floor: give a Floor, such as env.unwrapped.floor")
        if not floor.digs:
            raise WhenvError(
                "this is a fleet's floor, and the optimum and the bound of chains say nothing of "
                "its ticks: whenv bench --env Fleet gives a fleet's bound. For chains on the same "
                'map, give Floor.from_map(str(floor), floor.kind, "slide")'
            )
        self.floor = floor
        self.y, self.x = np.divmod(floor.slot_indices.astype(np.int64), floor.width)
        self.start = np.searchsorted(floor.slot_indices, checked_placement(floor, placement))
        self.wanted, points = checked_requests(floor, len(self.start), requests).T.copy()
        # The slot that each request names, and all of those: an unused access point is a slot.
        self.targets = np.searchsorted(floor.slot_indices, floor.access_indices)[points]
        self.access = np.unique(self.targets)
        # For each stay, its first slot and the request that ends it: `len(wanted)` if none does.
        self.sources = np.concatenate([self.start, self.targets])
        self.ends = np.concatenate(next_requests(self.wanted, len(self.start)))
        self.has_few_points = len(self.access) <= _FEW_POINTS
        trips = len(self.start) + min(len(self.access) ** 2, len(self.wanted))
        self.is_small = trips * floor.ground.size <= _MAX_WORK
        self.slides_chains = chains and floor.motion == "slide" and len(self.x) > 1
        self._leaving: dict[int, Array] = {}
        self._arriving: dict[tuple[int, bool], Array] = {}

    @cached_property
    def graph(self) -> LinkGraph | None:
        """The graph of links for slide chains, or None if it does not apply or would be slow."""
        pays = self.is_small and self.has_few_points
        if len(self.access) == 1:
            pays = self.floor.ground.size <= _SMALL_ATTIC
        if pays and self.slides_chains:
            return link_graph(self.floor, tuple(self.access.tolist()))
        return None

    @cached_property
    def occupied(self) -> Array:
        """`[request]` -> whether its access point surely holds a box. All false without a graph."""
        sure: Array = np.append(self.targets[0] in self.start, np.diff(self.targets) == 0)
        return sure & (self.graph is not None)

    def l1(self, slot: int, others: Array | int | slice) -> Array:
        straight: Array = abs(self.x[others] - self.x[slot]) + abs(self.y[others] - self.y[slot])
        return straight

    def distances(self, cell: int) -> Array:
        """The least that a box travels between a cell of the floor and each slot, by any moves."""
        if self._neighbours is None:
            y, x = divmod(int(cell), self.floor.width)
            straight: Array = abs(self.x - x) + abs(self.y - y)
            return straight
        steps, queue = np.full((2, len(self._neighbours)), NONE, np.int32)
        flood(self._neighbours, int(cell), steps, queue)
        return steps[self.floor.slot_indices].astype(np.int64)

    def leaving(self, slot: int) -> Array:
        """The least that a box travels from this slot to each other while it is not wanted."""
        if slot in self._leaving:
            return self._leaving[slot]
        is_point = slot in self.access
        if is_point and self.graph is not None:
            found = self.graph.leaving(slot)
        else:
            found = self.distances(self.floor.slot_indices[slot])
        if is_point and self.is_small:
            self._leaving[slot] = found
        return found

    def arriving(self, point: int, *, occupied: bool) -> Array:
        """The least that a box travels from each slot until it is wanted at this access point."""
        if self.graph is None:
            return self.leaving(point)
        if (point, occupied) not in self._arriving:
            self._arriving[point, occupied] = self.graph.arriving(point, occupied=occupied)
        return self._arriving[point, occupied]

    @cached_property
    def _neighbours(self) -> Array | None:
        """`[cell, direction]` -> cell, or None if no wall is in the way. Slots count as open."""
        walls = self.floor.ground == WALL
        if self.floor.motion == "swap" or not walls.any():
            return None
        cells = np.arange(walls.size, dtype=np.int32).reshape(walls.shape)
        framed = np.pad(np.where(walls, NONE, cells), 1, constant_values=NONE)
        sides = framed[2:, 1:-1], framed[1:-1, 2:], framed[:-2, 1:-1], framed[1:-1, :-2]
        return np.stack(sides, axis=-1).reshape(-1, 4)
