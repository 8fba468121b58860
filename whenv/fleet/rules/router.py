"""The router: priority inheritance with backtracking (PIBT; Okumura et al. 2019), with dead ends.

Robots choose cells in order of priority. One that wants a taken cell pushes its robot, which must
then find another or refuse. Where every step lies on a loop, the robot that has been underway
longest, the leader, always gets its way. A slot or a closed aisle lies on none, so three rules
are added:

- A robot on its way out of a dead end goes first, and none is pushed deeper into one.
- A robot that is stuck in another's way there is evicted: led out to the nearest loop.
- Robots leave their slots only while the loops have room for everyone on the road.

These rules usually keep traffic flowing. Where they fail, `escort` takes over.

Cells are chosen as if turns were free. A robot that must turn does so, and those behind it wait.
"""

from typing import Any

from whenv.core.cells import CORRIDOR, EMPTY, NONE
from whenv.core.jit import inlined, inner
from whenv.fleet.rules.escort import Escort, choose_leader, escort_cost, is_late, plan_escort
from whenv.fleet.rules.state import (
    FIRST,
    HANDLE,
    NEVER,
    READY,
    STEP,
    TURNING,
    WAIT,
    State,
    Tables,
    axis_of,
    scramble,
)
from whenv.fleet.rules.tick import request_here
from whenv.fleet.rules.travel import cost_by

_FINE = 16  # Costs are multiplied by this, to leave room for terms that break ties.


@inner
def route(tables: Tables, state: State, lane: int) -> None:
    """Write every robot's move to `state.moves`."""
    robots, plans, claim = state.robots[lane], state.plans[lane], state.claim[lane]
    on_road, leader = 0, choose_leader(tables, state, lane)
    for number in range(len(robots)):
        on_road += tables.ground[robots[number].cell] == CORRIDOR
        _prepare(tables, state, lane, number)
    late = leader != NONE and is_late(tables, state, lane, leader)
    escort = Escort(leader, plan_escort(tables, state, lane, leader) if late else NONE)
    for place in range(1, len(robots)):  # Insertion sort, as the order changes little.
        number, at = plans[place].order, place
        while at and plans[plans[at - 1].order].rank < plans[number].rank:
            plans[at].order = plans[at - 1].order
            at -= 1
        plans[at].order = number
    for place in range(len(robots)):
        number = plans[place].order
        if plans[number].next == NONE:
            on_road = _push(tables, state, lane, escort, number, on_road)
    for number in range(len(robots)):
        claim[plans[number].next] = NONE
        state.moves[lane, number] = plans[number].move
        if plans[number].next != plans[number].wish and robots[number].goal != NONE and not late:
            _evict(tables, state, lane, number, leader)


@inlined
def _prepare(tables: Tables, state: State, lane: int, number: int) -> None:
    robot, plan = state.robots[lane, number], state.plans[lane, number]
    cell, depth = robot.cell, tables.depth[robot.cell]
    plan.next, plan.wish, plan.move, plan.tried, plan.fixed = NONE, cell, WAIT, 0, 0
    plan.rank = (int(robot.underway) + (robot.goal != NONE)) * 2**16 - number
    if depth == 0:
        robot.evicted = 0
    if robot.task != TURNING and (
        robot.task != READY or robot.goal == cell or request_here(tables, state, lane, robot) >= 0
    ):
        plan.next, plan.fixed, state.claim[lane, cell] = cell, 1, number
        plan.move = HANDLE if robot.task == READY and tables.ground[cell] == EMPTY else WAIT
        return
    if robot.goal != NONE:
        least = NEVER
        for move in range(HANDLE):
            cost = _cost(tables, state, lane, number, move)
            if cost < least:
                least, plan.wish = cost, tables.beside[cell, move]
    onto_road = tables.ground[plan.wish] == CORRIDOR
    if tables.ground[cell] == CORRIDOR:
        leaves = onto_road and tables.depth[plan.wish] < depth
    else:
        leaves = onto_road and robot.box != NONE
    if leaves or robot.evicted:
        plan.rank += FIRST


@inner
def _cost(tables: Tables, state: State, lane: int, number: int, move: int) -> int:
    """The cost of a move to a robot, which takes the cheapest that it can get."""
    robot = state.robots[lane, number]
    onto = tables.beside[robot.cell, move]
    if onto == NONE:
        return NEVER
    loaded, is_slot = int(robot.box != NONE), tables.ground[onto] == EMPTY
    if move != WAIT and loaded and is_slot and onto != robot.goal:
        return NEVER
    taken = move != WAIT and state.robot_at[lane, onto] != NONE
    turns = move != WAIT and axis_of(move) != robot.axis
    if robot.evicted:
        cost = 4 * int(tables.depth[onto]) + 8 * is_slot + turns
    elif robot.goal == NONE:
        cost = _parking_cost(tables, state, lane, onto, move) + 12 * taken + turns
    elif move == WAIT:
        cost = STEP + int(tables.to_go[loaded, tables.place[robot.goal], onto, robot.axis])
    else:
        cost = cost_by(tables, loaded, robot.cell, robot.axis, move, robot.goal)
    # Ties are broken at random. A standing robot keeps the same draw for some ticks, so that the
    # robots it pushes have time to turn.
    epoch = state.progress[lane].tick - robot.still + robot.still // (8 + 4 * tables.turn)
    return int(_FINE * cost + 4 * taken + scramble(epoch, number, move) % 4)


