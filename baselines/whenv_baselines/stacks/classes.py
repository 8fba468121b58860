"""`classes`: three zones by turnover, as in ABC storage, and lots kept apart.

A zone is only a preference. It matters more not to cover a box of a faster class.
"""

from typing import Any, NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.core.types import Array
from whenv.stacks.policies import CompiledStacker
from whenv.stacks.rules.boxes import distance_to, front, in_hand, origin, way_out
from whenv.stacks.rules.choosing import Choice
from whenv.stacks.rules.forecast import RATE_SCALE, expected_stay
from whenv.stacks.rules.seen import window
from whenv.stacks.rules.state import TAKE, State, Tables
from whenv_baselines.stacks.taking import TakeWeights, best_take


class ClassWeights(NamedTuple):
    """The zones, the classes, and what counts against a stack, in mean moves."""

    zone_a: float  # the share of the places that are nearest to the docks
    zone_b: float  # the share that comes next
    stay_a: float  # the longest expected stay in class A, in requests per place of the floor
    stay_b: float
    too_near: float  # for each zone by which the stack is nearer than the box's own
    too_far: float
    empty: float
    mixed: float  # another lot is in front
    covers_faster: float  # for each class by which that lot is faster than the box
    onward: float  # how much the way out counts, beside the way there


# Tuned by benchmarks/tune_stacks.py.
WEIGHTS = ClassWeights(
    zone_a=0.11,
    zone_b=0.37,
    stay_a=0.37,
    stay_b=1.12,
    too_near=0.1,
    too_far=0.1,
    empty=1.38,
    mixed=1.54,
    covers_faster=1.03,
    onward=0.43,
)
TAKING = TakeWeights(way=0.6, covers=-0.59, own=0.19)


def zones(tables: Tables, weights: ClassWeights) -> Array:
    """`[stack]` -> 0, 1 or 2, by the mean way from a dock to its door and on to a dock."""
    docks = tables.ways[: len(tables.gates)]
    through = sum(docks[used].mean(axis=0) for used in tables.gates.T)
    order = np.argsort(through, kind="stable")
    nearer = np.empty(len(order))
    nearer[order] = (tables.capacity[order].cumsum() - tables.capacity[order]) / tables.places
    return np.searchsorted([weights.zone_a, weights.zone_a + weights.zone_b], nearer, side="right")


@inner
def _choose(
    tables: Tables, memory: tuple[ClassWeights, TakeWeights, Array], state: State, lane: int
) -> int:
    weights, taking, zone = memory
    if state.progress[lane].choice == TAKE:
        return best_take(tables, taking, state, lane)
    lot, start = in_hand(state, lane), origin(tables, state, lane)
    span = window(tables, state, lane, RATE_SCALE)
    own = _class_of(tables, weights, state, lane, lot, span)
    best, least = NONE, np.inf
    for stack in range(len(tables.capacity)):
        if state.mask[lane, stack]:
            onward = way_out(tables, state, lane, lot, stack) + state.entry[lane, stack]
            way = distance_to(tables, state, lane, start, stack) + weights.onward * onward
            score = way * tables.travel / tables.par
            beyond, first = zone[stack] - own, front(state, lane, stack)
            score += weights.too_far * max(beyond, 0) + weights.too_near * max(-beyond, 0)
            if first == NONE:
                score += weights.empty
            elif first != lot:
                faster = own - _class_of(tables, weights, state, lane, first, span)
                score += weights.mixed + weights.covers_faster * max(faster, 0)
            if score < least:
                best, least = stack, score
    return best


@inlined
def _class_of(
    tables: Tables, weights: ClassWeights, state: State, lane: int, lot: int, span: float
) -> int:
    """0, 1 or 2 for A, B or C, which is also the lot's zone."""
    stay = expected_stay(tables, state, lane, lot, span) / tables.places
    return int(stay > weights.stay_a) + int(stay > weights.stay_b)


class Classes(CompiledStacker):
    """Keeps lots apart, covers no faster class, and prefers the zone of the box's own class."""

    _choice = Choice(_choose)

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self._zones = zones(self._tables, WEIGHTS)

    def _memory(self) -> tuple[ClassWeights, TakeWeights, Array]:
        return WEIGHTS, TAKING, self._zones
