"""A fleet's floor and state as kernels see them. The first axis of a state's arrays is the lane."""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array
from whenv.grid.heat import HEAT_SCALES

WAIT, UP, RIGHT, DOWN, LEFT, HANDLE = range(6)
MOVE_COUNT = 6
HORIZONTAL, VERTICAL = 0, 1
READY, TURNING, LIFTING, LOWERING, PICKING = range(5)
"""A robot's tasks."""
TIME_SHARES = ("empty", "loaded", "blocked", "at rest")
AS_EMPTY, AS_LOADED, AS_BLOCKED, AT_REST = range(4)

FAR = 2**16 - 1
"""The travel time to a cell that cannot be reached."""
STEP, DETOUR = 2, 6
"""In the router's half ticks: a move, and the toll for driving through an access point."""
NEVER = 2**40
"""The router's cost of a forbidden move."""
FIRST = 2**50
"""Added to the rank of a robot that goes before the others."""
LONGEST = 2**30
"""The cap on a robot's tick counters, so that they never overflow."""

ROBOT_FIELDS = (
    *("x", "y", "axis", "box", "goal", "busy"),
    "task",
    "still",  # ticks since it last moved
    "origin",  # the slot where it lifted its box
    "underway",  # ticks since it got its goal
    "resting",
    "evicted",  # whether the router is leading it out of another's way
    "leading",  # ticks for which it has had the router's lead
    "cell",
)
ROBOT = record(*((name, np.int32) for name in ROBOT_FIELDS))

CLOCK_FIELDS = (
    "tick",
    "idle",  # ticks since a request was served
    "oldest",  # the number of the oldest unserved request
    "served",
)
PROGRESS = record(
    *((name, np.int64) for name in CLOCK_FIELDS),
    ("length", np.int64),  # requests to serve
    ("drawn", np.int64),  # requests known: none in a state that was read from an observation
    ("deciding", np.int64),  # the robot that needs a destination
    ("last_ticks", np.int64),  # the ticks that the last step took
    ("illegal", np.int64),  # the steps with an illegal action so far
)

PLAN = record(
    ("rank", np.int64),  # the router's priority
    ("order", np.int32),  # the robot that has this place in the order of priorities
    ("wish", np.int32),  # the cell that it would take if it were alone
    ("next", np.int32),  # the cell that it takes
    ("move", np.int32),
    ("pusher", np.int32),
    ("tried", np.int32),  # a bit for each move
    ("fixed", np.int32),  # whether nothing can move it in this tick
    ("served", np.int32),  # whether it served a request in the last tick
)


class Tables(NamedTuple):
    """A floor with its timing. Kernels never write to it."""

    width: int
    turn: int
    lift: int
    pick: int
    trip: int  # the ticks of the longest trip of a lone robot
    loop: int  # cells of road that lie on loops
    ground: Array  # [cell] -> EMPTY for a slot, CORRIDOR (access points too) or WALL
    beside: Array  # [cell, move] -> cell; itself for WAIT
    toll: Array  # [cell, move] -> 1 against a corridor's preferred direction
    depth: Array  # [cell] -> steps to a loop
    slots: Array  # cells
    access: Array  # cells
    point: Array  # [cell] -> its number as an access point
    place: Array  # [cell] -> its number among the slots and access points
    travel: Array  # [loaded, place, cell] -> a lone robot's ticks between the two
    to_go: Array  # [loaded, place, cell, axis] -> the router's half ticks, with tolls
    fetch: Array  # [cell] -> a slot's fetch time, R: its mean loaded ticks to the access points


class Before(NamedTuple):
    """The state before the ticks of a lane's last step, kept so that they can be replayed."""

    grid: Array
    robots: Array
    shown: Array
    progress: Array


class State(NamedTuple):
    grid: Array  # [cell] -> resting box, or the ground
    robots: Array  # [robot] -> ROBOT
    shown: Array  # [place in the window] -> box, access point
    heat: Array  # [scale, box]
    progress: Array  # PROGRESS
    mask: Array  # [action]
    requests: Array  # [time] -> box, access point
    # What `reindex` derives from the above.
    where: Array  # [box] -> the cell where it rests
    wanted: Array  # [box] -> the place in the window of its oldest open request
    robot_at: Array  # [cell]
    heading: Array  # [cell] -> the robot whose goal is this slot
    # What is kept for reports and pictures.
    before: Before
    waits: Array  # [time] -> the tick when a request opened; once it is served, the ticks it waited
    time_spent: Array  # [TIME_SHARES] -> robot ticks
    blocked: Array  # [cell] -> robot ticks
    # The shaped reward.
    potential: Array  # [robot]
    shares: Array  # [robot] -> its part of the last reward
    # Scratch space.
    plans: Array  # [robot] -> PLAN
    moves: Array  # [robot]
    claim: Array  # [cell] -> robot; NONE between uses
    queues: Array  # [access point] -> robots
    decay: Array  # [scale] -> the share of heat that outlasts a request; the same for all lanes


