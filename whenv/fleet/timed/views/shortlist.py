"""The shortlist on the clock: the fleet's rows and columns, with more of both.

An empty robot is offered wanted boxes, nearest first, then rest, and then, if few boxes are wanted,
some that are worth moving. A loaded one is offered free slots. The rows repeat until they are full.
"""

from typing import Any, NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, kernel, pinned
from whenv.core.types import Array
from whenv.core.view import ListView
from whenv.fleet.rules.dispatch import nearest_goal, waiting_box
from whenv.fleet.rules.state import State, Tables, travel
from whenv.fleet.timed.rules.clock import TIDYING, is_legal_goal, may_rest, must_rest
from whenv.fleet.timed.rules.outlook import (
    box_in_hand,
    is_idle,
    mean_heat,
    popularity,
    write_outlooks,
)
from whenv.fleet.timed.rules.queues import RATE_SPANS, Queues, backlog
from whenv.fleet.timed.rules.state import TimedState
from whenv.fleet.timed.settings import TimedSettings
from whenv.fleet.timed.simulation import TimedSimulation
from whenv.fleet.timed.views.tidying import CHORE, find_chores
from whenv.fleet.views import shortlist as plain
from whenv.fleet.views.shortlist import OPTION, ROWS, fill_options, nearest_row
from whenv.grid.heat import warmth

_OF_THE_ROW = (
    *("tidies", "popularity", "gain", "wait", "queue length"),
    *("lead on an idle robot", "lead on a resting robot", "lead on a busy robot"),
)
_OF_THE_FLEET = (
    *("backlog", "waiting boxes", "idle robots", "resting robots", "tidying robots"),
    *("fast load", "load", "slow load", "day sine", "day cosine", "quiet", "time without service"),
)
FEATURES = (*plain.FEATURES, *_OF_THE_ROW, *_OF_THE_FLEET)
_RESTS, _TRAVEL, _RISE, _HEAT = map(FEATURES.index, ("rests", "travel", "rise", "fast heat"))
_TIDIES, _POPULARITY, _GAIN, _WAIT, _LENGTH, _IDLE_LEAD, _RESTING_LEAD, _BUSY_LEAD = map(
    FEATURES.index, _OF_THE_ROW
)
_BACKLOG, _BOXES, _IDLE, _RESTING, _TIDYING, _LOAD, _, _, _SINE, _COSINE, _QUIET, _STALL = map(
    FEATURES.index, _OF_THE_FLEET
)
_CHORES = 8  # The most boxes to move. They are offered while no more than as many are wanted.


class _Scratch(NamedTuple):
    unit: float  # half a mean trip
    mean: float  # the mean slot's R
    options: Array
    chores: Array


@inner
def _list_goals(
    tables: Tables, timed: TimedState, lane: int, scratch: _Scratch, cells: Array, out: Array
) -> int:
    state, queues, (unit, mean, options, chores) = timed.fleet, timed.queues, scratch
    rests, has_choice = may_rest(state, lane), not must_rest(tables, state, queues, lane)
    usual, count = mean_heat(state.heat[lane, -1]), 0
    if has_choice:
        count = fill_options(tables, state, lane, options, ROWS - rests, unit, mean, cells, out)
        write_outlooks(tables, state, lane, timed.outlooks[lane])
    for row in range(count):
        _describe_wanted(state, queues, lane, cells[row], usual, unit, out[row])
        _describe_leads(tables, timed, lane, cells[row], unit, out[row])
    wanted = count
    if rests:
        cells[count], out[count, _RESTS] = len(tables.ground), 1
        count += 1
    if rests and has_choice and wanted <= _CHORES:
        here = state.robots[lane, state.progress[lane].deciding].cell
        for at in range(find_chores(tables, state, lane, here, usual, chores)):
            cells[count] = chores[at].cell
            _describe_chore(tables, state, lane, chores[at], here, usual, unit, mean, out[count])
            _describe_leads(tables, timed, lane, cells[count], unit, out[count])
            count += 1
    _describe_fleet(tables, state, queues, lane, 2 * unit, out[0])
    for row in range(1, count):
        for feature in range(_BACKLOG, len(FEATURES)):
            out[row, feature] = out[0, feature]
    return count


@inlined
def _clipped(value: float) -> float:
    return max(-1.0, min(1.0, value))


@inlined
def _squashed(value: float, half: float) -> float:
    """From 0 to 1, and one half where the value is `half`."""
    return value / (value + half)


@inlined
def _describe_wanted(
    state: State, queues: Queues, lane: int, cell: int, usual: float, unit: float, row: Array
) -> None:
    """The further columns of a wanted box, or of a slot for the box that is carried."""
    box = state.robots[lane, state.progress[lane].deciding].box
    if box == NONE:
        box = state.grid[lane, cell]
        place = state.wanted[lane, box]
        row[_WAIT] = _squashed(queues.waited[lane, place], 2 * unit)
        row[_LENGTH] = _squashed(queues.lengths[lane, state.shown[lane, place, 1]], 8)
    row[_POPULARITY] = 2 * popularity(state.heat[lane, -1, box], usual) - 1
    row[_GAIN] = row[_POPULARITY] * row[_RISE] * (1 if state.grid[lane, cell] == box else -1)


