"""A fleet's shortlist: `ROWS` legal destinations, each described by `FEATURES` in [-1, 1].

For an empty robot they are wanted boxes and rest, and for a loaded one free slots. They are listed
nearest first, with rest last, and repeated until the rows are full. If there are too many, three
measures take turns to choose their best: see `_measure`.
"""

from typing import Any

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, kernel, pinned, record
from whenv.core.types import Array
from whenv.core.view import ListView
from whenv.fleet.rules.dispatch import (
    count_queues,
    is_legal_goal,
    is_open,
    may_rest,
    nearest_goal,
    queue_limit,
    waiting_box,
)
from whenv.fleet.rules.state import FAR, State, Tables, travel, wanted_at
from whenv.fleet.settings import FleetSettings
from whenv.fleet.simulation import FleetSimulation
from whenv.grid.heat import warmth

ROWS = 32
FEATURES = (
    *("fetches", "puts back", "rests", "travel", "travel gap", "onward", "onward to an old one"),
    *("rise", "place in the window", "queue", "queue is full", "open requests"),
    *("fast heat", "heat", "slow heat", "heat rank"),
)
_TRAVEL, _GAP, _ONWARD, _OLD, _RISE, _PLACE, _QUEUE, _FULL, _OPEN, _HEAT, _RANK = *range(3, 13), 15
_OLDEST = 6  # This many of the oldest waiting boxes count as old.

OPTION = record(*((name, np.int32) for name in ("cell", "travel", "onward", "old", "place")))


Scratch = tuple[Array, float, float]
"""Room for the options, half a plain trip, and the mean slot's R."""


@inner
def _list_rows(
    tables: Tables, state: State, lane: int, scratch: Scratch, cells: Array, out: Array
) -> int:
    (options, unit, mean), rests, count = scratch, may_rest(state, lane), 0
    if state.progress[lane].deciding != NONE:
        count = fill_options(tables, state, lane, options, ROWS - rests, unit, mean, cells, out)
    if rests or count == 0:
        cells[count], out[count, 2] = len(tables.ground), 1
        count += 1
    return count


class FleetShortlist(ListView[FleetSettings, Tables]):
    simulation: FleetSimulation
    list_rows = staticmethod(_list_rows)

    def __init__(self, simulation: FleetSimulation) -> None:
        super().__init__(simulation, 1.0)

    @classmethod
    def shape(cls, settings: FleetSettings) -> tuple[int, ...]:
        return ROWS, len(FEATURES)

    def new_scratch(self, tables: Tables) -> Scratch:
        mean = float(np.cumsum(tables.fetch[tables.slots].astype(float) / len(tables.slots))[-1])
        return np.empty(len(tables.slots) + 1, OPTION), float(self.simulation.trips.mean / 2), mean

    @classmethod
    def choose_rows(cls, simulation: FleetSimulation, rows: Array, actions: Array) -> None:
        _to_rows(simulation.tables, simulation.state, rows, actions)


@inlined
def fill_options(
    tables: Tables,
    state: State,
    lane: int,
    options: Array,
    most: int,
    unit: float,
    mean: float,
    cells: Array,
    out: Array,
) -> int:
    """Write the cells and features of at most `most` wanted boxes or free slots for the deciding
    robot. `mean` is the mean slot's R. Returns their count."""
    robot = state.robots[lane, state.progress[lane].deciding]
    count = _gather(tables, state, lane, robot, options)
    count = _keep(tables, options, count, most, robot.box != NONE)
    _describe(tables, state, lane, robot.box, options[:count], unit, mean, out)
    for row in range(count):
        cells[row] = options[row].cell
    return count


@inner
def _gather(tables: Tables, state: State, lane: int, robot: Any, options: Array) -> int:
    count, loaded = 0, robot.box != NONE
    for slot in tables.slots[: len(tables.slots) * loaded]:
        if is_open(state, lane, True, slot):
            option = options[count]
            option.cell, option.travel = slot, travel(tables, 1, slot, robot.cell)
            option.onward = option.old = FAR
            count += 1
    older = 0
    for place in range(state.shown.shape[1]):
        cell = waiting_box(state, lane, place)
        if cell != NONE and loaded:
            for at in range(count):
                option = options[at]
                option.onward = min(option.onward, travel(tables, 0, cell, option.cell))
                if older < _OLDEST:
                    option.old = option.onward
            older += 1
        elif cell != NONE:
            option, access = options[count], wanted_at(tables, state, lane, state.grid[lane, cell])
            option.cell, option.travel = cell, travel(tables, 0, cell, robot.cell)
            option.onward, option.old, option.place = travel(tables, 1, access, cell), FAR, place
            count += 1
    return count


