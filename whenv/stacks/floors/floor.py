"""A floor whose boxes stand in stacks."""

import os
from functools import cached_property, lru_cache
from typing import Literal, Self, get_args

import numpy as np

from whenv.core.errors import WhenvError, unknown_name, whole_number
from whenv.core.limits import MAX_ACCESS_POINTS, MAX_SIDE
from whenv.core.types import Array, Cell
from whenv.floors.map_formats import PLAIN, Format, Symbols
from whenv.floors.maps import read_cells
from whenv.stacks.floors.lines import ARROWS, find_lines
from whenv.stacks.floors.ways import UNREACHED, road_distances
from whenv.stacks.limits import MAX_DISTANCE, MAX_LEVELS, MAX_PLACES, MAX_STACK_PLACES, MAX_STACKS

Reach = Literal["side", "top"]

_SLOTS, _DOCKS = ["o", *ARROWS], ["I", "O", "A"]
_SYMBOLS = Symbols(
    own=Format("map", {symbol: symbol for symbol in (*_SLOTS, *_DOCKS, ".", "#")}),
    slapstack=PLAIN.slapstack._replace(cells=PLAIN.slapstack.cells | {"-3": "I", "-4": "O"}),
)


class StackFloor:
    """A floor on which boxes stand in stacks. It cannot be changed, and equal floors compare equal.

    Args:
        map: Text, top row first, or its path: `o` slot, `.` corridor, `#` wall, and the docks `I`
            (in), `O` (out) and `A` (both). `^ v < >` are slots that point to their door.
            slapstack's layouts are read too.
        levels: How many places a slot holds, one above the other.
        reach: "side" for a forklift: a straight line of slots that opens on a corridor is one
            stack. "top" for a crane: each slot is a stack.

    Attributes:
        docks: Their cells `(x, y)`, numbered from the bottom row up and from left to right.
        in_docks: The numbers of the docks at which boxes arrive.
        out_docks: The numbers of those by which they leave.
        stacks: Each stack's cells, back first. Stacks are numbered as docks are, by their front.
        doors: The cell from which each stack is reached. From the top, that is its own.
        capacity: Each stack's places.
        symbols: The map, as an array `[y, x]`.

    Example:
        >>> floor = whenv.StackFloor("#ooo#\\n#ooo#\\nI...O", levels=2)
        >>> floor.stacks[0], floor.capacity.tolist(), floor.docks
        (((1, 2), (1, 1)), [4, 4, 4], ((0, 0), (4, 0)))
    """

    def __init__(self, map: str | os.PathLike[str], levels: int = 1, reach: Reach = "side") -> None:
        if not isinstance(reach, str) or reach not in get_args(Reach):
            raise unknown_name("reach", reach, get_args(Reach))
        self.levels, self.reach = whole_number("levels", levels, 1, MAX_LEVELS), reach
        read_cells(map, _SYMBOLS, self._lay_out)

    @classmethod
    def bay(cls, stacks: int, tiers: int) -> Self:
        """One row of a container yard, reached from the top, with a dock at its left end.

        Args:
            stacks: How many stand in the row.
            tiers: How many places each has.

        Returns:
            The floor.

        Example:
            >>> print(whenv.StackFloor.bay(4, tiers=3))
            Aoooo
        """
        stacks = whole_number("stacks", stacks, 1, MAX_SIDE - 1)
        return cls("A" + "o" * stacks, whole_number("tiers", tiers, 1, MAX_LEVELS), "top")

    def _lay_out(self, form: Format, symbols: Array) -> None:
        self.symbols = _frozen(symbols)
        self.height, self.width = symbols.shape
        self.docks, slots = _marked(symbols, _DOCKS), np.isin(symbols, _SLOTS)
        marks = np.array([symbols[y, x] for x, y in self.docks], str)
        self.in_docks = _frozen(np.flatnonzero(marks != "O"))
        self.out_docks = _frozen(np.flatnonzero(marks != "I"))
        for what, found, fits in (
            ("slot", slots.any(), "o"),
            ("dock where boxes arrive", len(self.in_docks), "IA"),
            ("dock where boxes leave", len(self.out_docks), "OA"),
        ):
            if not found:
                marked = " or ".join(filter(None, map(form.mark, fits)))
                raise WhenvError(f"the {form.name} has no {what}: mark a cell with {marked}")
        _check_limit(len(self.docks), MAX_ACCESS_POINTS, "docks", "join some of them")
        _check_limit(slots.sum() * self.levels, MAX_PLACES, "places", "use fewer slots or levels")

        if self.reach == "top":
            lines = [(cell, [cell]) for cell in _marked(symbols, _SLOTS)]
        else:
            lines = find_lines(symbols, self._reached_road())
        _check_limit(len(lines), MAX_STACKS, "stacks", "use fewer and larger ones")
        self.doors = tuple(door for door, _ in lines)
        self.stacks = tuple(tuple(cells) for _, cells in lines)
        self.capacity = _frozen(np.array([*map(len, self.stacks)], np.int32) * self.levels)
        largest = int(self.capacity.max())
        _check_limit(largest, MAX_STACK_PLACES, "places in a stack", "use shorter lines")
        counted = "places, if each stack is counted as large as the largest"
        _check_limit(len(lines) * largest, MAX_PLACES, counted, "shorten the longest lines")

    def _reached_road(self) -> Array:
        """`[y, x]` -> whether a forklift can get there from the docks."""
        road = np.isin(self.symbols, [".", *_DOCKS])
        steps = np.full(road.shape, UNREACHED)
        steps[road] = road_distances(road, [self.docks[0]], np.argwhere(road)[:, ::-1])[0]
        reached: Array = steps != UNREACHED
        if apart := [(x, y) for x, y in self.docks if not reached[y, x]]:
            raise WhenvError(
                f"no corridor joins the dock at {self.docks[0]} and the dock at {apart[0]}: "
                'draw one between them, remove a dock, or use reach="top"'
            )
        # No way between two cells is longer than theirs through the first dock.
        farthest = int(steps[reached].max())
        _check_limit(farthest, MAX_DISTANCE // 2, "steps from a dock to a cell", "add a short cut")
        return reached

    @property
    def places(self) -> int:
        """How many the stacks hold in all."""
        return int(self.capacity.sum())

    @cached_property
    def depth(self) -> Array:
        """`[stack, place]` -> the distance from the door. Place 0 is at the back, at the bottom.

        Past the last place of a stack it is 0, and there is at least one such column.
        """
        above = self.capacity[:, None] - 1 - np.arange(self.capacity.max() + 1)
        depth = above if self.reach == "top" else above // self.levels + 1
        return _frozen(np.maximum(depth, 0).astype(np.int32))

    @property
    def ways(self) -> tuple[Array, Array]:
        """`[origin, stack]` -> the distance to the stack's door, and each door's row in that.

        The first origins are the docks.
        """
        return _ways(self)

    @cached_property
    def _text(self) -> str:
        return "\n".join(map("".join, self.symbols[::-1].tolist()))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return (
            f"<StackFloor {self.width}x{self.height}: {len(self.stacks):,} stacks, "
            f"{self.places:,} places, reached from the {self.reach}>"
        )

    def __reduce__(self) -> tuple[type[Self], tuple[str, int, Reach]]:
        return type(self), (self._text, self.levels, self.reach)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StackFloor) and self.__reduce__()[1] == other.__reduce__()[1]

    def __hash__(self) -> int:
        return hash(self.__reduce__()[1])


@lru_cache(maxsize=4)
def _ways(floor: StackFloor) -> tuple[Array, Array]:
    """They take seconds on a large floor, and equal floors share them."""
    rows = {door: row for row, door in enumerate(dict.fromkeys(floor.doors), len(floor.docks))}
    origins, doors = [*floor.docks, *rows], np.array(floor.doors)
    if floor.reach == "side":
        ways = road_distances(np.isin(floor.symbols, [".", *_DOCKS]), origins, doors)
    else:
        ways = np.empty((len(origins), len(doors)), np.uint16)
        for row, (x, y) in zip(ways, origins, strict=True):
            row[:] = abs(doors[:, 0] - x) + abs(doors[:, 1] - y)
    return _frozen(ways), _frozen(np.array([rows[door] for door in floor.doors], np.int32))


def _marked(symbols: Array, marks: list[str]) -> tuple[Cell, ...]:
    return tuple((x, y) for y, x in np.argwhere(np.isin(symbols, marks)).tolist())


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _check_limit(count: int, limit: int, what: str, way_out: str) -> None:
    if count > limit:
        raise WhenvError(f"the floor has {count:,} {what}, and the limit is {limit:,}: {way_out}")
