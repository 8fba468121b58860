"""The method `ppo`, and the shipped policy that it made."""

import numpy as np
import pytest
import torch
from stable_baselines3 import PPO

import whenv
import whenv_agents
from episodes import CHAIN_IDS, load_checkpoint, make, mean_cost
from whenv_agents.chains.training import TRAINING

SHIPPED = TRAINING.shipped / "ppo"
SMALL = {"size": (7, 6), "requests": 400, "quiet": True}


@pytest.mark.parametrize("name", CHAIN_IDS)
def test_ppo_chooses_as_the_torch_network_does(name):
    env = make(name, view="longlist", requests=150, workload="baskets")
    model = PPO(whenv_agents.ShortlistPolicy, env, policy_kwargs={"widths": (48, 32)})
    tensors = {key: torch.tensor(array) for key, array in load_checkpoint(SHIPPED).arrays.items()}
    model.policy.mlp_extractor.load_state_dict(tensors)
    policy, (rows, _), same, over = whenv.make_policy("ppo", env), env.reset(seed=0), [], False
    while not over:
        action = policy.predict(rows)[0]
        scores = model.policy.mlp_extractor.forward_actor(torch.tensor(rows).reshape(1, -1))[0]
        # Mirror images are equal rows, among which the last bit of a sum decides.
        assert scores[action] > scores.max() - 1e-4
        same.append(np.array_equal(rows[action], rows[scores.argmax()]))
        rows, _, _, over, _ = env.step(action)
    assert np.mean(same) > 0.995


@pytest.mark.parametrize("name", CHAIN_IDS)
def test_ppo_is_well_ahead_of_every_constant_action_of_its_view(name):
    env = make(name, view="longlist", requests=1000)

    def constant(row):
        env.reset(seed=0)
        while not (step := env.step(row))[3] and step[4]["cost_per_request"] < 500:
            pass
        return step[4]["cost_per_request"]

    assert mean_cost(env, "ppo") < 0.95 * min(map(constant, range(env.action_space.n)))


@pytest.mark.parametrize(("name", "size"), [("WarehouseSwap", (60, 40)), ("AtticSwap", (4, 3))])
def test_ppo_plays_floors_of_other_sizes(name, size):
    env = make(name, size=size, requests=3000)
    assert mean_cost(env, "ppo") < mean_cost(env, "nearest")


def test_the_method_learns_and_resumes_by_itself(tmp_path):
    ratios = whenv_agents.train(tmp_path, "WarehouseSwap", method="ppo", steps=150_000, **SMALL)
    assert ratios["agent"] < 0.95 * ratios["nearest"]
    assert (tmp_path / "learning-curve.png").exists()
    assert b"train/value_loss" in next((tmp_path / "tensorboard").iterdir()).read_bytes()
    before = load_checkpoint(tmp_path)
    resumed = whenv_agents.train(tmp_path, resume=True, steps=1, quiet=True)
    after = load_checkpoint(tmp_path)
    assert resumed["agent"] == pytest.approx(ratios["agent"], rel=0.05)
    assert (before.version, after.version) == (2, 2)
    assert not np.array_equal(before.arrays["scorer.0.weight"], after.arrays["scorer.0.weight"])


def test_a_run_takes_the_method_of_the_agent_that_it_starts_from(tmp_path):
    whenv_agents.train(tmp_path / "a", start_from="ppo", steps=1, **SMALL)
    assert load_checkpoint(tmp_path / "a").version == 2
    with pytest.raises(whenv.WhenvError, match="trained by the method 'evolution', not 'ppo'"):
        whenv_agents.train(tmp_path / "b", method="ppo", start_from="agent")
    with pytest.raises(whenv.WhenvError, match="unknown method 'dqn'"):
        whenv_agents.train(tmp_path / "b", method="dqn")
