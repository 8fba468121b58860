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
"""Of a trip: fetching, delivering and putting back."""
_FREE_SLOT = 1.5  # What a tick of R is worth in a slot that is left for other boxes.
_OVERTAKING = 0.4  # In plain trips, for passing over a whole window, which holds it back.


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
    """For robots that drive themselves: the way to the end of a stage, and `leg` for each stage
    between that and the next service. Lifting and lowering count as done once begun."""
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
    """For robots that are sent: the work that each has taken on, and an equal part of the rest."""
    heat, robots = state.heat[lane, -1], state.robots[lane]
    usual, mean = 1.0, 0.0
    for box in range(len(heat)):
        usual += heat[box] / len(heat)
    for cell in tables.slots:
        mean += tables.fetch[cell] / len(tables.slots)
    shared = _OVERTAKING * trip * _overtakings(state, lane) / state.shown.shape[1]
    for cell in tables.slots:
        box, comer = state.grid[lane, cell], state.heading[lane, cell]
        if comer != NONE:
            box = robots[comer].box
        if box == NONE:
            continue
        access = wanted_at(tables, state, lane, box)
        if access != NONE:
            shared += travel(tables, 1, access, cell) - mean
        else:  # The hotter a box, the sooner the way from its slot is paid for, there and back.
            weight = 2 * heat[box] / (heat[box] + usual) - _FREE_SLOT
            shared += weight * (tables.fetch[cell] - mean)
    for number in range(len(robots)):
        out[number] = _work(tables, state, trip, lane, robots[number]) + shared / len(robots)


@inlined
def _work(tables: Tables, state: State, trip: float, lane: int, robot: Any) -> float:
    """Up to the next service, less a plain `trip`; or else up to the nearest waiting box."""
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
    """Pairs of a request that waits for a robot, and a later one that does not."""
    waiting = pairs = 0
    for place in range(state.shown.shape[1]):
        box = state.shown[lane, place, 0]
        if waiting_box(state, lane, place) != NONE:
            waiting += 1
        elif box == NONE or state.wanted[lane, box] == place:
            pairs += waiting
    return pairs
