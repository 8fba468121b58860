"""Evolve the weights of the clock's `clairvoyant` on synthetic demand, and print them.

python benchmarks/tune_foresight.py [GENERATIONS]

It starts from the weights in `whenv_baselines.fleet.foresight.memory`, where the result belongs.
"""

import sys

import gymnasium as gym
import numpy as np

from whenv.policies.episode import play_episode
from whenv.workloads import Baskets
from whenv_baselines.fleet.foresight.memory import Weights
from whenv_baselines.fleet.foresight.policy import Clairvoyant

LONG_ORDERS = Baskets(family=108, take=0.15)  # As in real logs.
CASES = [
    {"workload": "zipf", "load": 0.5},
    {"workload": "baskets", "load": 0.8},
    {"workload": LONG_ORDERS, "load": 0.1},
    {"workload": "zipf", "load": 1.0},
    {"workload": "drift", "load": 0.7, "robots": 2},
    {"workload": "baskets", "load": 0.5},
    {"workload": LONG_ORDERS, "load": 0.5},
    {"workload": "zipf", "load": 0.8, "robots": 16, "size": (40, 32)},
]
PAIRS, NOISE = 4, 0.25


def log_cost(env, weights, seed):
    policy = Clairvoyant(env)
    policy.weights = Weights(*weights.tolist())
    env.reset(seed=seed)
    return np.log(sum(costs.sum() for costs in play_episode(env, policy)))


def evolve(generations):
    """An evolution strategy (Salimans et al. 2017) on the weights' logarithms."""
    envs = [gym.make("whenv/TimedFleet-v0", requests=800, **case).unwrapped for case in CASES]
    rng, weights, drift = np.random.default_rng(0), np.array(Weights()), 0.0
    for generation in range(generations):
        env, seed = envs[generation % len(envs)], 10**6 + generation
        noise = rng.normal(size=(PAIRS, len(weights)))
        less, more = (weights * np.exp(sign * NOISE * noise) for sign in (-1, 1))
        gains = np.subtract(
            *([log_cost(env, each, seed) for each in side] for side in (less, more))
        )
        drift = 0.7 * drift + 0.3 * gains @ noise / (PAIRS * np.sqrt(np.mean(gains**2)) + 1e-9)
        weights *= np.exp(0.2 * (1 - 0.8 * generation / generations) * drift)
    return Weights(*weights.round(2).tolist())


if __name__ == "__main__":
    print(evolve(int(sys.argv[1]) if len(sys.argv) > 1 else 200))
