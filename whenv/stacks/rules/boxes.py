"""Where boxes stand, how far they travel, and what that costs."""

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.stacks.rules.state import DOCK, LOT, RELOCATE, TAKE, State, Tables

# Choices are ranked by one integer, whose lowest digit, to the base `stacks`, is the stack.
_DISTANCES, _FAR = 2**17, 2**40


@inlined
def push(tables: Tables, state: State, lane: int, stack: int, lot: int) -> None:
    """Put a box in front of a stack that has room for it."""
    position, record = state.boxes[lane, stack], state.lots[lane, lot]
    if frontmost(state, lane, stack, lot) == NONE:
        node = stack * state.stock.shape[2] + position
        state.holders[lane, node, 0], state.holders[lane, node, 1] = record.holder, NONE
        if record.holder != NONE:
            state.holders[lane, record.holder, 1] = node
        record.holder = node
    state.stock[lane, stack, position] = lot
    state.boxes[lane, stack] += 1
    _fill(tables, state, lane, stack, record.size)


@inlined
def pop(tables: Tables, state: State, lane: int, stack: int) -> int:
    """Take a stack's front box away, and give its lot."""
    state.boxes[lane, stack] -= 1
    position = state.boxes[lane, stack]
    lot: int = state.stock[lane, stack, position]
    record = state.lots[lane, lot]
    state.stock[lane, stack, position] = NONE
    if frontmost(state, lane, stack, lot) == NONE:
        node = stack * state.stock.shape[2] + position
        after, before = state.holders[lane, node, 0], state.holders[lane, node, 1]
        if after != NONE:
            state.holders[lane, after, 1] = before
        if before != NONE:
            state.holders[lane, before, 0] = after
        else:
            record.holder = after
    _fill(tables, state, lane, stack, -record.size)
    return lot


@inlined
def _fill(tables: Tables, state: State, lane: int, stack: int, places: int) -> None:
    state.room[lane, stack] -= places
    state.entry[lane, stack] = tables.depth[stack, height(tables, state, lane, stack)]
    state.progress[lane].used += places


@inlined
def height(tables: Tables, state: State, lane: int, stack: int) -> int:
    """The places that are used, which is the number of the first free one."""
    used: int = tables.capacity[stack] - state.room[lane, stack]
    return used


@inlined
def front(state: State, lane: int, stack: int) -> int:
    """The lot of the front box; NONE if the stack is empty."""
    boxes = state.boxes[lane, stack]
    lot: int = state.stock[lane, stack, boxes - 1] if boxes else NONE
    return lot


@inlined
def frontmost(state: State, lane: int, stack: int, lot: int) -> int:
    """The position of a lot's frontmost box in a stack; NONE if it has none there."""
    position: int = state.boxes[lane, stack] - 1
    while position >= 0 and state.stock[lane, stack, position] != lot:
        position -= 1
    return position


@inlined
def blockers(state: State, lane: int, stack: int, lot: int) -> int:
    """How many boxes stand before a lot's frontmost box, in a stack that holds it."""
    count: int = state.boxes[lane, stack] - 1 - frontmost(state, lane, stack, lot)
    return count


@inlined
def place_of(tables: Tables, state: State, lane: int, stack: int, position: int) -> int:
    """The first place that the box at a position fills."""
    place = height(tables, state, lane, stack)
    for at in range(position, state.boxes[lane, stack]):
        place -= state.lots[lane, state.stock[lane, stack, at]].size
    return place


@inlined
def in_hand(state: State, lane: int) -> int:
    """The lot that the step chooses a stack for: the request's, or that of the box in the way."""
    progress = state.progress[lane]
    if progress.choice == RELOCATE:
        return front(state, lane, progress.source)
    lot: int = state.shown[lane, 0, LOT]
    return lot


@inlined
def origin(tables: Tables, state: State, lane: int) -> int:
    """The row of `tables.ways` for this step: the request's dock, or the door that is dug into."""
    progress = state.progress[lane]
    row: int = state.shown[lane, 0, DOCK]
    if progress.choice == RELOCATE:
        row = tables.door[progress.source]
    return row


@inlined
def distance_to(tables: Tables, state: State, lane: int, start: int, stack: int) -> int:
    """From an origin to a stack's first free place."""
    distance: int = int(tables.ways[start, stack]) + int(state.entry[lane, stack])
    return distance


@inlined
def way_out(tables: Tables, state: State, lane: int, lot: int, stack: int) -> float:
    """From a stack's door to a lot's announced dock, or else to the docks as they were used."""
    dock = state.lots[lane, lot].dock
    if dock != NONE:
        return float(tables.ways[dock, stack])
    mean: float = state.exit_ways[lane, stack] / state.progress[lane].exits
    return mean


@inner
def nearest(tables: Tables, state: State, lane: int) -> int:
    """The action of the policy `nearest`, which replaces an illegal one. Ties go to the lowest."""
    stacks = len(tables.capacity)
    if state.mask[lane, stacks]:
        return stacks
    if state.progress[lane].choice == TAKE:
        return easiest_take(tables, state, lane)
    start, least = origin(tables, state, lane), _FAR * stacks
    for stack in range(stacks):
        key = distance_to(tables, state, lane, start, stack) * stacks + stack
        least = min(least, key if state.mask[lane, stack] else _FAR * stacks)
    return least % stacks


@inner
def easiest_take(tables: Tables, state: State, lane: int) -> int:
    """The stack with the fewest boxes in the way of the wanted one.

    The lot must be in a stack. Among equals, one in which the lot covers other lots; then the
    nearest; then the lowest.
    """
    lot, dock = state.shown[lane, 0, LOT], state.shown[lane, 0, DOCK]
    stacks, node = len(tables.capacity), state.lots[lane, lot].holder
    best = _FAR * stacks
    while node != NONE:
        stack = int(node) // state.stock.shape[2]
        position = frontmost(state, lane, stack, lot)
        covers = 0
        for behind in range(position):
            covers |= int(state.stock[lane, stack, behind] != lot)
        depth = tables.depth[stack, place_of(tables, state, lane, stack, position)]
        in_the_way = int(state.boxes[lane, stack] - 1 - position)
        distance = int(tables.ways[dock, stack]) + int(depth)
        best = min(best, ((2 * in_the_way + 1 - covers) * _DISTANCES + distance) * stacks + stack)
        node = state.holders[lane, node, 0]
    return best % stacks
