"""When a box is likely to leave, judged by what has been announced and seen."""

import math

from whenv.core.cells import NONE
from whenv.core.jit import inlined
from whenv.stacks.rules.seen import ahead, heat, held
from whenv.stacks.rules.state import DEPARTURE, DIRECTION, LOT, State, Tables

RATE_SCALE = 2
"""Which of `RATE_SCALES` the forecast uses."""
_LOOKAHEAD = 65  # Shown requests past these are not searched.


@inlined
def expected_stay(tables: Tables, state: State, lane: int, lot: int, span: float) -> float:
    """The requests until a box of a lot leaves, at least 1. `span` is `window` at `RATE_SCALE`.

    A time that is shown or announced is believed. Otherwise there are two estimates, mixed by how
    often the item has left in turn: the queue before the box over the item's rate, and the item's
    mean stay less the box's age.
    """
    record, now = state.lots[lane, lot], state.progress[lane].served
    for row in range(1, min(state.shown.shape[1], _LOOKAHEAD) if record.boxes == 1 else 0):
        if state.shown[lane, row, LOT] == lot and state.shown[lane, row, DIRECTION] == DEPARTURE:
            return 1.0 + row
    if record.due != NONE:
        return 1.0 + max(record.due - now, 0)
    item = state.items[lane, record.item]
    in_turn = (float(item.in_turn) * item.departures + 1.0) / (item.departures + 1.0)
    trust = min(max(2.5 * in_turn - 1.25, 0.0), 1.0)
    stay = 1.0
    if trust > 0:
        queue = ahead(state, lane, lot) + 0.5 * (record.boxes + 1)
        gap = (span + 0.2 * tables.places) / (heat(tables, item, RATE_SCALE, now) + 0.5)
        stay += trust * queue * gap
    if trust < 1:
        # Little's law gives the mean stay. Boxes that have outstayed it still need a part of it.
        mean = (held(item, now) + tables.places) / (item.departures + 1.0)
        left = mean - (now - record.arrived)
        stay += (1 - trust) * 0.5 * (left + math.sqrt(left * left + 0.6 * mean * mean))
    return stay


@inlined
def until_gone(state: State, lane: int, lot: int, stay: float) -> float:
    """The stay of a lot's last box, given the lot's `expected_stay`."""
    before, boxes = ahead(state, lane, lot), state.lots[lane, lot].boxes
    stretch: float = (before + boxes) / (before + 0.5 * (boxes + 1))
    return max(stretch, 1.0) * stay


@inlined
def chance_of_outstaying(stay: float, other: float) -> float:
    """That a box with one expected stay leaves after a box with the other."""
    return stay * stay / (stay * stay + other * other)
