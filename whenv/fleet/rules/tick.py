"""One tick: the only code that moves a robot, handles a box or serves a request.

The tick is handed the open requests in `state.shown`, and leaves that list as it is. Its caller
then closes a request for each robot whose plan says `served`, and opens others by its own rule.
"""

from typing import Any

import numpy as np

from whenv.core.cells import EMPTY, NONE
from whenv.core.jit import inlined, inner
from whenv.fleet.rules.state import (
    AS_BLOCKED,
    AS_EMPTY,
    AS_LOADED,
    AT_REST,
    HANDLE,
    LIFTING,
    LONGEST,
    LOWERING,
    PICKING,
    READY,
    TURNING,
    WAIT,
    State,
    Tables,
    axis_of,
)

_COLD = np.float32(1e-30)  # Lower heat is set to 0, because denormal numbers are slow.


@inlined
def request_here(tables: Tables, state: State, lane: int, robot: Any) -> int:
    """The place in the window of the oldest request that a robot can serve where it stands."""
    point = tables.point[robot.cell]
    if point != NONE and robot.box != NONE and state.wanted[lane, robot.box] != NONE:
        for place in range(state.wanted[lane, robot.box], state.shown.shape[1]):
            if state.shown[lane, place, 0] == robot.box and state.shown[lane, place, 1] == point:
                return place
    return NONE


@inlined
def has_choice(tables: Tables, state: State, lane: int, robot: Any) -> bool:
    """Whether the robot's action counts in the next tick: it is neither busy nor about to pick."""
    return bool(robot.task == READY and request_here(tables, state, lane, robot) == NONE)


@inlined
def is_legal_move(tables: Tables, state: State, lane: int, robot: Any, move: int) -> bool:
    if move == HANDLE:
        here = state.grid[lane, robot.cell]
        return bool(here >= 0 if robot.box == NONE else here == EMPTY)
    onto = tables.beside[robot.cell, move]
    return bool(onto != NONE and (robot.box == NONE or state.grid[lane, onto] < 0))


@inner
def tick(tables: Tables, state: State, lane: int) -> bool:
    """Play `state.moves`. Returns whether any was illegal."""
    robots, plans, progress = state.robots[lane], state.plans[lane], state.progress[lane]
    illegal = False
    for number in range(len(robots)):
        illegal |= _begin(tables, state, lane, number)
    _settle_claims(state, lane)
    for number in range(len(robots)):
        if plans[number].next != NONE:
            state.robot_at[lane, robots[number].cell] = NONE
    progress.tick += 1
    progress.idle += 1
    for number in range(len(robots)):
        _move(tables, state, lane, number)
    for number in range(len(robots)):
        robot = robots[number]
        if robot.task != READY:
            robot.busy -= 1
            if robot.busy == 0:
                _finish(tables, state, lane, number)
    return illegal


@inlined
def _begin(tables: Tables, state: State, lane: int, number: int) -> bool:
    """Start a task, or name the cell that the robot wants. Returns whether its move is illegal."""
    robot, plan = state.robots[lane, number], state.plans[lane, number]
    move = state.moves[lane, number]
    plan.next, plan.move, plan.served = NONE, WAIT, 0
    if robot.task != READY:
        return False
    if request_here(tables, state, lane, robot) != NONE:
        robot.task, robot.busy = PICKING, tables.pick
    elif move == WAIT:
        return False
    elif not is_legal_move(tables, state, lane, robot, move):
        return True
    elif move == HANDLE:
        robot.task, robot.busy = LIFTING if robot.box == NONE else LOWERING, tables.lift
    elif tables.turn and axis_of(move) != robot.axis:
        robot.task, robot.busy, robot.axis = TURNING, tables.turn, axis_of(move)
    else:
        plan.next, plan.move = tables.beside[robot.cell, move], move
    return False


@inlined
def _settle_claims(state: State, lane: int) -> None:
    """Resolve conflicts between moves: set `next` to NONE for each robot that must stay."""
    robots, plans = state.robots[lane], state.plans[lane]
    claim, robot_at = state.claim[lane], state.robot_at[lane]
    for number in range(len(robots)):
        plans[number].tried, cell = NONE, plans[number].next
        if cell != NONE and (
            claim[cell] == NONE or robots[number].still > robots[claim[cell]].still
        ):
            claim[cell] = number
    for first in range(len(robots)):  # Find cycles: a ring moves as one, but two cannot swap.
        at = first
        while at != NONE and plans[at].next != NONE and plans[at].tried == NONE:
            plans[at].tried, at = first, robot_at[plans[at].next]
        if at != NONE and plans[at].tried == first:
            is_ring = plans[robot_at[plans[at].next]].next != robots[at].cell
            while plans[at].tried == first:
                plans[at].tried = len(robots)
                claim[plans[at].next] = at if is_ring else NONE
                at = robot_at[plans[at].next]
    for number in range(len(robots)):
        cell = plans[number].next
        if cell != NONE and claim[cell] != number:
            plans[number].next = NONE
    for number in range(len(robots)):  # A robot that stays blocks the line behind it.
        at = number
        while plans[at].next == NONE and claim[robots[at].cell] != NONE:
            cell = robots[at].cell
            at, claim[cell] = claim[cell], NONE
            plans[at].next = NONE
    for number in range(len(robots)):
        if plans[number].next != NONE:
            claim[plans[number].next] = NONE


@inlined
def _move(tables: Tables, state: State, lane: int, number: int) -> None:
    robot, plan = state.robots[lane, number], state.plans[lane, number]
    spent = AS_EMPTY if robot.box == NONE else AS_LOADED
    robot.still = min(robot.still + 1, LONGEST)
    robot.underway = min(robot.underway + (robot.goal != NONE), LONGEST)
    if plan.next != NONE:
        robot.cell, robot.axis, robot.still = plan.next, axis_of(plan.move), 0
        robot.y, robot.x = divmod(plan.next, tables.width)
        state.robot_at[lane, plan.next] = number
    elif robot.task == READY:
        spent = AT_REST if plan.move == WAIT and robot.goal == NONE else AS_BLOCKED
    if robot.resting:
        spent = AT_REST
    state.time_spent[lane, spent] += 1
    if spent == AS_BLOCKED:
        state.blocked[lane, robot.cell] += 1


@inlined
def _finish(tables: Tables, state: State, lane: int, number: int) -> None:
    robot = state.robots[lane, number]
    task, cell, robot.task = robot.task, robot.cell, READY
    if task == TURNING:
        return
    if task == LIFTING:
        robot.box, robot.origin = state.grid[lane, cell], cell
        state.grid[lane, cell], state.where[lane, robot.box] = EMPTY, NONE
    elif task == LOWERING:
        state.grid[lane, cell], state.where[lane, robot.box] = robot.box, cell
        robot.box = robot.origin = NONE
    else:
        _count_service(state, lane, robot.box)
        state.plans[lane, number].served = 1
    if robot.goal == cell:
        robot.goal = state.heading[lane, cell] = NONE
        robot.underway = robot.evicted = robot.leading = 0
    if task != LIFTING:
        for other in range(state.robots.shape[1]):
            state.robots[lane, other].resting = 0


@inner
def _count_service(state: State, lane: int, box: int) -> None:
    progress = state.progress[lane]
    progress.served += 1
    progress.idle = 0
    for scale in range(len(state.decay)):
        heat, decay = state.heat[lane, scale], state.decay[scale]
        for other in range(len(heat)):
            heat[other] = heat[other] * decay if heat[other] > _COLD else np.float32(0)
        heat[box] += 1
