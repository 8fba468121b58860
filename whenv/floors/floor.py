"""The floor of an attic or a warehouse."""

import math
import os
import threading
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from whenv.chains.checks import checked_chain
from whenv.chains.corridors import no_corridors, survey
from whenv.chains.rules.links import chain_cost, exchange_costs
from whenv.chains.rules.tables import Corridors, Tables, new_routes
from whenv.core.cells import EMPTY, NONE
from whenv.core.errors import WhenvError, whole_number
from whenv.core.limits import MAX_ACCESS_POINTS, MAX_SIDE
from whenv.core.pickling import OwnsArrays
from whenv.core.types import Array, Cell, Kind, Motion
from whenv.floors import layouts
from whenv.floors.arguments import access_points, check_names, checked_cells, checked_size
from whenv.floors.maps import check_size, read_map, write_map

DEFAULT_SIZES: dict[tuple[Kind, Motion], tuple[int, int]] = {
    ("attic", "swap"): (11, 11),
    ("attic", "slide"): (21, 21),
    ("warehouse", "swap"): (16, 15),
    ("warehouse", "slide"): (25, 16),
}

_COSTED_PAIRS = 2**22


class Costs(NamedTuple):
    """What plain exchanges between slots and access points cost when every slot is full."""

    fetch: Array  # [cell] -> the mean cost of the first link from there: R
    par: float  # the mean exchange
    costliest: int  # the costliest one


