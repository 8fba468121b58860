"""The shortlist: `ROWS` legal stacks, nearest first, each described by `FEATURES`.

The list is repeated until the rows are full. Where more stacks are legal, rows go by turns to the
best by each of a few measures: see `_rank`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array
from whenv.stacks.rules.boxes import frontmost, in_hand, origin, place_of, way_out
from whenv.stacks.rules.forecast import RATE_SCALE, chance_of_outstaying, expected_stay, until_gone
from whenv.stacks.rules.seen import heat, window
from whenv.stacks.rules.state import RELOCATE, STORE, TAKE, State, Tables

ROWS, BOUND = 24, 4.0
OF_THE_STEP = (
    *("takes", "relocates", "stay", "is due", "in turn", "fast heat", "lot's boxes", "size"),
    *("floor's fill", "empty stacks", "travel's share", "boxes to come"),
)
OF_THE_STACK = (
    *("way", "onward", "detour", "is empty", "same lot in front", "lot's boxes here", "room"),
    *("free share", "has other lots", "soonest stay", "stay gap", "outstays the soonest"),
    *("outstays the front", "lots that leave sooner", "front is in the way", "in the way"),
    *("outstays a whole lot", "lot's count here", "lot fills it", "places", "depth"),
    *("detour's cost", "travel by stay", "is the overflow"),
)
FEATURES = (*OF_THE_STEP, *OF_THE_STACK)
_SHARED, _FEATURES = len(OF_THE_STEP), len(FEATURES)
_MEASURES = 8
_NEVER = 1e9  # The soonest stay in a stack that holds no other lot.
_LAST = 1e12  # Added to a measure that does not apply.

_OPTION = record(
    ("stack", np.int32),
    ("own", np.int32),  # boxes of the lot in hand
    ("in_the_way", np.int32),  # boxes before the wanted one
    ("same_front", np.bool_),
    ("way", np.float32),  # to the place, or from the wanted box to its dock
    ("onward", np.float32),  # from the place to the way out
    ("soonest", np.float32),  # the shortest expected stay of another lot
    ("front", np.float32),  # the expected stay of the frontmost other lot
    ("gone", np.float32),  # the shortest time until another lot has left altogether
    ("depth", np.float32),  # the part of `way` that is inside the stack
    ("sooner", np.float32),  # how many runs of other lots are likely to leave before the box
)


class Scratch(NamedTuple):
    """Room for the kernel to work in. Threads cannot share it."""

    options: Array  # [stack] -> _OPTION
    measures: Array  # [measure, option]
    kept: Array  # [2, row] -> an option, and its key in the order of the rows


def new_scratch(tables: Tables) -> Scratch:
    stacks = len(tables.capacity)
    return Scratch(
        np.zeros(stacks, _OPTION), np.zeros((_MEASURES, stacks)), np.zeros((2, ROWS), np.int32)
    )


@inner
def list_stacks(
    tables: Tables, state: State, lane: int, scratch: Scratch, rows: Array, out: Array
) -> int:
    """Write each row's action to `rows` and its features to `out`. Gives how many differ.

    `out` must be 0 beforehand. The rows past those are left as they are.
    """
    stacks, lot = len(tables.capacity), in_hand(state, lane)
    rows[0], out[0, _FEATURES - 1] = stacks, 1
    if lot == NONE:
        return 1
    span = window(tables, state, lane, RATE_SCALE)
    stay = expected_stay(tables, state, lane, lot, span)
    _describe_step(tables, state, lane, lot, stay, out[0])

    options, kept, keys, count = scratch.options, scratch.kept[0], scratch.kept[1], 0
    for stack in range(stacks):
        options[min(count, stacks - 1)].stack = stack
        count += int(state.mask[lane, stack])
    for at in range(count):
        _survey(tables, state, lane, lot, stay, span, options[at])
    if count > ROWS:
        _keep(scratch, count, stay, state.progress[lane].choice == TAKE)
        count = ROWS
    else:
        for at in range(count):
            kept[at] = at

    shortest, coming = _NEVER, _coming(state, lane, lot)
    for at in range(count):
        option = options[kept[at]]
        shortest = min(shortest, option.way + option.onward)
        keys[at] = int(option.way) * stacks + option.stack
    for at in range(count):
        row, option = 0, options[kept[at]]
        for other in range(count):
            row += int(keys[other] < keys[at])
        rows[row] = option.stack
        for feature in range(_SHARED):
            out[row, feature] = out[0, feature]
        own = out[row, _SHARED:]
        _describe_stack(tables, state, lane, option, stay, shortest, coming, own)
    return max(1, count)


@inlined
def _survey(
    tables: Tables, state: State, lane: int, lot: int, stay: float, span: float, option: Any
) -> None:
    """Fill in an option whose stack is set."""
    stack, start = option.stack, origin(tables, state, lane)
    own, last, soonest, front, gone, sooner = 0, NONE, _NEVER, _NEVER, _NEVER, 0.0
    for position in range(state.boxes[lane, stack]):
        other = state.stock[lane, stack, position]
        if other == lot:
            own += 1
        elif other != last:
            front = expected_stay(tables, state, lane, other, span)
            soonest, gone = min(soonest, front), min(gone, until_gone(state, lane, other, front))
            sooner += chance_of_outstaying(stay, front)
        last = other
    option.own, option.same_front = own, last == lot
    option.soonest, option.front, option.gone, option.sooner = soonest, front, gone, sooner
    depth, option.in_the_way, option.onward = state.entry[lane, stack], 0, 0
    if state.progress[lane].choice == TAKE:
        position = frontmost(state, lane, stack, lot)
        depth = tables.depth[stack, place_of(tables, state, lane, stack, position)]
        option.in_the_way = state.boxes[lane, stack] - 1 - position
    else:
        option.onward = way_out(tables, state, lane, lot, stack) + depth
    option.way, option.depth = int(tables.ways[start, stack]) + int(depth), depth


@inlined
def _coming(state: State, lane: int, lot: int) -> int:
    """How many more boxes of the lot are expected, if one is arriving."""
    return int(state.lots[lane, lot].awaited) if state.progress[lane].choice == STORE else 0


@inlined
def _rank(option: Any, stay: float, takes: bool, by: Array) -> None:
    """An option's measures, of which less is better. Some apply only to one sort of stack."""
    soonest = float(option.soonest)  # Without the compiler, adding `_LAST` would drown a float32.
    through, is_clear = float(option.way + option.onward), soonest >= _NEVER
    by[0] = option.way
    if takes:  # The fewest boxes in the way, and then:
        blocked = _LAST * option.in_the_way
        by[1] = by[2] = blocked + through
        by[3] = by[4] = blocked + through + _NEVER * is_clear  # covers other lots
        by[5] = blocked + soonest  # covers what leaves soonest
        by[6] = by[7] = blocked + option.own * _NEVER / 4096 + through  # has few of the lot
        return
    outlasts, is_empty = soonest >= stay and not is_clear, is_clear and option.own == 0
    by[1] = through + _LAST * (not option.same_front)
    by[2] = through + _LAST * (not is_empty)
    by[3] = through + _LAST * (not outlasts)
    by[4] = soonest + _LAST * (not outlasts)  # the closest match of stays
    by[5] = through
    by[6] = float(option.way - option.onward) + _LAST * (not is_empty)  # keeps the best places free
    by[7] = -soonest + _LAST * is_clear


