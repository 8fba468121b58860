"""Estimates that the shaped reward, the shortlist and policies share. None sees the future."""

from typing import Any

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record, summing
from whenv.core.types import Array
from whenv.fleet.rules.state import TURNING, State, Tables, travel, wanted_at
from whenv.fleet.timed.rules.queues import Queues

OUTLOOK = record(
    ("service", np.float64),  # ticks until a robot next serves a request; 0 if it has none
    ("free", np.float64),  # ticks until it is empty and needs a destination
    ("cell", np.int64),  # where it is then
)
_WAY_BACK = 1 / 12  # From an access point to a slot, in longest plain trips.


@inner
def write_outlooks(tables: Tables, state: State, lane: int, outlooks: Array) -> None:
    """Each robot's `OUTLOOK`, as if it were alone on the floor."""
    for number in range(len(outlooks)):
        robot, outlook = state.robots[lane, number], outlooks[number]
        ticks, end, loaded = int(robot.busy), int(robot.cell), robot.box != NONE
        delivers = False
        if robot.goal != NONE:
            end, delivers = int(robot.goal), tables.point[robot.goal] != NONE
            ticks += travel(tables, int(loaded), end, robot.cell)
            if robot.cell != end or robot.task <= TURNING:
                ticks += tables.pick if delivers else tables.lift
            access = wanted_at(tables, state, lane, box_in_hand(state, lane, robot))
            if access != NONE and not delivers:
                # A box that is wanted while it is being put back has to be lifted again.
                ticks += loaded * tables.lift + travel(tables, 1, access, end) + tables.pick
                end, delivers = access, True
        has_box_then = delivers or loaded == (robot.goal == NONE)
        outlook.service, outlook.cell = ticks * delivers, end
        outlook.free = ticks + has_box_then * time_to_put_back(tables)


@inlined
def time_to_put_back(tables: Tables) -> float:
    return _WAY_BACK * tables.trip + tables.lift


@inlined
def box_in_hand(state: State, lane: int, robot: Any) -> int:
    """The box that a robot carries or is fetching, or NONE."""
    if robot.box == NONE and robot.goal != NONE:
        return int(state.grid[lane, robot.goal])
    return int(robot.box)


@inlined
def is_idle(robot: Any) -> bool:
    """Whether it is empty and has no destination, resting or not."""
    return bool(robot.box == NONE and robot.goal == NONE)


@inlined
def open_requests(state: State, queues: Queues, lane: int, box: int) -> int:
    """How many open requests a box has."""
    count, first = 0, state.wanted[lane, box]
    if first != NONE:
        for place in range(first, queues.counts[lane].open):
            count += state.shown[lane, place, 0] == box
    return count


@summing
def mean_heat(heat: Array) -> float:
    total = 0.0
    for box in range(len(heat)):
        total += float(heat[box])
    return total / len(heat)


@summing
def mean_fetch(tables: Tables) -> float:
    """The mean slot's R. Other cells have an R of 0."""
    total = 0.0
    for cell in range(len(tables.fetch)):
        total += float(tables.fetch[cell])
    return total / len(tables.slots)


@inlined
def popularity(heat: float, usual: float) -> float:
    """From 0 to 1: about one half for a box that has the `usual` heat, which is the mean box's.

    Both get a little heat for free, so that no box counts as cold before much has been served.
    """
    return (float(heat) + 0.25) / (float(heat) + usual + 0.5)
