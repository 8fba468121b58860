"""The list of unit moves that the slide planner writes, when it is asked for one."""

from typing import NamedTuple

from whenv.core.jit import inlined, inner
from whenv.core.types import Array


class Trail(NamedTuple):
    """A plan being written."""

    moves: Array  # [move] -> from cell, to cell
    written: Array  # [0] -> moves so far


@inlined
def append_move(trail: Trail, start: int, end: int) -> None:
    trail.moves[trail.written[0], 0] = start
    trail.moves[trail.written[0], 1] = end
    trail.written[0] += 1


@inner
def reverse_since(trail: Trail, start: int) -> None:
    """Reverse the moves since `start`, both in order and in direction."""
    moves, end = trail.moves, trail.written[0] - 1
    while start <= end:
        a, b, c, d = moves[start, 0], moves[start, 1], moves[end, 0], moves[end, 1]
        moves[start, 0], moves[start, 1], moves[end, 0], moves[end, 1] = d, c, b, a
        start += 1
        end -= 1
