"""Kernels trust a floor's and an instance's arrays, so users cannot write to those they see."""

import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest

import whenv
from whenv.core.registry import IDS


@pytest.mark.parametrize("env_id", IDS)
@pytest.mark.parametrize("copied", [lambda env: env, copy.deepcopy, pickle.dumps])
def test_every_array_of_an_env_its_floor_and_its_instance_is_read_only_or_a_copy(env_id, copied):
    env = gym.make(env_id, requests=20).unwrapped
    env.reset(seed=0)
    env = pickle.loads(copied(env)) if copied is pickle.dumps else copied(env)
    seen = 0
    for owner in (env, env.floor, env.instance):
        for name in dir(owner):
            if not name.startswith("_") and isinstance(array := getattr(owner, name), np.ndarray):
                seen += 1
                is_copy = not np.shares_memory(array, getattr(owner, name))
                assert is_copy or not array.flags.writeable, name
    assert seen >= 2


def test_a_policy_that_writes_to_the_floor_loses_only_its_own_row():
    def vandal(env):
        env.unwrapped.floor.ground[...] = 0

    policies = {"vandal": vandal, "nearest": "nearest"}
    results = whenv.bench("WarehouseSlide", "zipf", policies, requests=20, seeds=1, quiet=True)
    assert [row["policy"] for row in results.rows] == ["nearest"]
    assert "read-only" in results.failures[0]["error"]


def test_the_options_of_reset_stay_the_users_own():
    env, requests = gym.make("whenv/AtticSwap-v0"), np.zeros((3, 2), np.int32)
    env.reset(options={"requests": requests})
    requests[:] = 10**8
    assert not env.unwrapped.instance.requests.any()