@inlined
def _parking_cost(tables: Tables, state: State, lane: int, cell: int, move: int) -> int:
    """The cost of a cell to a robot with no goal: least under a box that no robot is coming for."""
    if tables.ground[cell] == CORRIDOR:
        return 6 + 3 * (move == WAIT) + 2 * int(tables.point[cell] != NONE)
    if state.heading[lane, cell] != NONE:
        return 11
    return int(3 * (state.grid[lane, cell] == EMPTY) + (move != WAIT))


@inlined
def _push(tables: Tables, state: State, lane: int, escort: Escort, root: int, on_road: int) -> int:
    """Find cells for a robot and all that it pushes. Returns the robots now on the road."""
    robots, plans, claim = state.robots[lane], state.plans[lane], state.claim[lane]
    room = 3 * tables.loop // 4 if root == escort.leader else tables.loop // 2
    number, plans[root].pusher = root, NONE
    while number != NONE:
        robot, plan = robots[number], plans[number]
        parked = tables.ground[robot.cell] == EMPTY
        if plan.next != NONE:  # The robot that it pushed has refused.
            on_road -= parked and tables.ground[plan.next] == CORRIDOR
        full = on_road >= (tables.loop - 1 if robot.evicted else room)
        plan.move = _best_move(tables, state, lane, escort, number, parked and full)
        plan.next = tables.beside[robot.cell, plan.move]
        claim[plan.next] = number
        if plan.move == WAIT:
            number = plan.pusher
            continue
        plan.tried |= 1 << plan.move
        on_road += parked and tables.ground[plan.next] == CORRIDOR
        other = state.robot_at[lane, plan.next]
        if other == NONE or plans[other].next != NONE:
            break
        plans[other].pusher, number = number, other
    return on_road


@inlined
def _best_move(
    tables: Tables, state: State, lane: int, escort: Escort, number: int, barred: bool
) -> int:
    """The cheapest move not yet tried. A robot that is pushed waits only if it has no other."""
    robot, plan = state.robots[lane, number], state.plans[lane, number]
    best, least = WAIT, NEVER
    for move in range(HANDLE):
        onto = tables.beside[robot.cell, move]
        if onto == NONE or plan.tried >> move & 1 or state.claim[lane, onto] != NONE:
            continue
        other = state.robot_at[lane, onto]
        if move != WAIT and other != NONE and state.plans[lane, other].next == robot.cell:
            continue
        if escort.target != NONE:
            cost = escort_cost(tables, state, lane, escort, number, move)
        elif barred and tables.ground[onto] == CORRIDOR:
            continue
        elif onto == plan.wish and robot.goal != NONE:
            return move
        elif _goes_deeper(tables, robot, onto):
            continue
        else:
            cost = _cost(tables, state, lane, number, move)
            if move != WAIT and onto != robot.goal and state.heading[lane, onto] != NONE:
                cost += 4 * STEP * _FINE
        if cost < least:
            best, least = move, cost
    return best


@inlined
def _goes_deeper(tables: Tables, robot: Any, onto: int) -> bool:
    """Whether the move leads further into a closed aisle."""
    on_road = tables.ground[robot.cell] == CORRIDOR and tables.ground[onto] == CORRIDOR
    return bool(on_road and tables.depth[onto] > tables.depth[robot.cell])


@inlined
def _evict(tables: Tables, state: State, lane: int, number: int, leader: int) -> None:
    """Mark the robot that stays on the cell that this one wished for, if that is a dead end."""
    robot, cell = state.robots[lane, number], state.plans[lane, number].wish
    other = state.robot_at[lane, cell]
    if other in (NONE, number, leader) or tables.depth[cell] == 0 or robot.evicted:
        return
    blocker, plan = state.robots[lane, other], state.plans[lane, other]
    if plan.fixed or plan.next != cell:
        return
    if tables.ground[cell] == CORRIDOR and (
        plan.wish == blocker.goal or _goes_deeper(tables, blocker, plan.wish)
    ):
        return  # It only queues behind another.
    if tables.ground[robot.cell] == CORRIDOR or number == leader:
        blocker.evicted = 1
