"""Where each place is drawn. Points are complex numbers, `x + y * 1j` in cells of the board.

From above, a forklift's stack is its line of slots, cut into a slice for each place, and a crane's
stack is its cell, cut likewise from the bottom up. A single row under a crane is a bay, and is seen
from the side, with a cell for each place.
"""

import numpy as np

from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.render.snapshot import Move

_BREADTH = 0.84  # Of a stack, in cells.
_CURVE = np.linspace(0, 1, 24)


class Geometry:
    def __init__(self, floor: StackFloor) -> None:
        self.from_side = floor.reach == "top" and floor.height == 1
        self.shape = floor.width, floor.levels + 1 if self.from_side else floor.height
        self.docks = _points(floor.docks)
        backs = _points([cells[0] for cells in floor.stacks])
        if floor.reach == "side":
            doors = _points(floor.doors)
            lengths = abs(doors - backs)
            self.forward = (doors - backs) / lengths
            self._bends = doors + 0.5 * self.forward
        else:
            lengths = np.full(len(backs), floor.levels if self.from_side else 1)
            self.forward = np.full(len(backs), 1j)
            self._bends = backs + 1j * (lengths + 0.8) * self.from_side
        self._starts = backs - 0.42 * self.forward
        self._steps = self.forward * (lengths - 0.16) / floor.capacity
        self.overflow = complex(self.shape[0] - 1, self.shape[1] - 1)

    def corners(self, stacks: Array, places: Array, sizes: Array) -> tuple[Array, Array]:
        """Two opposite corners of each box, from its stack, its first place and its size."""
        across = 0.5j * _BREADTH * self.forward[stacks]
        start = self._starts[stacks] + places * self._steps[stacks]
        return start - across, start + sizes * self._steps[stacks] + across

    def path(self, move: Move, size: int) -> Array:
        """Points along a curve that leaves and enters stacks by their doors."""
        start, out = self._end(move.source, move.source_place, size, move.dock)
        end, into = self._end(move.target, move.target_place, size, move.dock)
        t, rest = _CURVE, 1 - _CURVE
        curve: Array = rest**3 * start + 3 * rest * t * (rest * out + t * into) + t**3 * end
        return curve

    def _end(self, stack: int, place: int, size: int, dock: int) -> tuple[complex, complex]:
        """One end of a move, and the point that the curve heads for from there."""
        if stack == NONE:
            above = 1j * (self.shape[1] - 1) * self.from_side
            return self.docks[dock], self.docks[dock] + above
        if place == NONE:
            return self.overflow, self.overflow
        middle = self._starts[stack] + (place + size / 2) * self._steps[stack]
        return middle, self._bends[stack]


def _points(cells: object) -> Array:
    points: Array = np.array(cells) @ np.array([1, 1j])
    return points
