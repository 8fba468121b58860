"""Damaged input, by the ways into compiled code that only chains have.

`test_jit` runs this again with Numba's bounds checks on, where a stray index is an `IndexError`.
"""

import random

import numpy as np
import pytest

import whenv
from damage import damaged
from shapes import make_bare, make_vec
from whenv_baselines import PricedPolicy

NAMES = ["AtticSwap", "WarehouseSlide", "WarehouseSwapMoves", "AtticSlideMoves"]
ARGUMENTS = {"size": (9, 7), "lookahead": 2, "requests": 10_000}


class Warm(PricedPolicy):
    def prices(self, observation):
        return np.tanh(self.by_box(observation, observation["heat"][1])) - 0.5


@pytest.mark.parametrize("name", NAMES)
def test_observations_of_a_priced_policy(attempt, name):
    rng = random.Random(name)
    for env in (make_bare(name, **ARGUMENTS), make_vec(name, 2, **ARGUMENTS)):
        victim, driver = (whenv.make_policy(each, env, 0) for each in (Warm, "recency"))
        seen, _ = env.reset(seed=0)
        for _ in range(150):
            attempt(victim.predict, damaged(seen, rng))
            seen = env.step(driver.predict(seen)[0])[0]


@pytest.mark.parametrize("name", NAMES)
def test_chains_prices_and_workloads(attempt, name):
    rng, env = random.Random(name), make_bare(name, **ARGUMENTS)
    (seen, _), floor = env.reset(seed=0), env.floor
    chain, requests = Warm(env).plan(seen), env.instance.requests[:4]
    planner = type("Planner", (), {"plan": lambda _, seen: damaged(chain, rng)})()
    pricer = type("Pricer", (Warm,), {"prices": lambda *given: damaged(Warm.prices(*given), rng)})
    wild = make_bare(name, size=(9, 7), requests=3, workload=lambda *_: damaged(requests, rng))
    for _ in range(150):
        attempt(floor.chain_cost, seen["grid"], damaged(chain, rng))
        attempt(floor.chain_cost, damaged(seen["grid"], rng), chain)
        attempt(Warm(env).plan, damaged(seen, rng))
        for spec in (planner, pricer):
            attempt(whenv.make_policy(spec, env).predict, seen)
        attempt(wild.reset)


@pytest.mark.parametrize("solve", [whenv.lower_bound, whenv.optimum])
def test_instances_of_the_bounds(attempt, solve):
    rng, env = random.Random(0), make_bare("WarehouseSwap", size=(3, 2), boxes=4, requests=5)
    env.reset(seed=0)
    for _ in range(150):
        attempt(solve, env.floor, **damaged(env.instance._asdict(), rng))


@pytest.mark.parametrize("key", ["grid", "request"])
def test_a_box_that_does_not_exist_is_named(key):
    env = make_bare("AtticSwap")
    seen, _ = env.reset(seed=0)
    seen[key][0, 0] = 10**6
    with pytest.raises(whenv.WhenvError, match="0 to 107"):
        whenv.make_policy("agent", env).predict(seen)
