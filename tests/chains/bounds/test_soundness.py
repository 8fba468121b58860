"""The bound never exceeds what can be achieved."""

from collections import Counter

import gymnasium as gym
import numpy as np
import pytest

import whenv
from chains.bounds.brute import (
    best_single_moves,
    make_env,
    play,
    random_instance,
    random_map,
    random_stays,
)
from whenv.chains.bounds import periods, rents
from whenv.chains.bounds.blocking import least_travel
from whenv.chains.bounds.lower import arguments
from whenv.chains.bounds.problem import Problem
from whenv.chains.bounds.stays import Stays
from whenv.chains.family import CHAINS
from whenv.core.registry import ids_of

POLICIES = ["direct", "nearest", "recency", "frequency", "clairvoyant"]


def tiny_instances(motion, points, count):
    """Few requests often leave a bound no slack, and many make the boxes compete."""
    rng = np.random.default_rng([points, motion == "slide"])
    for _ in range(count // 5):
        size = [(4, 4), (5, 4), (7, 3)][rng.integers(3)]
        slots = rng.integers(max(3, points), 7)
        floor = random_map(rng, motion, size, slots, points, walls=rng.integers(5))
        for most in (3, 4, 6, 9, 24):
            boxes, requests = rng.integers(1, min(slots, 5) + 1), rng.integers(most // 2, most + 1)
            yield floor, *random_instance(rng, floor, boxes, requests)


@pytest.mark.parametrize("motion", ["swap", "slide"])
@pytest.mark.parametrize("points", [1, 2, 3, 5])
def test_each_argument_is_at_most_the_optimum_and_often_meets_it(motion, points):
    """An argument that meets the optimum would fail here if it claimed one move more."""
    met = Counter()
    for instance in tiny_instances(motion, points, 300):
        best = whenv.optimum(*instance)
        for name, bound in arguments(Problem(*instance), thorough=False).items():
            assert bound <= best, (name, str(instance[0]), *instance[1:])
            met[name] += bound == best > 0
    expected = {"rings", "hull", "rents", "periods"} if points > 1 else {"rings"}
    expected |= {"passing"} if (motion, points) == ("slide", 1) else set()
    assert min(met[name] for name in expected) >= 10


@pytest.mark.parametrize("motion", ["swap", "slide"])
def test_the_thorough_bound_lies_between_the_default_and_the_optimum(motion):
    for instance in tiny_instances(motion, 2, 40):
        thorough = whenv.lower_bound(*instance, thorough=True)
        assert whenv.lower_bound(*instance) <= thorough <= whenv.optimum(*instance)


@pytest.mark.parametrize("motion", ["swap", "slide"])
def test_any_rents_give_what_the_formulas_say_and_no_more_than_the_optimum(motion):
    rng = np.random.default_rng(0)
    for instance in tiny_instances(motion, 2, 100):
        problem, best = Problem(*instance), whenv.optimum(*instance)
        stays = Stays(problem, least_travel(problem))
        for span in (1, 2, 3, len(problem.wanted)):
            shape = stays.room(span).shape
            asked = rng.integers(8, size=shape) * rng.integers(2, size=shape) / 4
            expected = by_the_formula(problem, stays, np.repeat(asked, span, axis=1))
            assert periods.bound_at(stays, asked, span) == expected <= best
        assert rents.bound_at(stays, asked[:, 0]) == expected


def by_the_formula(problem, stays, asked):
    """The bound for rents `asked[slot, moment]`."""
    total = sum(
        asked[slot, moment] - asked[:, moment].sum() for moment, slot in enumerate(problem.targets)
    )
    for trip, begin, end in zip(stays.trip, stays.begins, stays.ends, strict=True):
        travel = stays.travel(trip)
        total += min(each + asked[travel <= each, begin:end].min(axis=0).sum() for each in travel)
    return np.ceil(total)


@pytest.mark.parametrize("kind", ["attic", "warehouse"])
def test_bound_is_at_most_the_optimum_on_the_paper_s_slide_layout(kind):
    floor = whenv.Floor(kind, "slide", (7, 7) if kind == "attic" else (13, 4))
    rng = np.random.default_rng(0)
    for _ in range(40):
        instance = random_instance(rng, floor, rng.integers(2, 5), rng.integers(2, 25))
        assert whenv.lower_bound(floor, *instance) <= whenv.optimum(floor, *instance)


@pytest.mark.parametrize("points", [1, 3])
def test_no_stay_in_a_random_run_of_chains_costs_less_than_its_least_travel(points):
    """This reaches floors with deep shafts and dead ends, which are too large for `optimum`."""
    rng = np.random.default_rng(points)
    for _ in range(40):
        floor = random_map(rng, "slide", (7, 6), slots=14, points=points, walls=rng.integers(8))
        placement, requests = random_instance(rng, floor, rng.integers(2, 12), requests=60)
        problem = Problem(floor, placement, requests)
        stays = Stays(problem, least_travel(problem))
        for stay, moves, visited in random_stays(rng, floor, placement, requests):
            slots = [floor.slots.index(cell) for cell in visited]
            assert stays.travel(stays.trip[stay])[slots].max() <= moves


@pytest.mark.parametrize("motion", ["swap", "slide"])
@pytest.mark.parametrize("points", [1, 2])
def test_single_move_bound_is_at_most_the_best_single_moves(motion, points):
    rng = np.random.default_rng(points)
    for _ in range(25):
        floor = random_map(rng, motion, (4, 3), slots=4, points=points, walls=rng.integers(3))
        instance = random_instance(rng, floor, rng.integers(1, 4), rng.integers(1, 7))
        best = best_single_moves(floor, *instance)
        assert whenv.lower_bound(floor, *instance, single_moves=True) <= best


@pytest.mark.parametrize("env_id", ids_of(CHAINS))
@pytest.mark.parametrize("workload", ["zipf", "phases"])
def test_no_policy_beats_the_bound(env_id, workload):
    single_moves = env_id.endswith("Moves-v0")
    env = gym.make(env_id, workload=workload, requests=30 if single_moves else 300)
    costs = [play(env, name) for name in ["block-lru", *POLICIES]]
    floor, instance = env.unwrapped.floor, env.unwrapped.instance
    assert 0 < whenv.lower_bound(floor, *instance, single_moves=single_moves) <= min(costs)


@pytest.mark.parametrize("motion", ["swap", "slide"])
@pytest.mark.parametrize("points", [1, 5])
def test_no_policy_beats_the_bound_on_a_large_map(motion, points):
    floor = random_map(np.random.default_rng(points), motion, (16, 11), 35, points, walls=20)
    env = make_env(floor, requests=200)
    costs = [play(env, name) for name in POLICIES]
    assert 0 < whenv.lower_bound(floor, *env.unwrapped.instance) <= min(costs)