class Floor(OwnsArrays):
    """A grid of slots, corridors and walls, with its access points and its motion.

    This gives the paper's layout; `from_map` and `aisles` give others. Cells are `(x, y)`, with
    `y = 0` at the bottom. A floor never changes, and `str(floor)` is its map. It has the
    attributes `kind`, `motion`, `width`, `height` and `access`.

    Args:
        kind: An "attic" has one access point, and a "warehouse" several on its bottom row.
        motion: Under "swap" every cell is a slot. Under "slide" there are corridors.
        size: The width and height; by default those of the env with this kind and motion.
        access: The cells of the access points; by default the centre, or four along the bottom.

    Example:
        >>> print(Floor("warehouse", "swap", (5, 2), access=[(1, 0)]))
        ooooo
        oAooo
    """

    digs = True
    """Whether chains are played on it. They are not on the floor of a fleet's env."""

    def __init__(
        self,
        kind: Kind = "attic",
        motion: Motion = "swap",
        size: tuple[int, int] | None = None,
        access: Iterable[Cell] | None = None,
    ) -> None:
        check_names(kind, motion)
        width, height = checked_size(DEFAULT_SIZES[kind, motion] if size is None else size)
        points = access_points(kind, width, height, access)
        self._lay(kind, motion, layouts.paper_ground(kind, motion, width, height, points), points)

    @classmethod
    def from_map(cls, source: str | os.PathLike[str], kind: Kind, motion: Motion) -> Self:
        """Read a map, in whenv's symbols or those of RWARE, MovingAI or slapstack.

        Args:
            source: The text, or its file. `o` is a slot, `A` an access point, `.` corridor and `#`
                a wall.
            kind: "attic" or "warehouse".
            motion: "swap" or "slide".

        Returns:
            The floor, whose access points count from the bottom, left to right.

        Example:
            >>> Floor.from_map("oo#\\nAoA", "warehouse", "swap").access
            ((0, 0), (2, 0))
        """
        check_names(kind, motion)
        return cls.__new__(cls)._lay(kind, motion, *read_map(source))

    @classmethod
    def aisles(
        cls,
        size: tuple[int, int],
        access: Iterable[Cell] | None = None,
        *,
        depth: int = 1,
        length: int | None = None,
        motion: Motion = "slide",
    ) -> Self:
        """A warehouse of parallel aisles, running up from a cross aisle above the access points.

        Args:
            size: The width and height.
            access: The cells of the access points; by default four along the bottom.
            depth: How many slots deep a rack is. Racks stand back to back.
            length: After how many slots a cross aisle cuts the racks; by default never.
            motion: "swap" or "slide".

        Returns:
            The floor.

        Example:
            >>> str(Floor.aisles((7, 4), access=[(3, 0)])).split()
            ['.......', '.oo.oo.', '.......', '...A...']
        """
        check_names("warehouse", motion)
        width, height = checked_size(size)
        slots = layouts.aisles(
            width,
            height,
            whole_number("depth", depth, 1, MAX_SIDE),
            height if length is None else whole_number("length", length, 1, MAX_SIDE),
        )
        points = access_points("warehouse", width, height, access)
        return cls.__new__(cls)._lay("warehouse", motion, layouts.ground(slots, points), points)

    def _lay(
        self, kind: Kind, motion: Motion, ground: Array, access: list[Cell], digs: bool = True
    ) -> Self:
        if len(access) > MAX_ACCESS_POINTS:
            raise WhenvError(
                f"{len(access):,} access points are too many: the limit is {MAX_ACCESS_POINTS:,}"
            )
        self.kind, self.motion, self.digs = kind, motion, digs
        self.height: int = ground.shape[0]
        self.width: int = ground.shape[1]
        self.access = tuple(access)
        self.ground = np.ascontiguousarray(ground, np.int32)
        self.access_indices = np.array([self.index(cell) for cell in access], np.int32)
        self.slot_indices = np.flatnonzero(ground == EMPTY).astype(np.int32)
        if digs:  # A fleet's floor need not suit the slide planner.
            _ = self._corridors
        return self

    @cached_property
    def _corridors(self) -> Corridors | None:
        return survey(self.ground, self.access_indices) if self.motion == "slide" else None

    def renumbered(self, access: Iterable[Cell]) -> Self:
        """The same floor, with its access points in this order."""
        if sorted(points := checked_cells("access", access)) != sorted(self.access):
            raise WhenvError(f"{points} are not this floor's access points, {list(self.access)}")
        return type(self).__new__(type(self))._lay(self.kind, self.motion, self.ground, points)

    @cached_property
    def slots(self) -> tuple[Cell, ...]:
        """The cells where a box may rest, in the order of their indices."""
        return tuple(self.cells(self.slot_indices))

    def index(self, cell: Cell) -> int:
        """From a cell to its index, which is also the action that chooses it.

        Args:
            cell: Its `(x, y)`.

        Returns:
            `y * width + x`.

        Example:
            >>> Floor(size=(5, 5)).index((1, 2))
            11
        """
        return cell[1] * self.width + cell[0]

    def cells(self, indices: Iterable[int]) -> list[Cell]:
        """From indices, such as the legal actions, to cells.

        Args:
            indices: Each `y * width + x`.

        Returns:
            Their `(x, y)`.

        Example:
            >>> Floor(size=(5, 5)).cells([11])
            [(1, 2)]
        """
        return [(int(index) % self.width, int(index) // self.width) for index in indices]

    @property
    def fetch_costs(self) -> Array:
        """Each slot's R, as a new (H, W) array with 0 where there is no slot.

        R is the cost of the link from the slot to an access point on a full floor, as a mean over
        the access points.
        """
        return self.costs.fetch.reshape(self.ground.shape).copy()

    def chain_cost(self, grid: ArrayLike, chain: Sequence[Cell] | Array) -> int:
        """What the env would charge for a chain.

        Args:
            grid: The `grid` of an observation of this floor.
            chain: Its `(x, y)` cells: the origin, the access point, and on to its end.

        Returns:
            The moves of all its boxes.

        Example:
            >>> Floor("attic", "swap", (3, 1)).chain_cost([[0, 1, -1]], [(0, 0), (1, 0), (2, 0)])
            2
        """
        boxes = np.asarray(grid)
        fits = boxes.shape == self.ground.shape and boxes.dtype.kind in "iu"
        if not fits or np.any(np.minimum(boxes.astype(np.int64), EMPTY) != self.ground):
            raise WhenvError(
                f"this is no grid of the {self.width}x{self.height} floor, with its boxes on "
                "slots: give an observation's 'grid'"
            )
        flat = np.minimum(boxes, 0).astype(np.int32).ravel()
        cells = np.array(checked_chain(self.width, flat, chain), np.int64)
        if (access := cells[min(1, len(cells) - 1)]) not in self.access_indices:
            raise WhenvError(
                f"bad chain: its second cell, {self.cells([access])[0]}, is no access point"
            )
        return chain_cost(self.shared_tables(), flat, cells, None)

    def tables(self) -> Tables:
        """The floor for the compiled rules, with a route cache of its own."""
        corridors = self._corridors or no_corridors()
        return Tables(
            width=self.width,
            slide=self.motion == "slide",
            ground=self.ground.ravel(),
            xy=self._xy,
            access=self.access_indices,
            corridors=corridors,
            routes=new_routes(len(corridors.spots)),
        )

    def shared_tables(self) -> Tables:
        """The same, with one cache for all callers in this thread."""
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
        return np.indices(self.ground.shape, np.int32)[::-1].reshape(2, -1).copy()

    @cached_property
    def costs(self) -> Costs:
        """Over all pairs of slot and access point, or past four million, some of the points."""
        tables, slots = self.tables(), self.slot_indices
        full = np.where(tables.ground == EMPTY, 0, tables.ground).astype(np.int32)
        stride = math.ceil(len(self.access) / max(4, _COSTED_PAIRS // len(slots)))
        points = self.access_indices[stride // 2 :: stride]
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
        x, y = np.array(self.access).T
        across = np.abs(np.arange(self.width)[:, None] - x).mean(axis=1)
        up = np.abs(np.arange(self.height)[:, None] - y).mean(axis=1)
        return np.asarray(np.add.outer(up, across).ravel(), np.float32)

    @cached_property
    def depths(self) -> Array:
        """`[cell]` -> the share of the slots that are cheaper to fetch from."""
        fetch, slots = self.costs.fetch, self.slot_indices
        return (np.searchsorted(np.sort(fetch[slots]), fetch) / len(slots)).astype(np.float32)

    @cached_property
    def digging(self) -> Array:
        """`[cell]` -> the moves that clear and refill a slot's shortest shaft on a full floor."""
        slots, moves = self.slot_indices, np.zeros(self.ground.size, np.float32)
        if self._corridors is not None and len(slots) > 1:
            shafts = self._corridors.shafts[slots]
            blockers = np.where(shafts["door"] == NONE, len(moves), shafts["length"]).min(1) - 1
            moves[slots] = blockers * (2 * blockers + 4)
        return moves

    def __str__(self) -> str:
        return write_map(self.ground, self.access)

    def __repr__(self) -> str:
        return (
            f"<Floor: {self.kind}, {self.motion}, {self.width}x{self.height}, "
            f"{len(self.slot_indices)} slots, access {list(self.access)}>"
        )

    def _repr_png_(self) -> bytes:
        from whenv.floors.picture import picture  # Matplotlib is too slow to load with the package.

        return picture(self.ground, self.access, repr(self)[1:].partition(", access")[0])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Floor) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[object, ...]:
        return self.kind, self.motion, self.width, self.access, self.ground.tobytes()


def usual_boxes(slots: int) -> int:
    """The boxes that fill a floor to 90%."""
    return max(1, slots * 9 // 10)


def smallest_square(kind: Kind, motion: Motion, access: Iterable[Cell] | None, boxes: int) -> Floor:
    """The smallest square floor that holds `boxes` at 90% fill."""
    given = None if access is None else checked_cells("access", access)
    side = max(math.isqrt(boxes), 3 if motion == "slide" else 1)
    side = max([side, *(max(cell) + 1 for cell in given or [])])
    while True:
        check_size(side, side)
        ground = layouts.paper_ground(
            kind, motion, side, side, access_points(kind, side, side, given)
        )
        if np.count_nonzero(ground == EMPTY) * 9 // 10 >= boxes:
            return Floor(kind, motion, (side, side), given)
        side += 1
