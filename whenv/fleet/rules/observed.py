"""Checks a state that was copied from an observation, before any other kernel reads it."""

from typing import Any

from whenv.core.cells import EMPTY, NONE, WALL
from whenv.core.jit import inlined, kernel, pinned
from whenv.fleet.rules.state import LIFTING, LOWERING, PICKING, READY, State, Tables, reindex
from whenv.fleet.rules.tick import request_here

FAULTS = (
    "",
    "its grid is not of this floor",
    "it does not show each box once",
    "a request names a box or an access point that does not exist",
    "a robot stands where none can",
    "a robot has a destination or a task that it cannot have",
)
_GRID, _BOXES, _REQUEST, _PLACE, _ROBOT = range(1, 6)


@pinned
@kernel
def derive(tables: Tables, state: State) -> int:
    """Check every lane and build its indexes. Returns the first fault's index in `FAULTS`, or 0."""
    for lane in range(len(state.grid)):
        fault = _fault_in_places(tables, state, lane)
        if fault:
            return fault
        reindex(tables, state, lane)
        for number in range(state.robots.shape[1]):
            robot = state.robots[lane, number]
            if state.robot_at[lane, robot.cell] != number:
                return _PLACE
            if not _is_sound(tables, state, lane, number, robot):
                return _ROBOT
    return 0


@inlined
def _fault_in_places(tables: Tables, state: State, lane: int) -> int:
    seen, cells = state.where[lane], len(tables.ground)
    seen[:] = 0
    for cell in range(cells):
        box = state.grid[lane, cell]
        if 0 <= box < len(seen) and tables.ground[cell] == EMPTY:
            seen[box] += 1
        elif box != tables.ground[cell]:
            return _GRID
    for place in range(state.shown.shape[1]):
        box, point = state.shown[lane, place, 0], state.shown[lane, place, 1]
        if box != NONE and not (0 <= box < len(seen) and 0 <= point < len(tables.access)):
            return _REQUEST
    for number in range(state.robots.shape[1]):
        robot = state.robots[lane, number]
        if not (0 <= robot.x < tables.width and 0 <= robot.y < cells // tables.width):
            return _PLACE
        if tables.ground[robot.y * tables.width + robot.x] == WALL:
            return _PLACE
        if not (NONE <= robot.goal < cells and NONE <= robot.origin < cells):
            return _ROBOT
        if not NONE <= robot.box < len(seen):
            return _BOXES
        if robot.box != NONE:
            seen[robot.box] += 1
    for count in seen:
        if count != 1:
            return _BOXES
    return 0


@inlined
def _is_sound(tables: Tables, state: State, lane: int, number: int, robot: Any) -> bool:
    here, loaded = state.grid[lane, robot.cell], robot.box != NONE
    if not (0 <= robot.axis <= 1 and READY <= robot.task <= PICKING) or (loaded and here >= 0):
        return False
    if min(robot.still, robot.underway, robot.busy) < 0 or (robot.task == READY) != (
        not robot.busy
    ):
        return False
    if robot.task == LIFTING and (loaded or here < 0):
        return False
    if robot.task == LOWERING and not (loaded and here == EMPTY):
        return False
    if robot.task == PICKING and request_here(tables, state, lane, robot) == NONE:
        return False
    if robot.goal == NONE or (loaded and tables.point[robot.goal] != NONE):
        return True
    there = state.grid[lane, robot.goal]
    fits = there == EMPTY if loaded else there >= 0
    return bool(fits and state.heading[lane, robot.goal] == number)
