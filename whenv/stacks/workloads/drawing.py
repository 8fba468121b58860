"""From a workload's flow to an episode on a floor: its docks, its history and its opening stock."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import kernel
from whenv.core.limits import MAX_REQUESTS
from whenv.core.types import Array
from whenv.logs.flow.flow import Flow
from whenv.stacks.episodes import StackEpisode
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.instances import (
    DESTINATION,
    DUE,
    SIZE,
    checked_instance,
    checked_lots,
    checked_rows,
    first_shortage,
    shortage,
)
from whenv.stacks.limits import MAX_LOTS
from whenv.stacks.rules.state import ARRIVAL, DIRECTION, DOCK, LOT

StackWorkload = Callable[[Generator, StackFloor, float, int], Flow | tuple[Flow, int]]
"""From a generator, the floor, the share of it to fill and a number of requests, to a flow.

With the flow may come the request at which the episode starts. Those before it are its history.
"""


def draw_episode(
    workload: StackWorkload, rng: Generator, floor: StackFloor, fill: float, length: int
) -> StackEpisode:
    """An episode of `length` requests, or of as many as the workload has."""
    # Drawn first, so that the opening stock's places do not depend on the requests to come.
    order = rng.permutation(len(floor.stacks))
    drawn = workload(rng, floor, fill, length + 1)
    flow, start = drawn if isinstance(drawn, tuple) and len(drawn) == 2 else (drawn, 0)
    if not isinstance(flow, Flow) or not isinstance(start, int | np.integer):
        raise WhenvError(
            f"the workload returned a {type(drawn).__name__}: it must return a whenv.Flow, "
            "or one and the number of its requests that are history"
        )
    requests, lots, opening = checked_flow(flow, stop=start + length + 1)
    if not 0 <= start < len(requests):
        raise WhenvError(
            f"the flow has {len(requests)} requests, and none from {start} on: use a longer one"
        )
    _choose_docks(requests, lots, floor.in_docks, floor.out_docks, rng.random(len(requests)))
    np.maximum(lots[:, DUE] - start, 0, out=lots[:, DUE], where=lots[:, DUE] >= 0)
    on_hand = np.bincount(opening, minlength=len(lots))
    if (time := first_shortage(on_hand, requests[:start], 1)) != NONE:
        raise shortage(time, requests[time, LOT])
    stock = _lay_out(floor, order, on_hand, checked_lots(floor, lots)[:, SIZE])
    instance = checked_instance(floor, stock, requests[start:], lots, requests[:start])
    return StackEpisode(*instance, min(length, len(instance.requests)))


def checked_flow(flow: Flow, stop: int = MAX_REQUESTS) -> tuple[Array, Array, Array]:
    """Copies of a flow's requests up to `stop`, its lots and its stock, which name known lots."""
    rows = flow.requests[:stop] if isinstance(flow.requests, np.ndarray) else flow.requests
    requests = checked_rows("requests", rows, 3, "(lot, dock, direction)", 2 * MAX_REQUESTS)[:stop]
    lots = checked_rows("lots", flow.lots, 4, "(item, size, due, dock)", MAX_LOTS)
    boxes = np.reshape(flow.stock, (-1, 1))
    stock = checked_rows("stock", boxes, 1, "a lot for each box", MAX_REQUESTS).ravel()
    for named in (requests[:, LOT], stock):
        if len(named) and not 0 <= named.min() <= named.max() < len(lots):
            raise WhenvError(
                f"the flow names a lot that is not among its {len(lots)}: give a row of `lots` "
                "for each, numbered from 0"
            )
    return requests, lots, stock


@kernel
def _choose_docks(requests: Array, lots: Array, ins: Array, outs: Array, chances: Array) -> None:
    """Turn a flow's docks into a floor's. A departure that names none keeps to its lot's."""
    for lot in range(len(lots)):
        if lots[lot, DESTINATION] >= 0:
            lots[lot, DESTINATION] = outs[lots[lot, DESTINATION] % len(outs)]
    for time in range(len(requests)):
        rank, arrives = requests[time, DOCK], requests[time, DIRECTION] == ARRIVAL
        docks, announced = ins if arrives else outs, lots[requests[time, LOT], DESTINATION]
        if rank >= 0:
            requests[time, DOCK] = docks[rank % len(docks)]
        elif announced >= 0 and not arrives:
            requests[time, DOCK] = announced
        else:
            requests[time, DOCK] = docks[int(chances[time] * len(docks))]


def _lay_out(floor: StackFloor, order: Array, on_hand: Array, sizes: Array) -> Array:
    """Fill the stacks in the given order, lot by lot, from the largest boxes to the smallest."""
    lots = np.flatnonzero(on_hand)
    lots = lots[np.argsort(-sizes[lots], kind="stable")]
    needed = int(on_hand[lots] @ sizes[lots])
    stock = np.full((len(order), floor.capacity.max()), NONE, np.int32)
    filled = np.zeros((2, len(order)), np.int64)
    counts = np.stack([lots, on_hand[lots], sizes[lots]], axis=1)
    if not _fill_stacks(floor.capacity, order, counts, floor.places - needed, filled, stock):
        raise WhenvError(
            f"the opening stock does not fit: its {on_hand.sum():,} boxes need {needed:,} places, "
            f"and the floor has {floor.places:,}, in stacks of up to {floor.capacity.max()}. "
            "Use a larger floor, more levels or a lower `fill`"
        )
    return stock


@kernel
def _fill_stacks(
    capacity: Array, order: Array, counts: Array, spare: int, filled: Array, stock: Array
) -> bool:
    """A lot of several small boxes begins a new stack, as long as there are places to spare."""
    boxes, used, at = filled[0], filled[1], 0
    for row in range(len(counts)):
        lot, count, size = counts[row, 0], counts[row, 1], counts[row, 2]
        if row and size != counts[row - 1, 2]:
            at = 0
        room = capacity[order[at]] - used[order[at]]
        if size == 1 and count > 1 and used[order[at]] and room <= spare:
            at, spare = at + 1, spare - room
        for _ in range(count):
            while at < len(order) and used[order[at]] + size > capacity[order[at]]:
                at += 1
            if at == len(order):
                return False
            stock[order[at], boxes[order[at]]] = lot
            boxes[order[at]] += 1
            used[order[at]] += size
    return True
