"""What has been seen of lots and items. An arrival or a departure updates it in constant time."""

import math
from typing import Any

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined
from whenv.stacks.rules.state import RATE_SCALES, State, Tables

_MEMORY = 64  # An item's means are over about this many departures.
_OLD, _COLD = 40.0, 1e-10  # Heat ends here, short of the denormal numbers, which are slow.


@inlined
def note_arrival(tables: Tables, state: State, lane: int, lot: int, now: int) -> None:
    record = state.lots[lane, lot]
    item = state.items[lane, record.item]
    _catch_up(tables, item, now)
    if record.boxes == 0:
        record.arrived, record.turn = now, item.departures + item.boxes
        record.older, record.newer = item.newest, NONE
        if item.newest == NONE:
            item.oldest = lot
        else:
            state.lots[lane, item.newest].newer = lot
        item.newest = lot
        record.awaited, item.batch = item.batch, 0
    record.boxes += 1
    record.awaited = max(record.awaited - 1, 0)
    item.batch += 1
    record.arrived += (now - record.arrived + record.boxes // 2) // record.boxes
    item.boxes += 1


@inlined
def note_departure(tables: Tables, state: State, lane: int, lot: int, dock: int, now: int) -> None:
    record = state.lots[lane, lot]
    item = state.items[lane, record.item]
    _catch_up(tables, item, now)
    item.heat_short += 1
    item.heat_medium += 1
    item.heat_long += 1
    item.departures += 1

    weight = 1 / min(item.departures, _MEMORY)
    surprise = math.log(1.0 + now - record.arrived) - item.log_stay
    item.log_stay += weight * surprise
    item.log_stay_variance = (1 - weight) * (item.log_stay_variance + weight * surprise**2)
    item.in_turn += weight * ((item.oldest == lot) - item.in_turn)
    item.same_dock += weight * ((item.dock == dock) - item.same_dock)
    item.left, item.dock = now, dock
    state.exits[lane, dock] += 1
    state.progress[lane].exits += 1

    item.boxes -= 1
    record.boxes -= 1
    if record.boxes == 0:
        if record.older == NONE:
            item.oldest = record.newer
        else:
            state.lots[lane, record.older].newer = record.newer
        if record.newer == NONE:
            item.newest = record.older
        else:
            state.lots[lane, record.newer].older = record.older


@inlined
def _catch_up(tables: Tables, item: Any, now: int) -> None:
    if now != item.changed:
        item.held = held(item, now)
        item.heat_short, item.heat_medium, item.heat_long = (
            heat(tables, item, 0, now),
            heat(tables, item, 1, now),
            heat(tables, item, 2, now),
        )
        item.changed = now


# Policies read `held`, `heat` and `turn` through the kernels below, which give the same numbers in
# the env's own state and in one that was loaded from an observation.


@inlined
def held(item: Any, now: int) -> float:
    """The sum of the stays of an item's boxes, finished or not."""
    return float(np.float32(item.held + float(item.boxes) * float(now - item.changed)))


@inlined
def heat(tables: Tables, item: Any, scale: int, now: int) -> float:
    """An item's departures, each faded by its age at one of `RATE_SCALES`."""
    then = item.heat_short if scale == 0 else item.heat_medium if scale == 1 else item.heat_long
    age = (now - item.changed) * (1 / (RATE_SCALES[scale] * tables.places))
    faded = then * np.float32(math.exp(np.float32(-min(age, _OLD))))
    return float(faded) if faded > _COLD else 0.0


@inlined
def window(tables: Tables, state: State, lane: int, scale: int) -> float:
    """All requests so far, faded as `heat` is. An item's heat over this is its rate."""
    progress, span = state.progress[lane], RATE_SCALES[scale] * tables.places
    return span * (1 - math.exp(-(progress.history + progress.served + 1) / span))


@inlined
def ahead(state: State, lane: int, lot: int) -> int:
    """How many boxes of its item will leave before a lot's first, if they leave as they came."""
    record = state.lots[lane, lot]
    item = state.items[lane, record.item]
    if record.boxes == 0 or item.oldest == lot:
        return 0
    count: int = max(0, min(record.turn - item.departures, item.boxes - record.boxes))
    return count
