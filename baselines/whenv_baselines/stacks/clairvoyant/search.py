"""Plan an episode by a beam search, which judges each choice by a rollout of the greedy rule."""

import math
from typing import NamedTuple

import numpy as np

from whenv.core.types import Array
from whenv.stacks.instances import StackInstance
from whenv.stacks.rules.state import Tables
from whenv_baselines.stacks.clairvoyant.greedy import WEIGHTS
from whenv_baselines.stacks.clairvoyant.rollout import best_choices, play_greedily, roll_out
from whenv_baselines.stacks.clairvoyant.yard import TIME, Future, foresee

# Work is counted in stacks that a rollout rates.
_WORK_OF_A_SHORT_EPISODE = 2**22
_WORK_OF_A_ROLLOUT = 2**15
_WIDEST, _SHORTEST_HORIZON = 32, 32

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


def plan(tables: Tables, instance: StackInstance) -> tuple[float, Array]:
    """The cost of the best plan found, and its actions."""
    future, yard = foresee(tables, instance)
    plans = [play_greedily(tables, future, WEIGHTS, yard)]
    if effort := _effort(tables, len(instance.requests)):
        plans.append(_search(tables, future, yard, effort))
    return min(plans, key=lambda each: each[0])


def _effort(tables: Tables, requests: int) -> Effort | None:
    """Short episodes are rolled out to their end. On a large floor there is no search.

    A choice shows its worth only as the stock turns over, and there that is too far ahead.
    """
    stacks = len(tables.capacity)
    if width := _WORK_OF_A_SHORT_EPISODE // (requests**2 * stacks):
        return Effort(min(width, _WIDEST), 8, math.inf, requests)
    horizon = min(max(tables.places // 2, _SHORTEST_HORIZON), _WORK_OF_A_ROLLOUT // stacks)
    return Effort(1, 5, 0.8, horizon) if 4 * horizon >= tables.places else None


def _search(tables: Tables, future: Future, start: Array, effort: Effort) -> tuple[float, Array]:
    requests = len(future.dock)
    beam, best = [Partial(0.0, start, None)], Partial(math.inf, start, None)
    while beam:
        longer: dict[bytes, Partial] = {}  # The cheapest way to each yard.
        for cost, yard, steps in beam:
            for action, price, after in best_choices(
                tables, future, WEIGHTS, yard, effort.choices, effort.margin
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
                cost + roll_out(tables, future, WEIGHTS, yard, until) for cost, yard, _ in beam
            ]
            beam = [beam[at] for at in np.argsort(totals, kind="stable")[: effort.width]]

    actions, steps = [], best.steps
    while steps is not None:
        action, steps = steps
        actions.append(action)
    return best.cost, np.array(actions[::-1], np.int32)