@inlined
def _describe_chore(
    tables: Tables,
    state: State,
    lane: int,
    chore: Any,
    here: int,
    usual: float,
    unit: float,
    mean: float,
    row: Array,
) -> None:
    box = state.grid[lane, chore.cell]
    row[_TIDIES] = 1
    row[_TRAVEL] = _clipped(travel(tables, 0, chore.cell, here) / unit)
    row[_RISE] = _clipped((tables.fetch[chore.cell] - mean) / unit)
    for scale in range(state.heat.shape[1]):
        row[_HEAT + scale] = warmth(state.heat[lane, scale, box], scale)
    row[_POPULARITY] = 2 * popularity(state.heat[lane, -1, box], usual) - 1
    row[_GAIN] = _clipped(chore.gain / unit)


@inlined
def _describe_leads(
    tables: Tables, timed: TimedState, lane: int, cell: int, unit: float, row: Array
) -> None:
    """How much sooner this robot gets to the cell than the first of the others, of three groups:
    the idle ones that are still to be asked, those at rest, and those that must finish a trip."""
    robots, deciding = timed.fleet.robots[lane], timed.fleet.progress[lane].deciding
    own = travel(tables, int(robots[deciding].box != NONE), cell, robots[deciding].cell)
    row[_IDLE_LEAD] = row[_RESTING_LEAD] = row[_BUSY_LEAD] = 1
    for number in range(len(robots)):
        if number != deciding:
            robot, outlook = robots[number], timed.outlooks[lane, number]
            group = (
                (_RESTING_LEAD if robot.resting else _IDLE_LEAD) if is_idle(robot) else _BUSY_LEAD
            )
            lead = outlook.free + travel(tables, 0, cell, outlook.cell) - own
            row[group] = min(row[group], _clipped(lead / unit))


@inlined
def _describe_fleet(
    tables: Tables, state: State, queues: Queues, lane: int, trip: float, row: Array
) -> None:
    """The columns that all rows share. Counts are per robot."""
    progress, robots = state.progress[lane], state.robots[lane]
    boxes = idle = resting = tidying = 0
    for place in range(queues.counts[lane].open):
        boxes += waiting_box(state, lane, place) != NONE
    for number in range(len(robots)):
        robot = robots[number]
        resting += robot.resting != 0
        idle += is_idle(robot) and not robot.resting and number != progress.deciding
        if robot.box == NONE and robot.goal != NONE:
            tidying += state.wanted[lane, box_in_hand(state, lane, robot)] == NONE
    row[_BACKLOG] = _squashed(backlog(state, queues, lane), len(robots))
    row[_BOXES] = _squashed(boxes, len(robots) / 2)
    row[_IDLE], row[_RESTING] = idle / len(robots), resting / len(robots)
    row[_TIDYING] = tidying / len(robots)
    for scale in range(len(RATE_SPANS)):
        row[_LOAD + scale] = _squashed(queues.rates[lane, scale] * trip / len(robots), 1)
    angle = 2 * np.pi * queues.time_of_day[lane, 0]
    row[_SINE], row[_COSINE] = np.sin(angle), np.cos(angle)
    row[_QUIET] = min(1.0, queues.counts[lane].quiet / (TIDYING * tables.trip))
    row[_STALL] = _squashed(progress.idle, trip)


@pinned
@kernel
def _to_rows(tables: Tables, timed: TimedState, rows: Array, actions: Array) -> None:
    """As without a clock, but a box that is neither wanted nor listed is left where it is."""
    state, rest = timed.fleet, len(tables.ground)
    for lane in range(len(actions)):
        action = actions[lane]
        if must_rest(tables, state, timed.queues, lane):
            action = rest
        elif not is_legal_goal(tables, state, timed.queues, lane, action):
            action = nearest_goal(tables, state, lane)
        row = nearest_row(tables, rows[lane], action)
        fetches = action != rest and may_rest(state, lane)
        if fetches and rows[lane, row] != action:
            is_wanted = state.wanted[lane, state.grid[lane, action]] != NONE
            row = row if is_wanted else nearest_row(tables, rows[lane], rest)
        actions[lane] = row


class TimedShortlist(ListView[TimedSettings, Tables]):
    simulation: TimedSimulation
    list_rows = staticmethod(_list_goals)

    def __init__(self, simulation: TimedSimulation) -> None:
        super().__init__(simulation, 1.0)

    @classmethod
    def shape(cls, settings: TimedSettings) -> tuple[int, ...]:
        return ROWS, len(FEATURES)

    def new_scratch(self, tables: Tables) -> _Scratch:
        unit, mean = self.simulation.trips.mean / 2, tables.fetch[tables.slots].mean(dtype=float)
        options = np.empty(len(tables.slots) + 1, OPTION)
        return _Scratch(unit, float(mean), options, np.empty(_CHORES, CHORE))

    @classmethod
    def choose_rows(cls, simulation: TimedSimulation, rows: Array, actions: Array) -> None:
        _to_rows(simulation.tables, simulation.state, rows, actions)
