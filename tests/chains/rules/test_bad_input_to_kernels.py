"""Every public way into compiled code, with damaged input.

`test_jit` runs this again with Numba's bounds checks on, where a stray index is an `IndexError`.
"""

import random

import numpy as np
import pytest

import whenv
from shapes import make_bare, make_vec
from whenv_baselines import PricedPolicy

NAMES = ["AtticSwap", "WarehouseSlide", "WarehouseSwapMoves", "AtticSlideMoves"]
ARGUMENTS = {"size": (9, 7), "lookahead": 2, "requests": 10_000}
NUMBERS = [
    -(2**31),
    -4,
    -3,
    -2,
    -1,
    0,
    1,
    2,
    3,
    5,
    17,
    55,
    56,
    62,
    63,
    64,
    65,
    252,
    10**6,
    2**31 - 1,
]


def damaged(value, rng):
    """Mostly a few numbers are changed, and sometimes the shape, type or layout."""
    if isinstance(value, dict):
        key = rng.choice(list(value))
        return value | {key: damaged(value[key], rng)}
    array = np.array(value)
    if rng.random() < 0.25:
        frozen = np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)
        turned, flat = np.asfortranarray(array), array.ravel()
        forms = [frozen, turned, array.T, array[None], flat[1:], flat[:0], array + 0.5, None]
        return rng.choice([*forms, array.astype(np.int8), array.astype(np.uint64)])
    odd = [np.nan, np.inf, -np.inf, 3e38] if array.dtype.kind == "f" else []
    for _ in range(rng.randint(1, 3)):
        array.flat[rng.randrange(array.size)] = rng.choice(NUMBERS + 5 * odd)
    return array


class Tries:
    """Each call gives a result or our own error, and both come to pass."""

    def __init__(self):
        self.outcomes = set()

    def __call__(self, function, *arguments, **keywords):
        try:
            result = function(*arguments, **keywords)
        except whenv.WhenvError:
            self.outcomes.add("refused")
            return None
        self.outcomes.add("taken")
        return result


@pytest.fixture
def attempt():
    tries = Tries()
    with np.errstate(all="ignore"):
        yield tries
    assert tries.outcomes == {"refused", "taken"}


class Warm(PricedPolicy):
    def prices(self, observation):
        return np.tanh(self.by_box(observation, observation["heat"][1])) - 0.5


@pytest.mark.parametrize(
    "spec", ["random", "block-lru", "nearest", "frequency", "clairvoyant", "agent", "ppo", Warm]
)
@pytest.mark.parametrize("name", NAMES)
def test_observations(attempt, name, spec):
    rng = random.Random(f"{name}{spec}")
    for env in (make_bare(name, **ARGUMENTS), make_vec(name, 2, **ARGUMENTS)):
        victim, driver = (whenv.make_policy(each, env, 0) for each in (spec, "recency"))
        seen, _ = env.reset(seed=0)
        for _ in range(150):
            attempt(victim.predict, damaged(seen, rng))
            seen = env.step(driver.predict(seen)[0])[0]


@pytest.mark.parametrize("spec", ["random", "home", "clairvoyant"])
@pytest.mark.parametrize("name", ["Fleet", "FleetMoves"])
def test_a_fleets_observations_actions_and_options(attempt, name, spec):
    rng, arguments = random.Random(f"{name}{spec}"), {"size": (10, 8), "robots": 5}
    for env in (make_bare(name, **arguments), make_vec(name, 2, **arguments)):
        victim, driver = (whenv.make_policy(each, env, 0) for each in (spec, "nearest"))
        seen, _ = env.reset(seed=0)
        for _ in range(150):
            attempt(victim.predict, damaged(seen, rng))
            action = driver.predict(seen)[0]
            seen = (attempt(env.step, damaged(action, rng)) or env.step(action))[0]
        for _ in range(50):
            attempt(env.reset, options=damaged({"robots": [(x, 1) for x in range(5)]}, rng))


@pytest.mark.parametrize("name", NAMES)
def test_actions_and_the_options_of_reset(attempt, name):
    rng = random.Random(name)
    view = rng.choice(["state", "planes"] if "Moves" in name else ["shortlist", "longlist"])
    single = make_bare(name, view=view, **ARGUMENTS)
    single.reset(seed=0)
    instance = single.instance._asdict() | {"requests": single.instance.requests[:3000]}
    for env in (single, make_vec(name, 2, view=view, **ARGUMENTS)):
        env.reset(seed=0), env.action_space.seed(0)
        for _ in range(150):
            attempt(env.step, damaged(env.action_space.sample(), rng))
            attempt(env.reset, options=damaged(instance, rng))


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