@inner
def _keep(scratch: Scratch, count: int, stay: float, takes: bool) -> None:
    """Choose the options that get a row."""
    measures = scratch.measures
    for at in range(count):
        _rank(scratch.options[at], stay, takes, measures[:, at])
    for row in range(ROWS):
        best, least, by = 0, np.inf, measures[row % _MEASURES]
        for at in range(count):
            if by[at] < least:
                best, least = at, by[at]
        scratch.kept[0, row] = best
        for measure in range(_MEASURES):
            measures[measure, best] = np.inf


@inlined
def _describe_step(
    tables: Tables, state: State, lane: int, lot: int, stay: float, out: Array
) -> None:
    progress, record = state.progress[lane], state.lots[lane, lot]
    item, empty = state.items[lane, record.item], 0
    for boxes in state.boxes[lane]:
        empty += int(boxes == 0)
    out[0], out[1] = progress.choice == TAKE, progress.choice == RELOCATE
    out[2], out[3], out[4] = _time(tables, stay), record.due != NONE, item.in_turn
    out[5] = _share(heat(tables, item, 0, progress.served), 3.0)
    out[6] = _share(record.boxes - 1.0, tables.places / len(tables.capacity))
    out[7] = 1 - 1 / record.size
    out[8], out[9] = progress.used / tables.places, math.sqrt(empty / len(tables.capacity))
    out[10] = tables.travel * tables.mean_way / tables.par
    out[11] = _share(_coming(state, lane, lot), tables.places / len(tables.capacity))


@inlined
def _describe_stack(
    tables: Tables,
    state: State,
    lane: int,
    option: Any,
    stay: float,
    shortest: float,
    coming: int,
    out: Array,
) -> None:
    """Distances are in mean ways between a dock and a place, and costs in pars."""
    stack, unit, mixed = option.stack, 1 / tables.mean_way, option.soonest < _NEVER
    room, per_place = state.room[lane, stack], 1 / tables.capacity[stack]
    out[0], out[1] = min(option.way * unit, BOUND), min(option.onward * unit, BOUND)
    out[2] = min((option.way + option.onward - shortest) * unit, BOUND)
    out[3], out[4] = state.boxes[lane, stack] == 0, option.same_front
    out[5], out[6], out[7] = option.own * per_place, _share(room, 2.0), room * per_place
    out[8], out[9] = mixed, mixed * _time(tables, option.soonest)
    out[10] = mixed * (float(option.soonest) - stay) / (float(option.soonest) + stay)
    out[11] = mixed * chance_of_outstaying(stay, option.soonest)
    out[12] = mixed * chance_of_outstaying(stay, option.front)
    out[13] = min(option.sooner / 2, BOUND)
    out[14] = (option.front - option.soonest) / (option.front + option.soonest)
    out[15] = min(math.sqrt(option.in_the_way), BOUND)
    out[16] = mixed * chance_of_outstaying(stay, option.gone)
    out[17], out[18] = _share(option.own, 2.0), min((1 + coming) / max(room, 1), 1.0)
    price, detour = tables.travel / tables.par, option.way + option.onward - shortest
    out[19], out[20] = _share(tables.capacity[stack], 8.0), min(4 * price * option.depth, BOUND)
    out[21] = min(2 * math.sqrt(max(price * detour, 0.0)), BOUND)
    out[22], out[23] = min(price * detour, BOUND / 2) * _time(tables, stay), 0


@inlined
def _time(tables: Tables, stay: float) -> float:
    """From -2 to 2, and about half the logarithm of a stay over the floor's places."""
    return 4 * _share(math.sqrt(stay / tables.places), 1.0) - 2


@inlined
def _share(amount: float, half: float) -> float:
    """From 0 towards 1, reaching 0.5 at `half`."""
    return max(amount, 0.0) / (max(amount, 0.0) + half)
