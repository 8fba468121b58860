"""Following an episode, and keeping every box's signals up to date from its forecasts."""

from typing import NamedTuple

import numpy as np

from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array
from whenv.grid.heat import HEAT_SCALES
from whenv_agents.chains.forecasts.features import (
    BOX_FEATURES,
    Memory,
    describe,
    new_memory,
    remember,
)
from whenv_agents.chains.forecasts.horizons import soonness
from whenv_agents.chains.forecasts.mlp import Layers, forward, layers_of
from whenv_agents.checkpoints import Weights
from whenv_baselines.chains.valued.docks import forget_docks, loyalty, note_request
from whenv_baselines.chains.valued.search import Valuation
from whenv_baselines.chains.valued.values import (
    HOME_X,
    HOME_Y,
    LATER,
    LOYALTY,
    SOON,
    SOONER,
    STEADY,
)

_COLUMNS = 32  # How many boxes get a new forecast with each request.
_CALLED = 12  # At most so many of them are picked by `_call_up`. The rest take turns.
_MARK = record(
    ("box", np.int64),  # of the request that was noticed last
    ("point", np.int64),
    ("age", np.int64),  # of that box
    ("ages", np.int64),  # the sum over all boxes; a new request changes this or `age`
    ("turn", np.int64),  # the box whose forecast is the oldest
)


class Knowledge(NamedTuple):
    valuation: Valuation
    memories: Memory  # each array with a first axis of lanes
    marks: Array  # [lane] -> _MARK
    network: Layers
    ahead: Array  # [horizon, wait] -> soonness, as far as the lookahead goes
    features: Array  # [feature, column]
    chosen: Array  # [column] -> box


def new_knowledge(settings: ChainSettings, valuation: Valuation, weights: Weights) -> Knowledge:
    lanes, marks = len(valuation.signals), np.zeros(len(valuation.signals), _MARK)
    marks["box"] = NONE
    return Knowledge(
        valuation,
        Memory(*(np.repeat(part[None], lanes, 0) for part in new_memory(settings.boxes))),
        marks,
        layers_of(weights, "forecaster", _COLUMNS),
        soonness(np.arange(settings.lookahead + 1), settings.boxes),
        np.zeros((BOX_FEATURES, _COLUMNS), np.float32),
        np.zeros(_COLUMNS, np.int64),
    )


@inner
def notice(tables: Tables, known: Knowledge, state: State, lane: int) -> None:
    if lane >= len(known.marks):
        return
    age, where, mark, shown = (
        state.age[lane],
        state.where[lane],
        known.marks[lane],
        state.shown[lane],
    )
    box, point, ages = shown[0, 0], shown[0, 1], 0
    for each in age:
        ages += each
    if (mark.box, mark.point, mark.age, mark.ages) == (box, point, age[where[box]], ages):
        return
    memory, before, docks = _memory(known.memories, lane), mark.box, known.valuation.docks
    follows = before != NONE and age[where[before]] == 0
    if before == NONE or not (follows or _has_begun(state.heat[lane, -1])):
        _clear(memory)
        forget_docks(docks, lane)
        mark.turn = 0
    mark.box, mark.point, mark.age, mark.ages = box, point, age[where[box]], ages
    remember(memory, age, state.heat[lane], box, where[box])
    note_request(docks, lane, box, point)
    for _ in range(1 if follows else -(-len(where) // _COLUMNS)):
        count = _call_up(memory, before, known.chosen) if follows else 0
        for column in range(count, _COLUMNS):
            known.chosen[column], mark.turn = mark.turn, (mark.turn + 1) % len(where)
        _forecast(tables, known, memory, state, lane)
    signals = known.valuation.signals[lane]
    for wait in range(len(shown) - 1, 0, -1):
        if shown[wait, 0] != NONE:
            soon, home = known.ahead[:, wait], tables.access[shown[wait, 1]]
            _write(tables, signals[:, shown[wait, 0]], soon[0], soon[1], soon[2], 1.0, home)
            signals[STEADY, shown[wait, 0]] = 0


@inlined
def _memory(m: Memory, lane: int) -> Memory:
    return Memory(
        m.boxes[lane],
        m.company[lane],
        m.history[lane],
        m.typical[lane],
        m.mean_heat[lane],
        m.scratch[lane],
        m.time[lane],
    )


@inlined
def _has_begun(heat: Array) -> bool:
    warm = False
    for each in heat:
        warm |= each > 0
    return warm


@inlined
def _clear(memory: Memory) -> None:
    for one in memory.boxes:
        one.last, one.gap, one.usual, one.erratic = NONE, 0, 0, 0
    memory.company[:] = 0
    memory.typical[:] = 0
    memory.time[0] = 0


@inlined
def _call_up(memory: Memory, served: int, chosen: Array) -> int:
    """Pick the boxes whose forecasts have changed most: the one just served, and those that were
    requested around the previous request for the box that is wanted now. Returns their count."""
    history, now, count = memory.history, memory.time[0] - 1, 1
    chosen[0], visit = served, history[now & (len(history) - 1)].before
    for time in range(max(0, now + 1 - len(history), visit - 3), min(now, visit + _CALLED - 3)):
        if visit != NONE and time != visit:
            chosen[count] = history[time & (len(history) - 1)].box
            count += 1
    return count


@inlined
def _forecast(tables: Tables, known: Knowledge, memory: Memory, state: State, lane: int) -> None:
    age, heat, where, docks = (
        state.age[lane],
        state.heat[lane],
        state.where[lane],
        known.valuation.docks,
    )
    for column, box in enumerate(known.chosen):
        describe(memory, age, heat, box, where[box], known.features, column)
    forward(known.network, known.features)
    soon, signals = known.network[-1][-1], known.valuation.signals[lane]
    for horizon in range(3):
        for column in range(_COLUMNS):  # A box that is not in the lookahead comes after its end.
            odds = np.exp(np.float32(min(soon[horizon, column], 30)))
            soon[horizon, column] = known.ahead[horizon, -1] * odds / (1 + odds)
    for column, box in enumerate(known.chosen):
        home, loyal = tables.access[docks.homes[lane, box, 0]], loyalty(docks, lane, box)
        _write(
            tables, signals[:, box], soon[0, column], soon[1, column], soon[2, column], loyal, home
        )
        # STEADY is a second forecast, from the box's long-run share of the requests, minus the
        # network's. Where demand never changes, the evolved values can rely on it instead.
        odds = (heat[-1, where[box]] + 0.4) / (min(memory.mean_heat[-1], HEAT_SCALES[-1]) + 0.4) / 4
        signals[STEADY, box] = known.ahead[1, -1] * odds / (1 + odds) - soon[1, column]


@inlined
def _write(
    tables: Tables,
    signals: Array,
    sooner: float,
    soon: float,
    later: float,
    loyal: float,
    home: int,
) -> None:
    """SOONER and LATER are stored minus what `soon` implies if requests come at a constant rate."""
    signals[SOON] = soon
    signals[SOONER] = sooner - soon / (4 - 3 * soon)
    signals[LATER] = (later - 4 * soon / (1 + 3 * soon)) / 2
    signals[LOYALTY], signals[HOME_X], signals[HOME_Y] = (
        loyal,
        tables.xy[0, home],
        tables.xy[1, home],
    )
