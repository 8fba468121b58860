"""The compiled loops of the synthetic flows."""

import heapq

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import builder, inlined
from whenv.core.types import Array
from whenv.stacks.rules.state import ARRIVAL, DEPARTURE, DIRECTION, DOCK, LOT


@inlined
def _write(requests: Array, time: int, lot: int, dock: int, direction: int) -> int:
    """Add a request if there is room for it, and give the time of the next."""
    if time < len(requests):
        requests[time, LOT], requests[time, DOCK], requests[time, DIRECTION] = lot, dock, direction
    return time + 1


@builder
def reorder(
    stock: Array, batch: Array, low: Array, demand: Array, most: int, count: int, chances: Array
) -> tuple[Array, Array]:
    """Requests, and each lot's item. The first lots are the opening stock, one for each item.

    `demand` is cumulative, and `chances` has a number from 0 to 1 for each request. An item whose
    stock is down to `low` waits in line for its `batch`, which arrives once the floor has room.
    """
    items = len(batch)
    requests = np.empty((count, 3), np.int32)
    lot_items, left = np.arange(items + count), np.zeros(items + count, np.int64)
    newer = np.full(items + count, NONE)  # [lot] -> its item's next lot
    oldest, newest = np.arange(items), np.arange(items)
    for item in stock:
        left[item] += 1
    on_hand, total, lots, time = left[:items].copy(), len(stock), items, 0
    line, served = [item for item in range(items) if on_hand[item] <= low[item]], 0

    while time < count:
        if served < len(line) and total + batch[line[served]] <= most:
            item = line[served]
            served += 1
            lot_items[lots], left[lots], newer[newest[item]] = item, batch[item], lots
            newest[item] = lots
            for _ in range(batch[item]):
                time = _write(requests, time, lots, NONE, ARRIVAL)
            lots, total = lots + 1, total + batch[item]
            on_hand[item] += batch[item]
            if on_hand[item] <= low[item]:
                line.append(item)
            continue
        item = min(np.searchsorted(demand, chances[time] * demand[-1]), items - 1)
        while on_hand[item] == 0:  # A customer who finds none takes the next item.
            item = (item + 1) % items
        while left[oldest[item]] == 0:
            oldest[item] = newer[oldest[item]]
        time = _write(requests, time, oldest[item], NONE, DEPARTURE)
        left[oldest[item]] -= 1
        on_hand[item] -= 1
        total -= 1
        if on_hand[item] == low[item]:
            line.append(item)
    return requests, lot_items[:lots]


@builder
def admit(
    comes: Array, goes: Array, sizes: Array, opening: int, most: int, count: int
) -> tuple[Array, Array, Array]:
    """Requests for boxes with these times of arrival and departure, within `most` places.

    The first `opening` boxes are there already. A box that finds no room is dropped, and the others
    are numbered as lots. Also gives each lot's box, and the requests at which it comes and leaves.
    Past the last request, the second is estimated. There are too few requests if the boxes run out.
    """
    requests = np.empty((count, 3), np.int32)
    boxes, spans = np.empty(len(comes), np.int64), np.zeros((len(comes), 2))
    leaving = [(0.0, 0) for _ in range(0)]
    used = lots = time = box = 0
    now = 0.0
    while time < count and box < len(comes):
        if leaving and leaving[0][0] < comes[box]:
            now, lot = heapq.heappop(leaving)
            spans[lot, 1] = time
            time = _write(requests, time, lot, NONE, DEPARTURE)
            used -= sizes[boxes[lot]]
            continue
        if used + sizes[box] <= most:
            heapq.heappush(leaving, (goes[box], lots))
            now, boxes[lots], spans[lots, 0] = comes[box], box, time
            if box >= opening:
                time = _write(requests, time, lots, NONE, ARRIVAL)
            used, lots = used + sizes[box], lots + 1
        box += 1
    for when, lot in leaving:
        spans[lot, 1] = time + 2 * (when - now)  # A unit of time has an arrival and a departure.
    return requests[:time], boxes[:lots], spans[:lots]


@builder
def send_and_return(wanted: Array, boxes: int, away: int, way_back: Array, count: int) -> Array:
    """Each row of box and dock sends that box out. Beyond `away`, the longest gone returns.

    A row whose box is out already gives no departure, but brings a return forward. So each row
    gives a request.
    """
    requests = np.empty((count, 3), np.int32)
    is_out, gone = np.zeros(boxes, np.bool_), np.empty(len(wanted), np.int64)
    sent = returned = time = 0
    for row in range(len(wanted)):
        box, was_out = wanted[row, 0], is_out[wanted[row, 0]]
        if not was_out:
            time = _write(requests, time, box, wanted[row, 1], DEPARTURE)
            is_out[box], gone[sent] = True, row
            sent += 1
        if was_out or sent - returned > away:
            box, dock = wanted[gone[returned], 0], wanted[gone[returned], 1]
            time = _write(requests, time, box, way_back[dock], ARRIVAL)
            is_out[box] = False
            returned += 1
    return requests[: min(time, count)]
