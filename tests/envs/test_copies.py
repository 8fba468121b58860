"""An env that has travelled, with its policy, plays on as the original does and apart from it."""

import joblib
import numpy as np
import pytest

import whenv
from copies import WAYS
from shapes import assert_same, make_vec


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "name", ["random", "block-lru", "frequency", "clairvoyant", "agent", "ppo"]
)
def test_a_copy_of_a_policy_plays_on_identically(tmp_path, name, way):
    def costs(envs, policy, seen):
        for _ in range(20):
            seen, *_, info = envs.step(policy.predict(seen)[0])
            yield info["cost"].tolist()

    envs = make_vec("WarehouseSlide", 2, size=(13, 7))
    policy, (seen, _) = whenv.make_policy(name, envs, 0), envs.reset(seed=0)
    original = envs, policy, envs.step(policy.predict(seen)[0])[0]
    assert list(costs(*WAYS[way](original, tmp_path))) == list(costs(*original))


def test_joblibs_workers_get_envs_of_their_own():
    def rewards(envs):
        return [envs.step(np.full(1024, action))[1] for action in (3, 121, 7)]

    envs = make_vec("AtticSwap", 1024)
    envs.reset(seed=0)
    remote = joblib.Parallel(2)(joblib.delayed(rewards)(envs) for _ in range(2))
    assert_same(remote, [rewards(envs)] * 2)
