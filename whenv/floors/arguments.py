"""The arguments of a floor, checked and completed."""

from numbers import Integral
from typing import Any, get_args

import numpy as np

from whenv.core.errors import WhenvError, unknown_name, whole_number
from whenv.core.limits import MAX_ACCESS_POINTS, MAX_SIDE
from whenv.core.types import Cell, Kind, Motion
from whenv.floors.maps import check_size


def check_names(kind: str, motion: str) -> None:
    for what, name, known in (("kind", kind, Kind), ("motion", motion, Motion)):
        if name not in get_args(known):
            raise unknown_name(what, name, get_args(known))


def checked_size(size: Any) -> tuple[int, int]:
    if np.asarray(size, object).shape != (2,):
        raise WhenvError(f"size={size!r} is not a size: give (width, height), such as (11, 11)")
    width = whole_number("size: width", size[0], 1, MAX_SIDE)
    height = whole_number("size: height", size[1], 1, MAX_SIDE)
    check_size(width, height)
    return width, height


def checked_cells(name: str, cells: Any) -> list[Cell]:
    try:
        array = np.atleast_2d(list(cells))
    except (TypeError, ValueError):
        array = np.zeros(0)
    if array.shape[1:] != (2,) or array.dtype.kind not in "iu":
        raise WhenvError(f"{name}={cells!r} is not a list of cells: give one such as [(5, 0)]")
    return [(x, y) for x, y in array.tolist()]


def checked_access(access: Any) -> tuple[list[Cell] | int | None, int]:
    """`access` as cells or as a count, and the least side of a square floor that it fits."""
    if access is None:
        return None, 1
    if isinstance(access, Integral):
        count = whole_number("access", access, 1, MAX_ACCESS_POINTS)
        return count, count
    cells = checked_cells("access", access)
    return cells, max((max(cell) + 1 for cell in cells), default=1)


def access_points(kind: Kind, width: int, height: int, access: Any) -> list[Cell]:
    """The cells for `access`. A count is spread evenly along the bottom row."""
    points = checked_access(access)[0]
    if kind == "attic" and points in (None, 1):
        return [(width // 2, height // 2)]
    if isinstance(points, int) and points > width:
        raise WhenvError(
            f"{points} access points do not fit in a row of {width} cells: use fewer, or a wider "
            "floor"
        )
    if not isinstance(points, list):
        count = points or 4
        points = sorted({((2 * i + 1) * width // (2 * count), 0) for i in range(count)})
    if kind == "attic" and len(points) != 1:
        raise WhenvError(
            f"an attic has one access point, not {len(points)}: use a warehouse or a floor map"
        )
    for x, y in points:
        if not (0 <= x < width and 0 <= y < height):
            raise WhenvError(
                f"access point ({x}, {y}) is off this {width}x{height} floor: "
                f"x runs from 0 to {width - 1} and y from 0 to {height - 1}"
            )
        if kind == "warehouse" and y != 0:
            raise WhenvError(
                f"access point ({x}, {y}) is off the bottom row: a warehouse needs y = 0. "
                "A floor map can put access points anywhere"
            )
    if len(set(points)) < len(points):
        twice = next(cell for cell in points if points.count(cell) > 1)
        raise WhenvError(f"access point {twice} is repeated: give each cell once")
    return points
