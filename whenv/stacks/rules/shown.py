"""The state view's arrays: written from the state, and read back into one.

Lots and items have numbers without bound, and those numbers may give away the future. So the view
numbers them anew at each step, in the order in which it comes to them: the shown requests first,
then the stacks.
"""

from typing import Any, NamedTuple

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, kernel, pinned
from whenv.core.types import Array
from whenv.stacks.rules.boxes import frontmost, height, push
from whenv.stacks.rules.opening import clear_floor, weigh_exits
from whenv.stacks.rules.seen import ahead, heat, held
from whenv.stacks.rules.state import (
    DIRECTION,
    DOCK,
    LOT,
    RELOCATE,
    STORE,
    TAKE,
    State,
    Tables,
)

LOT_COLUMNS = (
    *("item", "size", "due", "dock", "boxes", "age", "ahead", "boxes to come"),
    *("item's boxes", "item's departures", "item's idle time", "item's last dock"),
)
DEMAND_COLUMNS = (
    *("fast heat", "heat", "slow heat", "held"),
    *("log stay", "variance of log stay", "in turn", "same dock"),
)
LONGEST_TIME = 2**28
LARGEST_SUM = 1e18

FAULTS = (
    "",
    "its clock, its exits or its overflow is out of range",
    "a row of its lots or its demand is out of range",
    "its stock does not match its lots and its heights",
    "a request is out of range",
    "its choice does not match its request and its source",
)
_COUNTS, _LOTS, _STOCK, _REQUEST, _CHOICE = range(1, len(FAULTS))


class ShownArrays(NamedTuple):
    """The first axis of every array is the lane."""

    choice: Array  # STORE, TAKE or RELOCATE
    clock: Array  # requests served, and requests of history
    demand: Array  # [lot] -> DEMAND_COLUMNS, which are its item's
    exits: Array  # [dock] -> departures so far
    height: Array  # [stack] -> places used
    lots: Array  # [lot] -> LOT_COLUMNS; the item is NONE in unused rows
    overflow: Array  # boxes in it
    request: Array  # [1 + lookahead] -> LOT, DOCK, DIRECTION
    source: Array  # the stack that is being dug into, or NONE
    stock: Array  # [stack, position] -> lot, back first, then NONE


@pinned
@kernel
def show(tables: Tables, state: State, start: int, stop: int, row: int, out: ShownArrays) -> None:
    """Write a range of lanes to `out`, the first to its `row`."""
    for lane in range(start, stop):
        _show_lane(tables, state, lane, out, row + lane - start)


@inner
def _show_lane(tables: Tables, state: State, lane: int, out: ShownArrays, row: int) -> None:
    progress, lots = state.progress[lane], out.lots[row]
    out.choice[row], out.overflow[row, 0] = progress.choice, progress.overflow
    out.source[row, 0] = progress.source
    out.clock[row, 0], out.clock[row, 1] = progress.served, progress.history
    for dock in range(len(tables.gates)):
        out.exits[row, dock] = state.exits[lane, dock] - tables.gates[dock, 1]

    count = 0
    for ahead_by in range(state.shown.shape[1]):
        request = out.request[row, ahead_by]
        request[LOT], count = _number(state, lane, state.shown[lane, ahead_by, LOT], lots, count)
        request[DOCK] = state.shown[lane, ahead_by, DOCK]
        request[DIRECTION] = state.shown[lane, ahead_by, DIRECTION]
    for stack in range(len(tables.capacity)):
        out.height[row, stack] = height(tables, state, lane, stack)
        for position in range(state.stock.shape[2]):
            lot = state.stock[lane, stack, position]
            out.stock[row, stack, position], count = _number(state, lane, lot, lots, count)

    # Until now, a row of `lots` has held only the true lot. Its last column keeps the true item.
    items = 0
    for number in range(count):
        lot = lots[number, 0]
        item = state.items[lane, state.lots[lane, lot].item]
        if item.number == NONE:
            item.number, items = items, items + 1
        _describe(tables, state, lane, lot, lots[number], out.demand[row, number])
        state.lots[lane, lot].number, lots[number, -1] = NONE, state.lots[lane, lot].item
    for number in range(count):
        item = state.items[lane, lots[number, -1]]
        item.number, lots[number, -1] = NONE, item.dock
    lots[count:] = 0
    lots[count:, 0] = NONE
    out.demand[row, count:] = 0


@inlined
def _number(state: State, lane: int, lot: int, lots: Array, count: int) -> tuple[int, int]:
    """A lot's number in the view, and how many lots have one now."""
    if lot == NONE:
        return NONE, count
    record = state.lots[lane, lot]
    if record.number == NONE:
        record.number, lots[count, 0] = count, lot
        count += 1
    return int(record.number), count


