"""The floor as the planner sees it: each box is known by the request at which it will leave.

That number is the box's *end*. A yard is one small array, so that a search can copy it. It does
not list the overflow: a box that is in no stack is there. Boxes of one lot may trade their ends.
"""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, kernel
from whenv.core.types import Array
from whenv.stacks.bounds.stays import pair_stays
from whenv.stacks.instances import SIZE, StackInstance
from whenv.stacks.rules.state import DOCK, Tables

BOXES, USED, SOONEST, FRONT, ENDS = range(5)
"""A stack's row: its boxes, their places, their least end, the front one's lot, and their ends."""
TIME, SOURCE = range(2)
"""The last row: the open request, and the stack that is being dug into or NONE."""
NEVER = 2**30
"""The least end in an empty stack."""


class Future(NamedTuple):
    """An episode. The ends of boxes that never leave are `len(dock)` or more."""

    dock: Array  # [request]
    end: Array  # [request] -> the end of its box, which for a departure is the request itself
    lot: Array  # [end]
    size: Array  # [end]
    through: Array  # [stack] -> the mean way between its door and the requests' docks


def foresee(tables: Tables, instance: StackInstance) -> tuple[Future, Array]:
    """What an instance will ask for, and the yard at its start."""
    stock, requests, length = instance.stock, instance.requests, len(instance.requests)
    stack, position = _last_to_leave_first(stock)
    stays = pair_stays(stock[stack, position], requests, len(instance.lots))
    end = np.arange(length, dtype=np.int32)
    end[stays.start[len(stack) :]] = stays.end[len(stack) :]
    lot = np.zeros(max(length, stays.end.max() + 1), np.int32)
    lot[stays.end] = stays.lot
    docks = np.ascontiguousarray(requests[:, DOCK])
    shares = np.bincount(docks, minlength=len(tables.gates)) / length
    future = Future(docks, end, lot, instance.lots[lot, SIZE], shares @ tables.ways[: len(shares)])

    yard = np.zeros((len(stock) + 1, ENDS + stock.shape[1]), np.int32)
    yard[stack, ENDS + position] = stays.end[: len(stack)]
    yard[:-1, BOXES], yard[-1, SOURCE] = (stock != NONE).sum(axis=1), NONE
    _recount_all(future, yard)
    return future, yard


def _last_to_leave_first(stock: Array) -> tuple[Array, Array]:
    """The opening boxes' stacks and positions. Covered boxes leave late, covering ones early."""
    stack, position = np.nonzero(stock != NONE)
    lot = stock[stack, position]
    run = np.cumsum((position == 0) | (lot != np.roll(lot, 1)))  # of one lot, in one stack
    back = np.arange(len(lot)) - position
    front = np.searchsorted(stack, stack, side="right") - 1
    order = np.lexsort((position, stack, run > run[back], run - run[front]))
    return stack[order], position[order]


@kernel
def _recount_all(future: Future, yard: Array) -> None:
    for stack in range(len(yard) - 1):
        recount(future, yard, stack)


@inlined
def recount(future: Future, yard: Array, stack: int) -> None:
    """Work out the head of a stack's row from its boxes."""
    used, soonest, lot = 0, NEVER, NONE
    for position in range(yard[stack, BOXES]):
        end = yard[stack, ENDS + position]
        used, soonest, lot = used + future.size[end], min(soonest, end), future.lot[end]
    yard[stack, USED], yard[stack, SOONEST], yard[stack, FRONT] = used, soonest, lot


@inlined
def is_take(future: Future, yard: Array) -> bool:
    """Whether the next step chooses the stack to take a box from."""
    takes: bool = yard[-1, SOURCE] == NONE and future.end[yard[-1, TIME]] == yard[-1, TIME]
    return takes


@inlined
def in_hand(tables: Tables, future: Future, yard: Array) -> tuple[int, int]:
    """The end of the box to be put down, and the row of `tables.ways` that it comes from."""
    time, source = yard[-1, TIME], yard[-1, SOURCE]
    if source == NONE:
        return future.end[time], future.dock[time]
    return yard[source, ENDS + yard[source, BOXES] - 1], tables.door[source]


@inlined
def frontmost(future: Future, yard: Array, stack: int, lot: int) -> int:
    """The position of a lot's frontmost box in a stack; NONE if it has none there."""
    position: int = yard[stack, BOXES] - 1
    while position >= 0 and future.lot[yard[stack, ENDS + position]] != lot:
        position -= 1
    return position


@inlined
def advance(tables: Tables, future: Future, yard: Array, stack: int) -> float:
    """Play a legal action as the env would, and give its cost."""
    time, source, cost = yard[-1, TIME], yard[-1, SOURCE], 0.0
    overflows = stack == len(tables.capacity)
    if not is_take(future, yard):
        end, origin = in_hand(tables, future, yard)
        distance = 0 if source == NONE else _lift(tables, future, yard, source)
        cost = tables.overflow
        if not overflows:
            distance += int(tables.ways[origin, stack]) + tables.depth[stack, yard[stack, USED]]
            cost = tables.lift + tables.travel * distance
            _put(future, yard, stack, end)
    elif overflows:
        cost = tables.overflow
    else:
        source = stack
        _make_wanted(future, yard, stack, time)

    if source != NONE and yard[source, FRONT] == future.lot[time]:
        distance = _lift(tables, future, yard, source) + int(tables.ways[future.dock[time], source])
        cost, source = cost + tables.lift + tables.travel * distance, NONE
    yard[-1, TIME], yard[-1, SOURCE] = time + (source == NONE), source
    return cost


@inlined
def _lift(tables: Tables, future: Future, yard: Array, stack: int) -> int:
    """Remove the front box, and give its distance from the door."""
    yard[stack, BOXES] -= 1
    yard[stack, ENDS + yard[stack, BOXES]] = 0  # So that equal yards have equal bytes.
    recount(future, yard, stack)
    return int(tables.depth[stack, yard[stack, USED]])


@inlined
def _put(future: Future, yard: Array, stack: int, end: int) -> None:
    """Boxes of its lot right behind it pass their earlier ends to the front."""
    at = ENDS + yard[stack, BOXES]
    while at > ENDS and future.lot[yard[stack, at - 1]] == future.lot[end]:
        if yard[stack, at - 1] > end:
            break
        yard[stack, at] = yard[stack, at - 1]
        at -= 1
    yard[stack, at] = end
    yard[stack, BOXES] += 1
    recount(future, yard, stack)


@inlined
def _make_wanted(future: Future, yard: Array, stack: int, time: int) -> None:
    """Let the lot's frontmost box in a stack trade ends with the box that was to leave now."""
    at = ENDS + frontmost(future, yard, stack, future.lot[time])
    if yard[stack, at] == time:
        return
    for other in range(len(yard) - 1):
        if yard[other, SOONEST] == time:
            for column in range(ENDS, ENDS + yard[other, BOXES]):
                if yard[other, column] == time:
                    yard[other, column] = yard[stack, at]
            recount(future, yard, other)
    yard[stack, at], yard[stack, SOONEST] = time, time
