"""The bound never exceeds what can be achieved."""

import gymnasium as gym
import numpy as np
import pytest

import whenv
from bounds.brute import (
    best_chains,
    best_single_moves,
    make_env,
    play,
    random_instance,
    random_map,
)
from whenv.bounds.problem import Problem
from whenv.bounds.rents import Stays, bound_at
from whenv.envs.registry import IDS

POLICIES = ["direct", "nearest", "recency", "frequency", "clairvoyant"]


@pytest.mark.parametrize("points", [1, 2, 3, 6])
def test_bound_is_at_most_the_swap_optimum_on_any_map(points):
    rng = np.random.default_rng(points)
    for _ in range(40):
        floor = random_map(rng, "swap", (5, 4), slots=6, points=points, walls=3)
        instance = random_instance(rng, floor, rng.integers(1, 7), rng.integers(1, 30))
        assert whenv.lower_bound(floor, *instance) <= whenv.optimum(floor, *instance)


def test_any_rents_give_a_bound():
    rng = np.random.default_rng(0)
    for _ in range(40):
        floor = random_map(rng, "swap", (5, 4), slots=5, points=2)
        instance = random_instance(rng, floor, rng.integers(1, 6), rng.integers(1, 15))
        stays, best = Stays(Problem(floor, *instance)), whenv.optimum(floor, *instance)
        for rents in rng.exponential(size=(10, 5)) * rng.integers(2, size=(10, 5)):
            assert bound_at(stays, rents) <= best


@pytest.mark.parametrize("points", [1, 2])
@pytest.mark.parametrize("walls", [0, 6])
def test_bound_is_at_most_the_best_slide_chains_on_any_map(points, walls):
    rng = np.random.default_rng([points, walls])
    for _ in range(40):
        floor = random_map(rng, "slide", (5, 4), slots=4, points=points, walls=walls)
        instance = random_instance(rng, floor, rng.integers(1, 5), rng.integers(1, 9))
        assert whenv.lower_bound(floor, *instance) <= best_chains(floor, *instance)


@pytest.mark.parametrize("seed", range(4))
def test_bound_is_at_most_the_best_slide_chains_on_the_paper_s_layout(seed):
    floor = whenv.Floor("attic", "slide", (7, 7))
    instance = random_instance(np.random.default_rng(seed), floor, boxes=3, requests=8)
    assert whenv.lower_bound(floor, *instance) <= best_chains(floor, *instance)


@pytest.mark.parametrize("motion", ["swap", "slide"])
@pytest.mark.parametrize("points", [1, 2])
def test_single_move_bound_is_at_most_the_best_single_moves(motion, points):
    rng = np.random.default_rng(points)
    for _ in range(25):
        floor = random_map(rng, motion, (4, 3), slots=4, points=points, walls=rng.integers(3))
        instance = random_instance(rng, floor, rng.integers(1, 4), rng.integers(1, 7))
        best = best_single_moves(floor, *instance)
        assert whenv.lower_bound(floor, *instance, single_moves=True) <= best


@pytest.mark.parametrize("env_id", IDS)
@pytest.mark.parametrize("workload", ["zipf", "phases"])
def test_no_policy_beats_the_bound(env_id, workload):
    single_moves = IDS[env_id]["single_moves"]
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
