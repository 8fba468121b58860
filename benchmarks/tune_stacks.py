"""Tune the weights of a fixed policy of stacks: `python -m benchmarks.tune_stacks min-max`.

An evolution strategy lowers the geometric mean of the cost, starting from today's weights. Each
generation plays new episodes: the synthetic workloads on both floors of the suite `stacks`, with
seeds from a million on, one with sizes or due times, and stretches of the real flows' first halves.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from whenv.core.types import Array
from whenv.stacks.rules.state import State
from whenv.stacks.simulation import StackSimulation
from whenv.stacks.suites import SUITES
from whenv.stacks.workloads.recorded import Recorded
from whenv.stacks.workloads.slapstack import USE_CASES, read_use_case
from whenv.stacks.workloads.synthetic import Stays
from whenv_baselines.stacks import classes, min_max
from whenv_baselines.stacks.clairvoyant import greedy, rollout, yard
from whenv_baselines.stacks.taking import TakeWeights

FIRST_SEED, PAIRS = 10**6, 10
Cost = Callable[[Array], float]


class Tuned(NamedTuple):
    start: tuple[Any, ...]  # the named tuples of weights
    cost: Callable[..., Cost]  # from a simulation at the start of an episode
    spread: float  # of the first trials
    least: Any = -np.inf  # of each weight


def online(choice: Any, memory: Callable[..., Any]) -> Callable[[StackSimulation], Cost]:
    def on(simulation: StackSimulation) -> Cost:
        tables, length = simulation.tables, len(simulation.instance(0).requests)

        def cost(weights: Array) -> float:
            state, costs = State(*map(np.copy, simulation.state)), np.zeros(length)
            choice.play(tables, memory(tables, weights), state, simulation.terms, length, costs)
            return float(costs.sum())

        return cost

    return on


def min_max_memory(tables: Any, weights: Array) -> tuple[Any, ...]:
    return min_max.MinMaxWeights(*weights[:-3].tolist()), TakeWeights(*weights[-3:].tolist())


def classes_memory(tables: Any, weights: Array) -> tuple[Any, ...]:
    own = classes.ClassWeights(*weights[:-3].tolist())
    return own, TakeWeights(*weights[-3:].tolist()), classes.zones(tables, own)


def offline(simulation: StackSimulation) -> Cost:
    tables = simulation.tables
    future, start = yard.foresee(tables, simulation.instance(0))
    return lambda w: rollout.play_greedily(tables, future, greedy.Weights(*w.tolist()), start)[0]


# Each zone keeps a tenth of the places, and leaving it always counts against a stack.
LEAST_OF_CLASSES = np.array([0.1] * 6 + [-np.inf] * 7)
POLICIES = {
    "classes": Tuned(
        (classes.WEIGHTS, classes.TAKING),
        online(classes.Classes._choice, classes_memory),
        0.12,
        LEAST_OF_CLASSES,
    ),
    "min-max": Tuned(
        (min_max.WEIGHTS, min_max.TAKING), online(min_max.MinMax._choice, min_max_memory), 0.15
    ),
    "clairvoyant": Tuned((greedy.WEIGHTS,), offline, 0.15),
}


@cache
def envs() -> list[Any]:
    def make(**arguments: Any) -> Any:
        return gym.make("whenv/Stacks-v0", **arguments).unwrapped

    suite, made = SUITES[0], []
    for variant in suite.variants.values():
        made += [make(workload=name, requests=2000, **variant) for name in suite.workloads]
    made.append(make(workload=Stays(sizes=(1, 1, 2), due_noise=0.3), requests=1000))
    for flow, floor in map(read_use_case, USE_CASES):
        requests = max(1500, len(flow) // 30)
        made.append(make(workload=Recorded(flow, (0, 0.5), floor=floor), requests=requests))
    return made


def episodes(generation: int) -> Iterator[StackSimulation]:
    for env in envs():
        env.reset(seed=FIRST_SEED + generation)
        yield env.simulation


def tune(tuned: Tuned, generations: int) -> Array:
    """Mirrored trials give a gradient, which is followed with momentum in shrinking steps."""
    rng, weights = np.random.default_rng(0), np.concatenate(tuned.start)
    momentum = np.zeros(len(weights))
    for generation in range(generations):
        costs = [tuned.cost(simulation) for simulation in episodes(generation)]
        left = 1 - generation / generations
        noise = rng.standard_normal((PAIRS, len(weights)))
        shifts = tuned.spread * (0.4 + 0.6 * left) * noise
        rises = np.array(
            [sum(np.log(cost(weights + s) / cost(weights - s)) for cost in costs) for s in shifts]
        )
        momentum = 0.7 * momentum + 0.3 * rises @ noise / (np.linalg.norm(rises) * PAIRS**0.5)
        weights = np.maximum(weights - tuned.spread * (0.1 + left) * momentum, tuned.least)
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("policy", choices=POLICIES)
    parser.add_argument("--generations", type=int, default=60)
    arguments = parser.parse_args()
    tuned = POLICIES[arguments.policy]
    found = iter(tune(tuned, arguments.generations).round(2).tolist())
    for weights in tuned.start:
        print(type(weights)(*(next(found) for _ in weights)))


if __name__ == "__main__":
    main()
