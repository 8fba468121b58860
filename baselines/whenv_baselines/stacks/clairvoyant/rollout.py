"""Play the greedy rule on from a yard, to learn what a choice leads to."""

import numpy as np

from whenv.core.jit import builder, inlined
from whenv.core.types import Array
from whenv.stacks.rules.state import Tables
from whenv_baselines.stacks.clairvoyant.greedy import Weights, rate_stacks
from whenv_baselines.stacks.clairvoyant.yard import BOXES, ENDS, NEVER, TIME, Future, advance

_BLOCKING = 2.0  # What a box in the way is expected to cost, in mean moves.


@builder
def play_greedily(
    tables: Tables, future: Future, weights: Weights, start: Array
) -> tuple[float, Array]:
    """The cost of the whole episode, and its actions."""
    yard, scores = start.copy(), np.empty(len(tables.capacity))
    cost, actions = 0.0, []
    while yard[-1, TIME] < len(future.dock):
        actions.append(rate_stacks(tables, future, weights, yard, scores))
        cost += advance(tables, future, yard, actions[-1])
    return cost, np.array(actions, np.int32)


@builder
def best_choices(
    tables: Tables, future: Future, weights: Weights, yard: Array, count: int, margin: float
) -> list[tuple[int, float, Array]]:
    """Up to `count` actions that score within a margin of the best, with their costs and yards."""
    scores = np.empty(len(tables.capacity))
    actions = [rate_stacks(tables, future, weights, yard, scores)]
    limit = scores.min() + margin
    while len(actions) < count and actions[-1] < len(scores):
        scores[actions[-1]] = np.inf
        if not scores.min() < limit:
            break
        actions.append(int(scores.argmin()))
    choices = []
    for action in actions:
        after = yard.copy()
        choices.append((action, advance(tables, future, after, action), after))
    return choices


@builder
def roll_out(tables: Tables, future: Future, weights: Weights, start: Array, until: int) -> float:
    """The greedy rule's cost up to a request, and an estimate for the boxes that are left then."""
    yard, scores, cost = start.copy(), np.empty(len(tables.capacity)), 0.0
    while yard[-1, TIME] < until:
        cost += advance(tables, future, yard, rate_stacks(tables, future, weights, yard, scores))
    return cost + (_still_to_pay(tables, future, yard) if until < len(future.dock) else 0.0)


@inlined
def _still_to_pay(tables: Tables, future: Future, yard: Array) -> float:
    """For the boxes in the stacks: their ways out, and a relocation if they are in the way."""
    way, blocking, length = 0, 0, len(future.dock)
    for stack in range(len(tables.capacity)):
        place, soonest = 0, NEVER
        for column in range(ENDS, ENDS + yard[stack, BOXES]):
            end = yard[stack, column]
            if end < length:
                way += int(tables.ways[future.dock[end], stack]) + tables.depth[stack, place]
            blocking += min(end, length) > soonest
            place, soonest = place + future.size[end], min(soonest, end)
    return tables.travel * way + _BLOCKING * tables.par * blocking