@inlined
def _describe(tables: Tables, state: State, lane: int, lot: int, row: Array, demand: Array) -> None:
    record, now = state.lots[lane, lot], state.progress[lane].served
    item = state.items[lane, record.item]
    row[0], row[1], row[2], row[3] = item.number, record.size, record.due, record.dock
    row[4], row[5] = record.boxes, now - record.arrived if record.boxes else 0
    row[6], row[7] = ahead(state, lane, lot), record.awaited if record.boxes else 0
    row[8], row[9], row[10] = item.boxes, item.departures, now - item.left
    for scale in range(3):
        demand[scale] = heat(tables, item, scale, now)
    demand[3], demand[4], demand[5] = held(item, now), item.log_stay, item.log_stay_variance
    demand[6], demand[7] = item.in_turn, item.same_dock


@pinned
@kernel
def read(tables: Tables, state: State, shown: ShownArrays) -> int:
    """Put each lane in the state that is shown, but for its mask. Gives an index into `FAULTS`."""
    for lane in range(len(state.progress)):
        fault = _read_lane(tables, state, lane, shown)
        if fault != 0:
            return fault
    return 0


@inner
def _read_lane(tables: Tables, state: State, lane: int, shown: ShownArrays) -> int:
    progress, docks, lots = state.progress[lane], len(tables.gates), shown.lots[lane]
    clear_floor(tables, state, lane)
    progress.choice, progress.source, progress.moves = STORE, NONE, 0
    progress.served, progress.history = shown.clock[lane, 0], shown.clock[lane, 1]
    progress.overflow = shown.overflow[lane, 0]
    for row in range(state.shown.shape[1]):
        state.shown[lane, row, LOT] = NONE
    for counts in (shown.clock[lane], shown.exits[lane], shown.overflow[lane]):
        for count in counts:
            if not 0 <= count <= LONGEST_TIME:
                return _COUNTS
    for dock in range(docks):
        state.exits[lane, dock] = shown.exits[lane, dock] + tables.gates[dock, 1]
    weigh_exits(tables, state, lane)

    known = 0
    while known < len(lots) and lots[known, 0] != NONE:
        if not _is_sound(lots[known], shown.demand[lane, known], len(lots), docks):
            return _LOTS
        _learn(state, lane, known, lots[known], shown.demand[lane, known])
        known += 1

    for stack in range(len(tables.capacity)):
        for position, lot in enumerate(shown.stock[lane, stack]):
            if lot == NONE:
                continue
            if not 0 <= lot < known or position != state.boxes[lane, stack]:
                return _STOCK
            if state.lots[lane, lot].size > state.room[lane, stack]:
                return _STOCK
            push(tables, state, lane, stack, lot)
        if height(tables, state, lane, stack) != shown.height[lane, stack]:
            return _STOCK

    requests, choice, source = shown.request[lane], shown.choice[lane], shown.source[lane, 0]
    for row in range(len(requests)):
        lot, dock, direction = requests[row, LOT], requests[row, DOCK], requests[row, DIRECTION]
        is_request = 0 <= lot < known and 0 <= dock < docks and abs(direction) == 1
        if not (is_request or (lot == NONE and dock == NONE and direction == 0)):
            return _REQUEST
        for column in range(3):
            state.shown[lane, row, column] = requests[row, column]
    if choice == RELOCATE and requests[0, DIRECTION] < 0 and 0 <= source < len(tables.capacity):
        if (
            not 0
            <= frontmost(state, lane, source, requests[0, LOT])
            < state.boxes[lane, source] - 1
        ):
            return _CHOICE
    elif source != NONE or choice != (TAKE if requests[0, DIRECTION] < 0 else STORE):
        return _CHOICE
    progress.choice, progress.source = choice, source
    return 0


@inlined
def _is_sound(row: Array, demand: Array, items: int, docks: int) -> bool:
    sound: bool = 0 <= row[0] < items and row[1] >= 1 and row[2] >= NONE
    sound &= NONE <= row[3] < docks and NONE <= row[11] < docks
    for count in row[4:11]:
        sound &= 0 <= count <= LONGEST_TIME
    for value in demand:
        sound &= 0 <= value <= LARGEST_SUM
    return bool(sound)


@inlined
def _learn(state: State, lane: int, lot: int, row: Array, demand: Array) -> None:
    """The reverse of `_describe`."""
    record, now = state.lots[lane, lot], state.progress[lane].served
    item: Any = state.items[lane, row[0]]
    record.item, record.size, record.due, record.dock = row[0], row[1], row[2], row[3]
    record.boxes, record.arrived, record.turn = row[4], now - row[5], row[6] + row[9]
    record.older = record.newer = record.holder = record.number = NONE
    item.boxes, item.departures, item.left, item.dock = row[8], row[9], now - row[10], row[11]
    record.awaited, item.batch, item.changed = row[7], 0, now
    item.oldest = item.newest = item.number = NONE
    item.heat_short, item.heat_medium, item.heat_long = demand[0], demand[1], demand[2]
    item.held, item.log_stay, item.log_stay_variance = demand[3], demand[4], demand[5]
    item.in_turn, item.same_dock = demand[6], demand[7]
