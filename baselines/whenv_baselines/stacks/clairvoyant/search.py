"""Plan an episode: fit the greedy rule to it, and then search.

The search is a beam search, which judges each choice by a rollout of that rule.
"""

import math
from typing import NamedTuple

import numpy as np

from whenv.core.types import Array
from whenv.stacks.instances import StackInstance
from whenv.stacks.rules.state import Tables
from whenv_baselines.stacks.clairvoyant.greedy import WEIGHTS, Weights
from whenv_baselines.stacks.clairvoyant.rollout import best_choices, play_greedily, roll_out
from whenv_baselines.stacks.clairvoyant.yard import TIME, Future, foresee

# Work is counted in stacks that a rollout rates.
_WORK_OF_A_SHORT_EPISODE = 2**22
_WORK_OF_A_ROLLOUT = 2**15
_WIDEST, _SHORTEST_HORIZON = 32, 32
_FITTED = ("wait", "gap", "through", "gap_if_room", "blocks", "empty")
_SHIFT = 0.3

Plan = tuple[float, Array]
"""A cost, and the actions of all steps."""
Steps = tuple[int, "Steps"] | None
"""The last action and those before it. Plans that begin alike share that part."""


class Effort(NamedTuple):
    """How hard to search."""

    width: int  # plans that are kept at each step
    choices: int  # actions that each of them tries
    margin: float  # by which an action's score may be worse than the best
    horizon: int  # requests that a rollout plays


class Partial(NamedTuple):
    """The start of a plan."""

    cost: float
    yard: Array
    steps: Steps


def plan(tables: Tables, instance: StackInstance) -> Plan:
    """The best plan found. Time and memory grow in proportion to the requests."""
    future, yard = foresee(tables, instance)
    weights, best = _fit(tables, future, yard)
    if effort := _effort(tables, len(instance.requests)):
        found = _search(tables, future, weights, yard, effort)
        best = found if found[0] < best[0] else best
    return best


def _fit(tables: Tables, future: Future, yard: Array) -> tuple[Weights, Plan]:
    """Shift the weights that matter most, one by one, and keep the shifts that lower the cost."""
    weights, best = WEIGHTS, play_greedily(tables, future, WEIGHTS, yard)
    for name in _FITTED:
        for shift in (-_SHIFT, _SHIFT):
            shifted = weights._replace(**{name: getattr(weights, name) + shift})
            if (tried := play_greedily(tables, future, shifted, yard))[0] < best[0]:
                weights, best = shifted, tried
                break
    return weights, best


def _effort(tables: Tables, requests: int) -> Effort | None:
    """Short episodes are rolled out to their end. On a large floor there is no search.

    A choice shows its worth only as the stock turns over, and there that is too far ahead.
    """
    stacks = len(tables.capacity)
    if width := _WORK_OF_A_SHORT_EPISODE // (requests**2 * stacks):
        return Effort(min(width, _WIDEST), 8, math.inf, requests)
    horizon = min(max(tables.places // 2, _SHORTEST_HORIZON), _WORK_OF_A_ROLLOUT // stacks)
    return Effort(1, 5, 0.8, horizon) if 4 * horizon >= tables.places else None


def _search(tables: Tables, future: Future, weights: Weights, start: Array, effort: Effort) -> Plan:
    requests = len(future.dock)
    beam, best = [Partial(0.0, start, None)], Partial(math.inf, start, None)
    while beam:
        longer: dict[bytes, Partial] = {}  # The cheapest way to each yard.
        for cost, yard, steps in beam:
            for action, price, after in best_choices(
                tables, future, weights, yard, effort.choices, effort.margin
            ):
                new, key = Partial(cost + price, after, (action, steps)), after.tobytes()
                if after[-1, TIME] == requests:
                    best = new if new.cost < best.cost else best
                elif key not in longer or new.cost < longer[key].cost:
                    longer[key] = new
        beam = list(longer.values())
        if len(beam) > effort.width:
            until = min(requests, effort.horizon + max(int(each.yard[-1, TIME]) for each in beam))
            totals = [
                cost + roll_out(tables, future, weights, yard, until) for cost, yard, _ in beam
            ]
            beam = [beam[at] for at in np.argsort(totals, kind="stable")[: effort.width]]

    actions, steps = [], best.steps
    while steps is not None:
        action, steps = steps
        actions.append(action)
    return best.cost, np.array(actions[::-1], np.int32)
