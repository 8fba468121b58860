"""One step: store a box, choose the stack to take one from, or relocate one that is in the way."""

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.stacks.rules.boxes import front, height, in_hand, origin, pop, push
from whenv.stacks.rules.potential import charge
from whenv.stacks.rules.seen import note_arrival, note_departure
from whenv.stacks.rules.state import (
    ARRIVAL,
    DIRECTION,
    DOCK,
    LOT,
    RELOCATE,
    STORE,
    TAKE,
    State,
    Tables,
)


@inner
def act(tables: Tables, state: State, lane: int, stack: int, shaped: bool) -> float:
    """Play a legal action, and give its cost. Under `shaped`, keep the potential too."""
    progress = state.progress[lane]
    lot, dock = state.shown[lane, 0, LOT], state.shown[lane, 0, DOCK]
    cost, progress.moves = 0.0, 0
    if progress.choice == TAKE:
        progress.source = stack
    else:
        cost = _put(tables, state, lane, stack, shaped)

    source = progress.source
    if source == NONE:
        _next_request(tables, state, lane)
    elif source == len(tables.capacity) or front(state, lane, source) == lot:
        cost += _send_out(tables, state, lane, source, lot, dock)
        _next_request(tables, state, lane)
    else:
        progress.choice = RELOCATE
    offer(tables, state, lane)
    return cost


@inlined
def _put(tables: Tables, state: State, lane: int, stack: int, shaped: bool) -> float:
    """Move the box that arrives, or the one that is in the way, to a stack or the overflow."""
    progress = state.progress[lane]
    lot, start = in_hand(state, lane), origin(tables, state, lane)
    move, distance = state.moves[lane, 0], 0
    move.lot, move.source, move.target = lot, progress.source, stack
    move.source_place = move.target_place = move.dock = NONE
    progress.moves = 1
    if progress.choice == STORE:
        move.dock = start
    else:
        move.source_place = _lift(tables, state, lane, progress.source)
        distance += int(state.entry[lane, progress.source])
        progress.relocations += 1
    if stack == len(tables.capacity):
        progress.overflow += 1
        progress.overflows += 1
        return tables.overflow
    move.target_place = height(tables, state, lane, stack)
    distance += int(tables.ways[start, stack]) + int(state.entry[lane, stack])
    push(tables, state, lane, stack, lot)
    if shaped:
        charge(tables, state, lane, stack, state.boxes[lane, stack] - 1)
    return tables.lift + tables.travel * distance


@inlined
def _send_out(tables: Tables, state: State, lane: int, source: int, lot: int, dock: int) -> float:
    """Move the wanted box, which nothing blocks, to its dock."""
    progress = state.progress[lane]
    move = state.moves[lane, progress.moves]
    move.lot, move.source, move.dock = lot, source, dock
    move.source_place = move.target = move.target_place = NONE
    progress.moves += 1
    note_departure(tables, state, lane, lot, dock, progress.served)
    for stack in range(len(tables.capacity)):
        state.exit_ways[lane, stack] += tables.ways[dock, stack]
    if source == len(tables.capacity):
        progress.overflow -= 1
        return tables.overflow
    move.source_place = _lift(tables, state, lane, source)
    distance: int = int(tables.ways[dock, source]) + state.entry[lane, source]
    return tables.lift + tables.travel * distance


@inlined
def _lift(tables: Tables, state: State, lane: int, stack: int) -> int:
    """Take up a stack's front box, and give the first place that it filled."""
    pop(tables, state, lane, stack)
    position = state.boxes[lane, stack]
    state.progress[lane].potential -= state.owed[lane, stack, position]
    state.owed[lane, stack, position] = 0
    return height(tables, state, lane, stack)


@inlined
def _next_request(tables: Tables, state: State, lane: int) -> None:
    state.progress[lane].served += 1
    open_request(tables, state, lane)


@inner
def open_request(tables: Tables, state: State, lane: int) -> None:
    """Show the request whose turn it is. A box that arrives counts as on hand from now."""
    progress, shown = state.progress[lane], state.shown[lane]
    for row in range(len(shown)):
        time = progress.served + row
        if time < progress.drawn:
            for column in range(3):
                shown[row, column] = state.requests[lane, time, column]
        else:
            shown[row, LOT], shown[row, DOCK], shown[row, DIRECTION] = NONE, NONE, 0
    progress.source = NONE
    progress.choice = TAKE if shown[0, DIRECTION] < 0 else STORE
    if shown[0, DIRECTION] == ARRIVAL:
        note_arrival(tables, state, lane, shown[0, LOT], progress.served)


@inner
def offer(tables: Tables, state: State, lane: int) -> None:
    """Write the mask. With no request left, only the overflow is legal, and it does nothing."""
    progress, mask, room = state.progress[lane], state.mask[lane], state.room[lane]
    stacks, lot, legal = len(room), in_hand(state, lane), 0
    if lot == NONE or progress.choice == TAKE:
        for stack in range(stacks):
            mask[stack] = 0
        node = NONE if lot == NONE else state.lots[lane, lot].holder
        while node != NONE:
            mask[node // state.stock.shape[2]] = legal = 1
            node = state.holders[lane, node, 0]
    else:
        size = state.lots[lane, lot].size
        for stack in range(stacks):
            fits = room[stack] >= size
            mask[stack] = fits
            legal += int(fits)
        if progress.choice == RELOCATE:
            legal -= int(mask[progress.source])
            mask[progress.source] = 0
    mask[stacks] = legal == 0
