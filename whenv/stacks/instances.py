"""What an episode is made of, and the checks in front of the kernels."""

from typing import Any, NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import kernel
from whenv.core.limits import MAX_REQUESTS
from whenv.core.types import Array
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.limits import MAX_LOTS
from whenv.stacks.rules.state import ARRIVAL, DIRECTION, DOCK, LOT

ITEM, SIZE, DUE, DESTINATION = range(4)
"""The columns of a lot."""
MAX_NUMBER = 2**31 - 1

_REQUEST = "(lot, dock, direction), such as [(0, 0, 1), (0, 0, -1)]"
_LOT = "(item, size, due, dock), such as [(0, 1, -1, -1)]"


class StackInstance(NamedTuple):
    """An episode of stacks. Its fields are the options of `reset` that play it again.

    Attributes:
        stock: `[stack, position]` -> the lot of a box at the start, back first, and then -1.
        requests: Rows of lot, dock and direction: 1 for an arrival, -1 for a departure.
        lots: Rows of item, size, due request and dock, with -1 for what is not announced.
        history: The requests that came before. Policies have seen them, and they cost nothing.
    """

    stock: Array
    requests: Array
    lots: Array
    history: Array


def checked_instance(
    floor: StackFloor, stock: Any, requests: Any, lots: Any = None, history: Any = None
) -> StackInstance:
    """Int32 copies of what a user or a workload gave, if the episode can happen on this floor."""
    stock = checked_stock(floor, stock)
    requests = checked_rows("requests", requests, 3, _REQUEST, MAX_REQUESTS)
    history = checked_rows("history", () if history is None else history, 3, _REQUEST, MAX_REQUESTS)
    if len(requests) == 0:
        raise WhenvError(f"the list of requests is empty: give at least one {_REQUEST}")
    highest = int(max(stock.max(), requests[:, LOT].max(), history[:, LOT].max(initial=0)))
    if highest >= MAX_LOTS:
        raise WhenvError(
            f"there is a lot {highest:,}, and the limit is {MAX_LOTS:,} lots: number them from 0"
        )
    lots = _own_items(highest + 1) if lots is None else checked_lots(floor, lots)
    if highest >= len(lots):
        raise WhenvError(
            f"there is a lot {highest}, but `lots` has {len(lots)} rows: give a row for each lot"
        )
    used = np.where(stock == NONE, 0, lots[stock, SIZE]).sum(axis=1)
    if (over := used > floor.capacity).any():
        raise _overfull(floor, stack := int(over.argmax()), used[stack])

    for name, rows in (("request", requests), ("history's request", history)):
        _check_requests(floor, name, rows)
    on_hand = np.bincount(stock[stock != NONE], minlength=len(lots))
    if (time := first_shortage(on_hand.copy(), requests, 1)) != NONE:
        raise shortage(time, requests[time, LOT])
    if (time := first_shortage(on_hand, history, -1)) != NONE:
        raise WhenvError(
            f"the history's request {time} brings a box of lot {history[time, LOT]} that neither "
            "leaves nor is in the stock: the stock must be what the history leaves behind"
        )
    return StackInstance(stock, requests, lots, history)


def checked_rows(name: str, rows: Any, width: int, form: str, limit: int) -> Array:
    try:
        array = np.asarray(rows)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.shape in ((0,), (0, width)):
        return np.zeros((0, width), np.int32)
    if array.shape[1:] != (width,) or array.dtype.kind not in "iu":
        raise WhenvError(f"`{name}` is not a list of rows of {width} whole numbers: give {form}")
    if len(array) > limit:
        raise WhenvError(f"`{name}` has {len(array):,} rows, and the limit is {limit:,}: use fewer")
    if array.dtype != np.int32 and max(-int(array.min()), int(array.max())) > MAX_NUMBER:
        raise WhenvError(f"`{name}` has a number above {MAX_NUMBER:,}: number things from 0")
    return np.array(array, np.int32, order="C")


def checked_lots(floor: StackFloor, lots: Any) -> Array:
    table = checked_rows("lots", lots, 4, _LOT, MAX_LOTS)
    item, size, due, dock = table.T
    largest, exits = int(floor.capacity.max()), floor.out_docks.tolist()
    no_exit = dock != NONE
    if no_exit.any():
        no_exit &= ~np.isin(dock, exits)
    for wrong, values, fault in (
        (item < 0, item, "has the item {}: number items from 0"),
        (size < 1, size, "has boxes of size {}: a box fills 1 place or more"),
        (
            size > largest,
            size,
            f"has boxes of size {{}}, larger than every stack: the largest has {largest} places. "
            "Use more levels, deeper stacks or smaller sizes",
        ),
        (due < NONE, due, "is due at request {}: give 0 or more, or -1 if it is not announced"),
        (no_exit, dock, f"is to leave by dock {{}}, which is no way out: use {exits}, or -1"),
    ):
        if wrong.any():
            lot = int(wrong.argmax())
            raise WhenvError(f"lot {lot} {fault.format(values[lot])}")
    return table


