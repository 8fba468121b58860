"""The floor of an attic or a warehouse."""

import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from whenv.core.cells import EMPTY
from whenv.core.errors import WhenvError, whole_number
from whenv.core.limits import MAX_ACCESS_POINTS, MAX_SIDE
from whenv.core.pickling import OwnsArrays, freeze
from whenv.core.registry import MOTION_RULES, load
from whenv.core.types import Array, Cell, Kind, Motion
from whenv.floors import layouts
from whenv.floors.arguments import access_points, check_names, checked_cells, checked_size
from whenv.floors.maps import read_map, write_map

DEFAULT_SIZES: dict[tuple[Kind, Motion], tuple[int, int]] = {
    ("attic", "swap"): (11, 11),
    ("attic", "slide"): (21, 21),
    ("warehouse", "swap"): (16, 15),
    ("warehouse", "slide"): (25, 16),
}


class MotionRules(Protocol):
    """What it costs to move boxes over a floor under its motion, by swaps or by slides."""

    @property
    def fetch_costs(self) -> Array: ...

    def chain_cost(self, grid: ArrayLike, chain: Sequence[Cell] | Array) -> int: ...


class Floor(OwnsArrays):
    """A grid of slots, corridors and walls, with its access points and its motion.

    This gives the paper's layout; `from_map` and `aisles` give others. Cells are `(x, y)`, with
    `y = 0` at the bottom. A floor never changes, and `str(floor)` is its map. It has the
    attributes `kind`, `motion`, `width`, `height` and `access`.

    Args:
        kind: An "attic" has one access point, and a "warehouse" several on its bottom row.
        motion: Under "swap" every cell is a slot. Under "slide" there are corridors.
        size: The width and height; by default those of the env with this kind and motion.
        access: The cells of the access points, or how many to spread along the bottom row. By
            default the centre of an attic, and four in a warehouse.

    Example:
        >>> print(Floor("warehouse", "swap", (5, 2), access=[(1, 0)]))
        ooooo
        oAooo
    """

    digs = True
    """True for chains, which dig boxes out by moving others. False where robots carry boxes."""

    def __init__(
        self,
        kind: Kind = "attic",
        motion: Motion = "swap",
        size: tuple[int, int] | None = None,
        access: Iterable[Cell] | int | None = None,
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
        access: Iterable[Cell] | int | None = None,
        *,
        depth: int = 1,
        length: int | None = None,
        motion: Motion = "slide",
    ) -> Self:
        """A warehouse of parallel aisles, running up from a cross aisle above the access points.

        Args:
            size: The width and height.
            access: The cells of the access points, or how many to spread along the bottom row.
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
        self.ground = np.array(ground, np.int32, order="C")
        self.access_indices = np.array([self.index(cell) for cell in access], np.int32)
        self.slot_indices = np.flatnonzero(ground == EMPTY).astype(np.int32)
        freeze(vars(self).values())
        if digs:  # Building the rules raises an error if boxes could not slide on this floor.
            _ = self.motion_rules
        return self

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        freeze(vars(self).values())

    @cached_property
    def motion_rules(self) -> MotionRules:
        rules: MotionRules = load(MOTION_RULES)(self)
        return rules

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
        return self.motion_rules.fetch_costs.reshape(self.ground.shape).copy()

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
        return self.motion_rules.chain_cost(grid, chain)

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
