"""Escorts rule out deadlock: when the leader is late, all other robots make way for it.

The lead goes to the robot that has been underway longest, and stays with it until it arrives. So
each robot gets the lead in time, and an escort ends in its arrival:

1. While the loops are too small for the leader, the robots on the road and the one on its goal,
   a robot on the road is escorted to a slot. One exists, as robots never outnumber boxes.
2. Every other robot leaves the closed aisles and the goal, for a loop or a slot. None comes back.
3. The leader drives by road. On a loop it can push others aside, as every step lies on a cycle.
"""

from typing import Any, NamedTuple

from whenv.core.cells import CORRIDOR, EMPTY, NONE
from whenv.core.jit import inlined, inner
from whenv.fleet.rules.state import (
    FIRST,
    HANDLE,
    LONGEST,
    NEVER,
    PICKING,
    UP,
    WAIT,
    State,
    Tables,
    axis_of,
)
from whenv.fleet.rules.travel import cost_by

# After this many longest trips with no request served, the lead goes first to robots that are about
# to serve one, and they are escorted at once.
_HURRY = 4


class Escort(NamedTuple):
    leader: int
    target: int  # the cell that the escorted robot is to reach; NONE if there is no escort


@inlined
def choose_leader(tables: Tables, state: State, lane: int) -> int:
    """The robot that has the lead, chosen anew if none has it. NONE if no robot has a goal."""
    robots, leader, most = state.robots[lane], NONE, -1
    for number in range(len(robots)):
        robot = robots[number]
        if robot.goal != NONE:
            if robot.leading:
                return number
            claim = int(robot.underway) + 2 * LONGEST * _urgency(tables, state, lane, robot)
            if claim > most:
                leader, most = number, claim
    if leader != NONE:
        robots[leader].leading = 1
    return leader


@inlined
def is_late(tables: Tables, state: State, lane: int, leader: int) -> bool:
    """Whether the leader needs an escort. If not, count this tick, unless it queues at a pick."""
    robot = state.robots[lane, leader]
    if robot.leading > tables.trip or _urgency(tables, state, lane, robot):
        return True
    ahead = state.robot_at[lane, state.plans[lane, leader].wish]
    robot.leading += ahead == NONE or state.robots[lane, ahead].task != PICKING
    return False


@inlined
def _urgency(tables: Tables, state: State, lane: int, robot: Any) -> int:
    """0 until `_HURRY` passes; then 2 for a robot that delivers, 1 if it fetches a wanted box."""
    if state.progress[lane].idle < _HURRY * tables.trip:
        return 0
    if robot.box != NONE:
        return 2 * int(tables.point[robot.goal] != NONE)
    return int(state.wanted[lane, state.grid[lane, robot.goal]] != NONE)


@inner
def plan_escort(tables: Tables, state: State, lane: int, leader: int) -> int:
    """Rank the robots, and give the escorted one its wish once its way is clear.

    Returns the cell that it is to reach.
    """
    robots, plans = state.robots[lane], state.plans[lane]
    escorted, target = _choose_escorted(tables, state, lane, leader)
    clear = True
    for number in range(len(robots)):
        robot, plan = robots[number], plans[number]
        on_road = tables.ground[robot.cell] == CORRIDOR
        in_the_way = tables.depth[robot.cell] > 0 and (on_road or robot.cell == target)
        plan.wish, plan.rank, robot.evicted = robot.cell, FIRST * in_the_way - number, 0
        clear &= number == escorted or not in_the_way
    if clear:
        robot, plan, least = robots[escorted], plans[escorted], NEVER
        plan.rank = FIRST
        for move in range(UP, HANDLE):
            onto = tables.beside[robot.cell, move]
            if onto != NONE and (onto == target or tables.ground[onto] == CORRIDOR):
                cost = cost_by(tables, 1, robot.cell, robot.axis, move, target)
                if cost < least:
                    plan.wish, least = onto, cost
    return target


@inlined
def _choose_escorted(tables: Tables, state: State, lane: int, leader: int) -> tuple[int, int]:
    """The robot to escort and its target: a slot if the road is too full, or the leader's goal."""
    robots = state.robots[lane]
    goal, others = int(robots[leader].goal), 0
    for number in range(len(robots)):
        cell = robots[number].cell
        others += number != leader and (cell == goal or tables.ground[cell] == CORRIDOR)
    # Empty robots come first. A loaded one may have to oust an empty one from a free slot.
    for loaded, ousts in ((False, False), (True, False), (True, True)):
        for number in range(len(robots) if others > tables.loop - 2 else 0):
            robot, best = robots[number], NONE
            on_road = number != leader and tables.ground[robot.cell] == CORRIDOR
            if on_road and (robot.box != NONE) == loaded:
                for slot in tables.slots:
                    other = state.robot_at[lane, slot]
                    is_free = other == NONE or (ousts and robots[other].box == NONE)
                    is_nearer = best == NONE or tables.depth[slot] < tables.depth[best]
                    if (
                        is_free
                        and is_nearer
                        and slot != goal
                        and _can_park(state, lane, robot, slot)
                    ):
                        best = slot
                if best != NONE:
                    return number, best
                break
    return leader, goal


@inlined
def _can_park(state: State, lane: int, robot: Any, slot: int) -> bool:
    """An empty robot parks under a box, and a loaded one on a free slot."""
    return bool((robot.box != NONE) == (state.grid[lane, slot] == EMPTY))


@inner
def escort_cost(
    tables: Tables, state: State, lane: int, escort: Escort, number: int, move: int
) -> int:
    """The cost of a move during an escort. It is steady, so a robot that turns keeps its choice."""
    robot, plan = state.robots[lane, number], state.plans[lane, number]
    cell, onto = robot.cell, tables.beside[robot.cell, move]
    if plan.wish != cell:
        return 0 if onto == plan.wish else NEVER
    if move == WAIT:
        return NEVER if plan.rank > FIRST // 2 else 2
    if tables.ground[cell] == EMPTY and cell != escort.target:
        return NEVER
    taken, turns = state.robot_at[lane, onto] != NONE, axis_of(move) != robot.axis
    if tables.ground[onto] == EMPTY:
        kept = onto == escort.target or onto == state.robots[lane, escort.leader].goal
        return NEVER if taken or kept or not _can_park(state, lane, robot, onto) else int(turns)
    outward = tables.depth[onto] < max(1, tables.depth[cell])
    return 3 + 2 * int(taken) + int(turns) if outward else NEVER
