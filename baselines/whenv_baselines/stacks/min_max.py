"""`min-max`: put a box where it is least likely to block, and weigh that against the travel.

The classic rule for container bays puts a box on the stack whose first departure follows its own
most closely, or, if it must block, on the stack whose first departure is last. Here departures are
only expected, so the rule is a score with tuned weights.
"""

import math
from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.stacks.policies import CompiledStacker
from whenv.stacks.rules.boxes import in_hand, origin, way_out
from whenv.stacks.rules.choosing import Choice
from whenv.stacks.rules.forecast import RATE_SCALE, expected_stay, until_gone
from whenv.stacks.rules.seen import window
from whenv.stacks.rules.state import STORE, TAKE, State, Tables
from whenv_baselines.stacks.taking import TakeWeights, best_take


class MinMaxWeights(NamedTuple):
    """What counts against a stack, in mean moves. A *long* stay is one of many requests per place.

    The way from the stack that is dug into has the weight 1.
    """

    way_in: float  # from the dock to the door
    way_out: float  # from the door to the docks; to an announced dock it counts as the way in does
    depth: float  # from the door to the place
    way_in_if_long: float  # these three leave the good places to short stays
    way_out_if_long: float
    depth_if_long: float
    empty: float  # the stack has no box
    empty_if_long: float
    empty_if_full: float  # by the floor's fill
    empty_if_many: float  # by how much of the stack the lot's boxes would fill
    mixed: float  # another lot is in front
    mixed_if_deep: float  # the same, by the free places, which the box's lot may go on to fill
    blocks: float  # the chance that the box outstays a lot behind it
    blocks_if_same: float  # the same, where its own lot is in front already
    blocks_if_room: float  # the same, by the share of the stack that is free
    too_late: float  # by how far it is expected to outstay the first of them
    too_early: float  # by how far the first of them is expected to outstay it
    too_early_if_room: float
    outstays_front: float  # the chance that it outstays the lot right behind it
    room: float  # the share of the stack that is free
    room_if_long: float


# Tuned by benchmarks/tune_stacks.py.
WEIGHTS = MinMaxWeights(
    way_in=1.79,
    way_out=0.56,
    depth=0.4,
    way_in_if_long=0.38,
    way_out_if_long=-0.24,
    depth_if_long=-0.93,
    empty=1.18,
    empty_if_long=0.07,
    empty_if_full=-0.22,
    empty_if_many=-0.89,
    mixed=-0.06,
    mixed_if_deep=1.29,
    blocks=1.04,
    blocks_if_same=-1.12,
    blocks_if_room=-0.82,
    too_late=0.37,
    too_early=0.02,
    too_early_if_room=0.47,
    outstays_front=0.4,
    room=0.11,
    room_if_long=-0.47,
)
TAKING = TakeWeights(way=1.37, covers=-0.35, own=0.39)


@inner
def _choose(
    tables: Tables, memory: tuple[MinMaxWeights, TakeWeights], state: State, lane: int
) -> int:
    weights, taking = memory
    progress = state.progress[lane]
    if progress.choice == TAKE:
        return best_take(tables, taking, state, lane)
    lot, start = in_hand(state, lane), origin(tables, state, lane)
    span = window(tables, state, lane, RATE_SCALE)
    stay = expected_stay(tables, state, lane, lot, span)
    long = math.log(min(stay / tables.places, 16.0) + 0.05)

    unit = tables.travel / tables.par
    per_way_in = weights.way_in + weights.way_in_if_long * long if progress.choice == STORE else 1.0
    per_way_out = weights.way_out if state.lots[lane, lot].dock == NONE else per_way_in
    per_depth = weights.depth + weights.depth_if_long * long
    empty = weights.empty + weights.empty_if_long * long
    empty += weights.empty_if_full * (progress.used / tables.places - 0.8)
    best, least = NONE, np.inf
    for stack in range(len(tables.capacity)):
        if not state.mask[lane, stack]:
            continue
        way = per_way_in * tables.ways[start, stack] + per_depth * state.entry[lane, stack]
        way += per_way_out * way_out(tables, state, lane, lot, stack)
        way += weights.way_out_if_long * long * state.exit_ways[lane, stack] / progress.exits
        room = state.room[lane, stack] / tables.capacity[stack]
        score = unit * way + (weights.room + weights.room_if_long * long) * room
        if state.boxes[lane, stack] == 0:
            filled = min(state.lots[lane, lot].boxes / tables.capacity[stack], 1.0)
            score += empty + weights.empty_if_many * filled
        else:
            score += _blocking(tables, weights, state, lane, stack, lot, stay, span, room)
        if score < least:
            best, least = stack, score
    return best


@inlined
def _blocking(
    tables: Tables,
    weights: MinMaxWeights,
    state: State,
    lane: int,
    stack: int,
    lot: int,
    stay: float,
    span: float,
    room: float,
) -> float:
    """The part of the score that depends on the other lots in a stack."""
    odds, front_odds, last = 0.0, 0.0, NONE  # That the box outstays one of them, or the frontmost.
    for position in range(state.boxes[lane, stack]):
        other = state.stock[lane, stack, position]
        if other != lot and other != last:
            # Until its last box goes, a lot's departures can be met from other stacks.
            gone = until_gone(state, lane, other, expected_stay(tables, state, lane, other, span))
            front_odds = (stay / gone) ** 2
            odds += front_odds
        last = other
    if odds == 0:
        return 0.0
    chance, lateness = odds / (1 + odds), max(-3.0, min(0.5 * math.log(odds), 3.0))
    score = chance * (weights.blocks + weights.blocks_if_room * room)
    score += weights.too_late * max(lateness, 0.0)
    if last == lot:
        return score + chance * weights.blocks_if_same
    score += (weights.too_early + weights.too_early_if_room * room) * max(-lateness, 0.0)
    free: int = state.room[lane, stack]
    score += weights.mixed + weights.mixed_if_deep * free / (free + 16)
    return score + weights.outstays_front * front_odds / (1 + front_odds)


class MinMax(CompiledStacker):
    """Puts a box where it is least likely to block, by expected departures, weighing travel."""

    _choice = Choice(_choose)

    def _memory(self) -> tuple[MinMaxWeights, TakeWeights]:
        return WEIGHTS, TAKING
