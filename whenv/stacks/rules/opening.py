"""The start of an episode: its lots, its history and its opening stock."""

from whenv.core.cells import NONE
from whenv.core.jit import inner, kernel, pinned
from whenv.core.types import Array
from whenv.stacks.rules.boxes import push
from whenv.stacks.rules.seen import note_arrival, note_departure
from whenv.stacks.rules.state import ARRIVAL, DIRECTION, DOCK, LOT, State, Tables


@pinned
@kernel
def set_up(
    tables: Tables, state: State, lane: int, stock: Array, lots: Array, history: Array
) -> None:
    """Write all of an episode but its requests to a lane whose progress is zeroed.

    The arrays are those of a checked instance, with room in the lane for its lots and items.
    """
    state.progress[lane].history = len(history)
    _forget(state, lane, lots, -len(history))
    clear_floor(tables, state, lane)
    for dock in range(len(tables.gates)):
        state.exits[lane, dock] = tables.gates[dock, 1]
    _replay(tables, state, lane, stock, len(lots), history)
    weigh_exits(tables, state, lane)
    for stack in range(len(stock)):
        for lot in stock[stack]:
            if lot != NONE:
                push(tables, state, lane, stack, lot)


@inner
def clear_floor(tables: Tables, state: State, lane: int) -> None:
    state.progress[lane].used = 0
    for stack in range(len(tables.capacity)):
        state.boxes[lane, stack] = 0
        state.room[lane, stack] = tables.capacity[stack]
        state.entry[lane, stack] = tables.depth[stack, 0]
        for position in range(state.stock.shape[2]):
            state.stock[lane, stack, position] = NONE
            state.owed[lane, stack, position] = 0


@inner
def weigh_exits(tables: Tables, state: State, lane: int) -> None:
    """Work out what follows from `state.exits`."""
    state.progress[lane].exits = 0
    state.exit_ways[lane] = 0
    for dock in range(len(tables.gates)):
        count = int(state.exits[lane, dock])
        state.progress[lane].exits += count
        for stack in range(len(tables.capacity)):
            state.exit_ways[lane, stack] += count * int(tables.ways[dock, stack])


@inner
def _forget(state: State, lane: int, lots: Array, now: int) -> None:
    """Write the lots as announced, and their items as never seen."""
    items = 0
    for lot in range(len(lots)):
        record = state.lots[lane, lot]
        record.item, record.size = lots[lot, 0], lots[lot, 1]
        record.due, record.dock = lots[lot, 2], lots[lot, 3]
        record.boxes = record.arrived = record.turn = record.awaited = 0
        record.older = record.newer = record.holder = record.number = NONE
        items = max(items, record.item + 1)
    for number in range(items):
        item = state.items[lane, number]
        item.boxes = item.departures = item.batch = 0
        item.left = item.changed = now
        item.dock = item.oldest = item.newest = item.number = NONE
        item.held = item.heat_short = item.heat_medium = item.heat_long = 0
        item.log_stay = item.log_stay_variance = item.in_turn = item.same_dock = 0


@inner
def _replay(
    tables: Tables, state: State, lane: int, stock: Array, lots: int, history: Array
) -> None:
    """Note the boxes that were there before the history, lowest lot first, then its requests."""
    # Until a lot is noted, `turn` counts its boxes at that time.
    for stack in range(len(stock)):
        for lot in stock[stack]:
            if lot != NONE:
                state.lots[lane, lot].turn += 1
    for time in range(len(history)):
        state.lots[lane, history[time, LOT]].turn -= history[time, DIRECTION]
    for lot in range(lots):
        for _ in range(state.lots[lane, lot].turn):
            note_arrival(tables, state, lane, lot, -len(history))
    for time in range(len(history)):
        lot, now = history[time, LOT], time - len(history)
        if history[time, DIRECTION] == ARRIVAL:
            note_arrival(tables, state, lane, lot, now)
        else:
            note_departure(tables, state, lane, lot, history[time, DOCK], now)
