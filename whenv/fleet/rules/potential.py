"""The potentials of the shaped reward: the ticks of work that lie ahead of each robot."""

from typing import Any

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.fleet.rules.dispatch import nearest_slot, waiting_box
from whenv.fleet.rules.state import (
    FAR,
    LIFTING,
    LOWERING,
    STEP,
    TURNING,
    State,
    Tables,
    travel,
    wanted_at,
)

STAGES = 3
"""A trip has three stages: fetching, delivering and putting back."""
_FREE_SLOT = 1.5  # The weight of a slot's fetch time while the slot is free for other boxes.
_OVERTAKING = 0.4  # The penalty, in mean trips, for overtaking a whole window of requests.


@inlined
def nearest_wanted(tables: Tables, state: State, lane: int, number: int) -> int:
    """The cell of the nearest resting box that has an open request and no other robot under it."""
    best, least, here = NONE, FAR, state.robots[lane, number].cell
    for place in range(state.shown.shape[1]):
        box = state.shown[lane, place, 0]
        cell = NONE if box == NONE else state.where[lane, box]
        if cell != NONE and (cell == here or state.robot_at[lane, cell] == NONE):
            ticks = travel(tables, 0, cell, here)
            if ticks < least:
                best, least = cell, ticks
    return best


@inner
def stage_potentials(tables: Tables, state: State, leg: float, lane: int, out: Any) -> None:
    """The potentials of `FleetMoves-v0`: the ticks to the end of a robot's stage, plus `leg` for
    each later stage up to its next service. Lifting and lowering count as done once begun."""
    for number in range(state.robots.shape[1]):
        robot = state.robots[lane, number]
        box = state.grid[lane, robot.cell] if robot.task == LIFTING else robot.box
        if box == NONE or robot.task == LOWERING:
            loaded, later, goal = 0, 1, nearest_wanted(tables, state, lane, number)
        elif state.wanted[lane, box] != NONE:
            loaded, later, goal = 1, 0, wanted_at(tables, state, lane, box)
        else:
            loaded, later, goal = 1, 2, nearest_slot(tables, state, lane, robot.cell, tables.slots)
        way = leg / 2
        if goal != NONE:
            way = tables.to_go[loaded, tables.place[goal], robot.cell, robot.axis] / STEP
        out[number] = later * leg + way + robot.busy


@inner
def work_potentials(tables: Tables, state: State, trip: float, lane: int, out: Any) -> None:
    """The potentials of `Fleet-v0`: each robot's own work, plus an equal share of the rest."""
    heat, robots = state.heat[lane, -1], state.robots[lane]
    usual, mean = 1.0, 0.0
    for box in range(len(heat)):
        usual += heat[box] / len(heat)
    for cell in tables.slots:
        mean += tables.fetch[cell] / len(tables.slots)
    shared = _OVERTAKING * trip * _overtakings(state, lane) / state.shown.shape[1]
    for cell in tables.slots:
        box, incoming = state.grid[lane, cell], state.heading[lane, cell]
        if incoming != NONE:
            box = robots[incoming].box
        if box == NONE:
            continue
        access = wanted_at(tables, state, lane, box)
        if access != NONE:
            shared += travel(tables, 1, access, cell) - mean
        else:  # A hotter box is fetched again sooner, so its slot's fetch time weighs more.
            weight = 2 * heat[box] / (heat[box] + usual) - _FREE_SLOT
            shared += weight * (tables.fetch[cell] - mean)
    for number in range(len(robots)):
        out[number] = _work(tables, state, trip, lane, robots[number]) + shared / len(robots)


@inlined
def _work(tables: Tables, state: State, trip: float, lane: int, robot: Any) -> float:
    """A robot's ticks to its next service, less `trip`; or, with none ahead, to a waiting box."""
    work, end = 0.0, int(robot.cell)
    if robot.goal != NONE:
        end, delivers = int(robot.goal), tables.point[robot.goal] != NONE
        work += travel(tables, int(robot.box != NONE), end, robot.cell) + robot.busy
        if robot.cell != end or robot.task <= TURNING:
            work += tables.pick if delivers else tables.lift
        if delivers:
            return float(work - trip)
        if robot.box == NONE:
            access = wanted_at(tables, state, lane, state.grid[lane, end])
            if access != NONE:
                return float(work + travel(tables, 1, access, end) + tables.pick - trip)
    elif robot.box != NONE:
        return work
    onward = trip / 4
    for place in range(state.shown.shape[1]):
        cell = waiting_box(state, lane, place)
        if cell != NONE:
            onward = min(onward, travel(tables, 0, cell, end))
    return work + onward


@inlined
def _overtakings(state: State, lane: int) -> int:
    """Count the pairs of a request that waits for a robot and a later one that does not."""
    waiting = pairs = 0
    for place in range(state.shown.shape[1]):
        box = state.shown[lane, place, 0]
        if waiting_box(state, lane, place) != NONE:
            waiting += 1
        elif box == NONE or state.wanted[lane, box] == place:
            pairs += waiting
    return pairs