def shortage(time: int, lot: int) -> WhenvError:
    return WhenvError(
        f"request {time} takes a box of lot {lot}, but none is there: a box cannot leave before "
        "it arrives. Put its arrival first, or put it in the stock"
    )


@kernel
def first_shortage(on_hand: Array, requests: Array, step: int) -> int:
    """The first request that leaves a lot with less than nothing, or NONE. Changes `on_hand`.

    With a `step` of -1 the requests are undone, from the last to the first.
    """
    for count in range(len(requests)):
        time = count if step > 0 else len(requests) - 1 - count
        on_hand[requests[time, LOT]] += step * requests[time, DIRECTION]
        if on_hand[requests[time, LOT]] < 0:
            return time
    return NONE


def _own_items(count: int) -> Array:
    lots = np.full((count, 4), (0, 1, NONE, NONE), np.int32)
    lots[:, ITEM] = np.arange(count)
    return lots


def checked_stock(floor: StackFloor, stock: Any) -> Array:
    """From a list of lots for each stack, or from the padded array that an instance holds."""
    padded = np.full((len(floor.stacks), floor.capacity.max()), NONE, np.int32)
    if stock is None:
        return padded
    if isinstance(stock, np.ndarray) and (stock.shape, stock.dtype) == (padded.shape, np.int32):
        taken = stock != NONE
        if stock.min() >= NONE and not (taken[:, 1:] > taken[:, :-1]).any():
            return np.array(stock, order="C")
    try:
        stacks = [np.asarray(lots) for lots in stock]
    except (TypeError, ValueError):
        stacks = [np.asarray(None)]
    if any(lots.ndim != 1 or (len(lots) and lots.dtype.kind not in "iu") for lots in stacks):
        raise WhenvError(
            "`stock` is not a list of lots for each stack: give one such as [[0, 1], [], [2]]"
        )
    if len(stacks) != len(padded):
        raise WhenvError(
            f"the stock has {len(stacks)} stacks, but the floor has {len(padded)}: "
            "give a list for each, and [] for an empty one"
        )
    for stack, lots in enumerate(stacks):
        boxes = np.flatnonzero(lots != NONE).max(initial=NONE) + 1
        if boxes > floor.capacity[stack]:
            raise _overfull(floor, stack, boxes)
        if boxes and not 0 <= lots[:boxes].min() <= lots[:boxes].max() < MAX_LOTS:
            raise WhenvError(
                f"stack {stack} of the stock has a lot that is out of range: "
                f"number lots from 0 to {MAX_LOTS - 1:,}"
            )
        padded[stack, :boxes] = lots[:boxes]
    return padded


def _overfull(floor: StackFloor, stack: int, places: int) -> WhenvError:
    return WhenvError(
        f"the stock does not fit: stack {stack} has {floor.capacity[stack]} places, and its boxes "
        f"need {places}. Move some to another stack, or use more levels"
    )


def _check_requests(floor: StackFloor, name: str, requests: Array) -> None:
    ins, outs = floor.in_docks, floor.out_docks
    allowed = np.zeros((len(floor.docks), 2), bool)
    allowed[ins, 0] = allowed[outs, 1] = True
    if (time := _first_impossible(requests, allowed)) == NONE:
        return
    lot, dock, direction = requests[time].tolist()
    if lot < 0:
        raise WhenvError(f"{name} {time} has the lot {lot}: number lots from 0")
    if abs(direction) != 1:
        raise WhenvError(
            f"{name} {time} has the direction {direction}: give 1 to arrive, or -1 to leave"
        )
    verb, docks = ("arrive", ins) if direction == ARRIVAL else ("leave", outs)
    raise WhenvError(
        f"in {name} {time} a box is to {verb} at dock {dock}, where none can: "
        f"on this floor, boxes {verb} at the docks {docks.tolist()}"
    )


@kernel
def _first_impossible(requests: Array, allowed: Array) -> int:
    for time in range(len(requests)):
        dock, direction = requests[time, DOCK], requests[time, DIRECTION]
        if requests[time, LOT] < 0 or abs(direction) != 1 or not 0 <= dock < len(allowed):
            return time
        if not allowed[dock, int(direction != ARRIVAL)]:
            return time
    return NONE