def new_state(
    cells: int, boxes: int, *, lanes: int, robots: int, window: int, points: int, actions: int
) -> State:
    """Allocate the state of `lanes` episodes. The arrays of requests start empty."""

    def nothing(*shape: int) -> Array:
        return np.full((lanes, *shape), NONE, np.int32)

    plans = np.zeros((lanes, robots), PLAN)
    plans["order"] = np.arange(robots)
    return State(
        grid=nothing(cells),
        robots=np.zeros((lanes, robots), ROBOT),
        shown=nothing(window, 2),
        heat=np.zeros((lanes, len(HEAT_SCALES), boxes), np.float32),
        progress=np.zeros(lanes, PROGRESS),
        mask=np.zeros((lanes, actions), np.int8),
        requests=nothing(0, 2),
        where=nothing(boxes),
        wanted=nothing(boxes),
        robot_at=nothing(cells),
        heading=nothing(cells),
        before=Before(
            nothing(cells),
            np.zeros((lanes, robots), ROBOT),
            nothing(window, 2),
            np.zeros(lanes, PROGRESS),
        ),
        waits=np.zeros((lanes, 0), np.int64),
        time_spent=np.zeros((lanes, len(TIME_SHARES)), np.int64),
        blocked=np.zeros((lanes, cells), np.int64),
        potential=np.zeros((lanes, robots)),
        shares=np.zeros((lanes, robots)),
        plans=plans,
        moves=np.zeros((lanes, robots), np.int64),
        claim=nothing(cells),
        queues=nothing(points),
        decay=np.exp(-1 / (boxes * np.array(HEAT_SCALES))).astype(np.float32),
    )


@inner
def reindex(tables: Tables, state: State, lane: int) -> None:
    """Derive the indexes from the grid, the robots and the window."""
    state.where[lane] = state.wanted[lane] = NONE
    state.robot_at[lane] = state.heading[lane] = NONE
    for cell in tables.slots:
        if state.grid[lane, cell] >= 0:
            state.where[lane, state.grid[lane, cell]] = cell
    for number in range(state.robots.shape[1]):
        robot = state.robots[lane, number]
        robot.cell = robot.y * tables.width + robot.x
        state.robot_at[lane, robot.cell] = number
        if robot.goal != NONE and tables.point[robot.goal] == NONE:
            state.heading[lane, robot.goal] = number
    index_window(state, lane)


@inlined
def index_window(state: State, lane: int) -> None:
    shown = state.shown[lane]
    for place in range(len(shown) - 1, -1, -1):
        if shown[place, 0] != NONE:
            state.wanted[lane, shown[place, 0]] = place


@inlined
def axis_of(move: int) -> int:
    return move % 2


@inlined
def travel(tables: Tables, loaded: int, place: int, cell: int) -> int:
    """Ticks between the cell `place`, a slot or an access point, and any cell."""
    return int(tables.travel[loaded, tables.place[place], cell])


@inlined
def wanted_at(tables: Tables, state: State, lane: int, box: int) -> int:
    """The cell of the access point of a box's oldest open request, or NONE."""
    place = state.wanted[lane, box]
    return NONE if place == NONE else int(tables.access[state.shown[lane, place, 1]])


@inlined
def scramble(a: int, b: int, c: int) -> int:
    """A 31-bit hash of three integers. It never overflows 64 bits, so plain Python agrees."""
    mixed = 0
    for part in (int(a), int(b), int(c)):
        mixed = ((mixed + (part & 0x7FFFFFFF) + 1) * 0x2C1B3C6D) & 0x7FFFFFFF
        mixed = ((mixed ^ (mixed >> 15)) * 0x297A2D39) & 0x7FFFFFFF
        mixed ^= mixed >> 13
    return mixed
