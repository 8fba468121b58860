"""The min-max rule with true times, which both plans by itself and judges the search's choices."""

import math
from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.core.types import Array
from whenv.stacks.rules.state import Tables
from whenv_baselines.stacks.clairvoyant.yard import (
    BOXES,
    ENDS,
    FRONT,
    SOONEST,
    SOURCE,
    TIME,
    USED,
    Future,
    frontmost,
    in_hand,
    is_take,
)


class Weights(NamedTuple):
    """What counts against a stack, in mean moves. The box's own way there and out counts 1.

    The *gap* runs from -1 to 1: how much later than the box the stack's first box leaves.
    """

    through: float  # the mean way between the door and the docks
    through_if_long: float  # the same, by the logarithm of the stay
    depth: float
    depth_if_long: float
    empty: float
    empty_if_long: float
    same_lot: float  # in front
    gap: float
    gap_if_room: float  # the same, by the share of the stack that is free
    wait: float  # the gap again, against the floor's places and not the stay
    blocks: float
    blocks_early: float  # by the gap, which is then negative
    blocks_if_room: float
    blocks_if_long: float
    room: float
    room_if_long: float


# Tuned by benchmarks/tune_stacks.py.
WEIGHTS = Weights(
    through=-0.76,
    through_if_long=-0.59,
    depth=-0.45,
    depth_if_long=-0.94,
    empty=-0.01,
    empty_if_long=0.04,
    same_lot=-0.14,
    gap=0.18,
    gap_if_room=0.72,
    wait=0.35,
    blocks=1.11,
    blocks_early=1.22,
    blocks_if_room=-0.72,
    blocks_if_long=-0.05,
    room=-0.22,
    room_if_long=-0.1,
)


@inner
def rate_stacks(
    tables: Tables, future: Future, weights: Weights, yard: Array, scores: Array
) -> int:
    """Write each stack's score, which is infinite if it is no choice. Gives the best action."""
    if is_take(future, yard):
        return _rate_takes(future, yard, scores)
    end, origin = in_hand(tables, future, yard)
    now, length, lot = yard[-1, TIME], len(future.dock), future.lot[end]
    leaves = min(end, length)
    long = math.log(min((leaves - now) / tables.places, 16.0) + 0.05)
    unit, goes = tables.travel / tables.par, 1.0 if end < length else 0.0
    exit = future.dock[min(end, length - 1)]
    per_through = weights.through + weights.through_if_long * long
    per_depth = 1 + goes + weights.depth + weights.depth_if_long * long
    per_room = weights.room + weights.room_if_long * long
    best, least = len(scores), np.inf
    for stack in range(len(scores)):
        free, scores[stack] = tables.capacity[stack] - yard[stack, USED], np.inf
        if free < future.size[end] or stack == yard[-1, SOURCE]:
            continue
        way = tables.ways[origin, stack] + goes * tables.ways[exit, stack]
        way += per_through * future.through[stack]
        way += per_depth * tables.depth[stack, yard[stack, USED]]
        room, soonest = free / tables.capacity[stack], yard[stack, SOONEST]
        score = unit * way + per_room * room
        if yard[stack, FRONT] == lot:
            score += weights.same_lot
            if soonest < end:
                soonest = max(soonest, min(end, _soonest_behind(future, yard, stack, lot)))
        elif yard[stack, FRONT] == NONE:
            score += weights.empty + weights.empty_if_long * long
        wait = min(soonest, length) - leaves
        gap = wait / (wait + 2.0 * (leaves - now) + 1)
        if wait < 0:
            score += weights.blocks + weights.blocks_if_long * long
            score += weights.blocks_if_room * room - weights.blocks_early * gap
        else:
            score += (weights.gap + weights.gap_if_room * room) * gap
            score += weights.wait * wait / (wait + tables.places)
        scores[stack] = score
        if score < least:
            best, least = stack, score
    return best


@inlined
def _soonest_behind(future: Future, yard: Array, stack: int, lot: int) -> int:
    """The least end among a stack's boxes of other lots."""
    soonest = len(future.lot)
    for column in range(ENDS, ENDS + yard[stack, BOXES]):
        if future.lot[yard[stack, column]] != lot:
            soonest = min(soonest, yard[stack, column])
    return soonest


@inlined
def _rate_takes(future: Future, yard: Array, scores: Array) -> int:
    """The box whose turn it is, unless another of its lot has fewer in the way."""
    now, stacks = yard[-1, TIME], len(scores)
    lot, best, least = future.lot[now], stacks, np.inf
    for stack in range(stacks):
        scores[stack] = np.inf
        if yard[stack, SOONEST] == now:
            best = stack
    if best < stacks and yard[best, FRONT] == lot:
        scores[best] = 0
        return best
    for stack in range(stacks):
        position = frontmost(future, yard, stack, lot)
        if position != NONE:
            early = (yard[stack, ENDS + position] - now) / len(future.lot)
            scores[stack] = yard[stack, BOXES] - 1 - position + early
            if scores[stack] < least:
                best, least = stack, scores[stack]
    return best
