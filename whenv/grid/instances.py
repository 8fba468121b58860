"""An instance of the problem: where the boxes start, and what is requested."""

from typing import Any, NamedTuple

import numpy as np

from whenv.core.cells import CORRIDOR, EMPTY
from whenv.core.errors import WhenvError
from whenv.core.limits import MAX_REQUESTS
from whenv.core.types import Array
from whenv.floors.floor import Floor


class Instance(NamedTuple):
    placement: Array  # [box] -> x, y
    requests: Array  # [time] -> box, index of an access point


def checked_placement(floor: Floor, placement: Any) -> Array:
    """The index of each box's cell."""
    cells = integer_pairs("placement", placement, "an (x, y) for each box")
    if len(cells) == 0:
        raise WhenvError("the placement is empty: give an (x, y) for each box")
    x, y = cells.T
    if (outside := (x < 0) | (x >= floor.width) | (y < 0) | (y >= floor.height)).any():
        box = outside.argmax()
        raise WhenvError(
            f"the placement puts box {box} at ({x[box]}, {y[box]}), off this "
            f"{floor.width}x{floor.height} floor: choose from floor.slots"
        )
    if (on_no_slot := floor.ground[y, x] != EMPTY).any():
        box = on_no_slot.argmax()
        what = "corridor" if floor.ground[y[box], x[box]] == CORRIDOR else "wall"
        raise WhenvError(
            f"the placement puts box {box} on the {what} at ({x[box]}, {y[box]}): "
            "choose from floor.slots"
        )
    indices: Array = (y * floor.width + x).astype(np.int32)
    if (repeated := np.bincount(indices) > 1).any():
        first, second = np.flatnonzero(indices == repeated.argmax())[:2]
        raise WhenvError(
            f"the placement repeats the cell ({x[first]}, {y[first]}), for boxes {first} and "
            f"{second}: give each box a slot of its own"
        )
    return indices


def checked_requests(floor: Floor, boxes: int, requests: Any) -> Array:
    """The requests as an int32 array."""
    if hasattr(requests, "__len__") and len(requests) > MAX_REQUESTS + 1:
        raise WhenvError(f"{len(requests):,} requests are too many: the limit is {MAX_REQUESTS:,}")
    pairs = integer_pairs(
        "requests", requests, "a (box, index of an access point) for each request"
    )
    for column, (what, count) in enumerate((("box", boxes), ("access point", len(floor.access)))):
        values = pairs[:, column].view(np.uint64)  # Negative ones wrap round to the top.
        if len(values) and values.max() >= count:
            time = np.argmax(values >= count)
            raise WhenvError(
                f"request {time} names {what} {pairs[time, column]}, which does not exist: "
                f"choose from 0 to {count - 1}"
            )
    return pairs.astype(np.int32)


def integer_pairs(name: str, value: Any, wanted: str) -> Array:
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.zeros(1)
    if array.shape in ((0,), (0, 2)):
        return np.zeros((0, 2), np.int64)
    if array.shape[1:] != (2,) or array.dtype.kind not in "iu":
        raise WhenvError(f"the {name} must be pairs of integers: give {wanted}")
    return array.astype(np.int64, copy=False)


def next_requests(wanted: Array, boxes: int) -> tuple[Array, Array]:
    """When each box is first wanted, and after each request, when its box is wanted again.

    A box that is not wanted (again) gets `len(wanted)`.
    """
    order = np.argsort(wanted, kind="stable")
    again = wanted[order[1:]] == wanted[order[:-1]]
    after = np.full(len(wanted), len(wanted), np.int64)
    after[order[:-1][again]] = order[1:][again]
    first = np.full(boxes, len(wanted), np.int64)
    np.minimum.at(first, wanted, np.arange(len(wanted)))
    return first, after