@inlined
def _measure(tables: Tables, option: Any, loaded: bool, by: int) -> float:
    """Measure 0 is the travel there. For a box, 1 is its place in the window and 2 their sum. For a
    slot, 1 adds the travel onward, and 2 also subtracts its fetch time, to favour far slots."""
    if by == 0:
        return float(option.travel)
    if loaded:
        return float(option.travel + option.onward - (by - 1) * tables.fetch[option.cell])
    return float(option.place + (by - 1) * option.travel)


@inner
def _keep(tables: Tables, options: Array, count: int, room: int, loaded: bool) -> int:
    """Move the options that get a row to the front, nearest first. `options[-1]` is scratch."""
    for row in range(room if count > room else 0):
        best, least = row, np.inf
        for at in range(row, count):
            measure = _measure(tables, options[at], loaded, row % 3)
            if measure < least:
                best, least = at, measure
        options[-1] = options[row]
        options[row] = options[best]
        options[best] = options[-1]
    for row in range(1, min(count, room)):
        options[-1], at = options[row], row
        while at and options[at - 1].travel > options[-1].travel:
            options[at] = options[at - 1]
            at -= 1
        options[at] = options[-1]
    return min(count, room)


@inner
def _describe(
    tables: Tables,
    state: State,
    lane: int,
    carried: int,
    options: Array,
    unit: float,
    mean: float,
    out: Array,
) -> None:
    """Write the features. Times are in half mean trips, and heat is that of the box to be moved."""
    slow, window, colder = state.heat[lane, -1], state.shown.shape[1], 0
    if carried == NONE:
        count_queues(tables, state, lane)
    else:
        for box in range(len(slow)):
            colder += slow[box] < slow[carried]
    for at in range(len(options)):
        option, row, box = options[at], out[at], carried
        row[int(carried != NONE)] = 1
        row[_TRAVEL] = min(1.0, option.travel / unit)
        row[_GAP] = min(1.0, (option.travel - options[0].travel) / unit)
        row[_ONWARD] = min(1.0, option.onward % FAR / unit)
        row[_OLD] = min(1.0, option.old % FAR / unit)
        row[_RISE] = max(-1.0, min(1.0, (tables.fetch[option.cell] - mean) / unit))
        if carried == NONE:
            box = state.grid[lane, option.cell]
            queue = state.queues[lane, state.shown[lane, option.place, 1]] / queue_limit(state)
            row[_PLACE], row[_QUEUE], row[_FULL] = option.place / window, queue / 4, queue >= 1
            requests = 0
            for place in range(option.place, window):
                requests += state.shown[lane, place, 0] == box
            row[_OPEN] = 1 - 1 / requests
        else:
            row[_RANK] = colder / len(slow)
        for scale in range(state.heat.shape[1]):
            row[_HEAT + scale] = warmth(state.heat[lane, scale, box], scale)


@pinned
@kernel
def _to_rows(tables: Tables, state: State, rows: Array, actions: Array) -> None:
    """Replace each lane's destination by its row, or else by the row nearest to it."""
    for lane in range(len(actions)):
        action = actions[lane]
        if state.progress[lane].deciding == NONE:
            action = len(tables.ground)
        elif not is_legal_goal(state, lane, action):
            action = nearest_goal(tables, state, lane)
        actions[lane] = nearest_row(tables, rows[lane], action)


@inlined
def nearest_row(tables: Tables, cells: Array, action: int) -> int:
    """The row that has a legal action, or else the one whose cell is nearest to it."""
    rest, best, least = len(tables.ground), 0, np.inf
    for row in range(len(cells)):
        if cells[row] == rest or action == rest:
            ticks = 0 if cells[row] == action else 2**20
        else:
            ticks = travel(tables, 0, action, cells[row])
        if ticks < least:
            best, least = row, ticks
    return best
