"""Destinations: which robot needs one, which are legal, and the default choice (`nearest`).

An action is a cell's index. The action after the last cell means rest.
"""

import numpy as np

from whenv.core.cells import EMPTY, NONE
from whenv.core.jit import inlined, inner
from whenv.core.types import Array
from whenv.fleet.rules.state import FAR, READY, TURNING, State, Tables, wanted_at


@inner
def find_deciding(tables: Tables, state: State, lane: int) -> int:
    """Send wanted boxes to their access points. Record and return the first robot with no goal."""
    deciding = NONE
    for number in range(state.robots.shape[1] - 1, -1, -1):
        robot = state.robots[lane, number]
        if robot.goal == NONE and not robot.resting and robot.task in (READY, TURNING):
            if robot.box != NONE:
                robot.goal = wanted_at(tables, state, lane, robot.box)
            if robot.goal == NONE:
                deciding = number
    state.progress[lane].deciding = deciding
    return deciding


@inlined
def is_open(state: State, lane: int, loaded: bool, cell: int) -> bool:
    """Whether a robot may be sent to this cell."""
    at = np.uint32(cell)  # Unsigned, so that Numba skips its check for a negative index.
    content = state.grid[lane, at]
    return bool((state.heading[lane, at] == NONE) & (content == EMPTY if loaded else content >= 0))


@inlined
def may_rest(state: State, lane: int) -> bool:
    deciding, awake = state.progress[lane].deciding, 0
    for number in range(state.robots.shape[1]):
        awake += not state.robots[lane, number].resting
    return bool(deciding == NONE or (state.robots[lane, deciding].box == NONE and awake > 1))


@inlined
def is_legal_goal(state: State, lane: int, action: int) -> bool:
    deciding = state.progress[lane].deciding
    if action == state.grid.shape[1]:
        return may_rest(state, lane)
    return deciding != NONE and is_open(state, lane, state.robots[lane, deciding].box >= 0, action)


@inner
def offer_goals(tables: Tables, state: State, lane: int) -> None:
    """Write the action mask. If no robot is deciding, as at the end, only rest is legal."""
    deciding, mask = state.progress[lane].deciding, state.mask[lane]
    loaded = deciding != NONE and state.robots[lane, deciding].box != NONE
    for cell in tables.slots:
        mask[cell] = deciding != NONE and is_open(state, lane, loaded, cell)
    mask[-1] = may_rest(state, lane)


@inner
def assign(tables: Tables, state: State, lane: int, action: int) -> bool:
    """Give the deciding robot its destination. Returns whether the action was illegal."""
    number = state.progress[lane].deciding
    if number == NONE:
        return False
    illegal = not is_legal_goal(state, lane, action)
    if illegal:
        action = nearest_goal(tables, state, lane)
    send(state, lane, number, action)
    return illegal


@inlined
def send(state: State, lane: int, number: int, action: int) -> None:
    """Carry out a legal action."""
    if action == state.grid.shape[1]:
        state.robots[lane, number].resting = 1
    else:
        state.robots[lane, number].goal, state.heading[lane, action] = action, number


@inlined
def queue_limit(state: State) -> int:
    return max(4, int(state.robots.shape[1]) // 2)


@inner
def count_queues(tables: Tables, state: State, lane: int) -> None:
    """Write how many robots are fetching for each access point, or driving to it."""
    state.queues[lane] = 0
    for number in range(state.robots.shape[1]):
        robot = state.robots[lane, number]
        goal = robot.goal
        if goal != NONE and robot.box == NONE:
            goal = wanted_at(tables, state, lane, state.grid[lane, goal])
        if goal != NONE and tables.point[goal] != NONE:
            state.queues[lane, tables.point[goal]] += 1


@inlined
def waiting_box(state: State, lane: int, place: int) -> int:
    """The cell of the box requested at this place in the window, if a robot may fetch it. NONE if
    the box is carried, has a robot on the way, or has an older open request."""
    box = state.shown[lane, place, 0]
    if box == NONE or state.wanted[lane, box] != place:
        return NONE
    cell = state.where[lane, box]
    return int(cell) if cell != NONE and state.heading[lane, cell] == NONE else NONE


@inlined
def has_room(state: State, lane: int, place: int) -> bool:
    """Whether the queue at a request's access point is below the limit, by `count_queues`."""
    return bool(state.queues[lane, state.shown[lane, place, 1]] < queue_limit(state))


@inlined
def free_slots(tables: Tables, state: State, lane: int, slots: Array) -> int:
    """List the slots that a loaded robot may be sent to. Returns their count."""
    count = 0
    for slot in tables.slots:
        slots[np.uint32(count)] = slot
        count += is_open(state, lane, True, slot)
    return count


@inlined
def nearest_slot(tables: Tables, state: State, lane: int, cell: int, among: Array) -> int:
    """The free slot that is nearest to a loaded robot on this cell."""
    best, least, place = NONE, FAR + 1, tables.place[cell]
    row, column = tables.travel[1, place], tables.travel[1, :, cell]
    for slot in among:
        if is_open(state, lane, True, slot):
            at = np.uint32(slot)  # A row is quicker, but only slots and access points have one.
            ticks = row[at] if place != NONE else column[np.uint32(tables.place[at])]
            if ticks < least:
                best, least = slot, ticks
    return best


@inner
def nearest_goal(tables: Tables, state: State, lane: int) -> int:
    """Fetch the oldest open request's box, and put a box back on the nearest free slot."""
    robot = state.robots[lane, state.progress[lane].deciding]
    if robot.box != NONE:
        return nearest_slot(tables, state, lane, robot.cell, tables.slots)
    count_queues(tables, state, lane)
    for place in range(state.shown.shape[1]):
        cell = waiting_box(state, lane, place)
        if cell != NONE and has_room(state, lane, place):
            return cell
    return int(state.grid.shape[1])
