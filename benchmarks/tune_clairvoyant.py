"""Evolve the parameters of `clairvoyant` on synthetic demand, and write them to its file.

python benchmarks/tune_clairvoyant.py
"""

import json

import gymnasium as gym
import numpy as np

from whenv.core.registry import DEFAULT_IDS
from whenv_agents.grid.demand import Docked, Varied
from whenv_baselines.chains.clairvoyant import TUNED, Clairvoyant
from whenv_baselines.chains.valued.evolution import Evolution
from whenv_baselines.chains.valued.values import plain_parameters

ANY_DEMAND = ["zipf", "zipf", "uniform", "scan", *[Docked(Varied())] * 4]


def evolve(parameters, envs, workloads, generations, **options):
    cases = [
        gym.make(env, workload=workload, requests=2000).unwrapped.settings
        for env in envs
        for workload in workloads
    ]
    evolution = Evolution(parameters, cases, np.random.default_rng(0), **options)
    for generation in range(generations):
        evolution.breed(Clairvoyant, 1 - generation / generations)
    return parameters.round(3)


def as_rows(parameters):
    return ",\n".join(json.dumps(row) for row in parameters.astype(float).round(3).tolist())


if __name__ == "__main__":
    usual = evolve(plain_parameters(), DEFAULT_IDS, ANY_DEMAND, 1200)
    cycle = evolve(plain_parameters(), DEFAULT_IDS, ["scan"], 1200)
    # Here foresight is worth least, and the best values lie far from the plain ones.
    cycle = evolve(cycle, ["whenv/AtticSlide-v0"], ["scan"], 1000, decay=0)
    TUNED.write_text(f"[[\n{as_rows(usual)}\n], [\n{as_rows(cycle)}\n]]\n")
