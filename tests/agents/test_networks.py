"""The options of `ShortlistPolicy` and `PlanesPolicy`, and the envs that they take."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.torch_layers import FlattenExtractor
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize
from torch import nn

import whenv
from episodes import make
from whenv_agents import PlanesPolicy, ShortlistPolicy, make_vec_env
from whenv_agents.sb3 import policies

BOTH = [(ShortlistPolicy, "shortlist"), (PlanesPolicy, "planes")]


def model(policy, view, **options):
    return PPO(
        policy,
        make("AtticSwap", view=view, size=(4, 3), strict=False),
        policy_kwargs=options,
        n_steps=64,
    )


def layers(network):
    return [getattr(each, "out_features", type(each)) for each in network.mlp_extractor.scorer]


@pytest.mark.parametrize(("policy", "view"), BOTH)
def test_activation_and_any_number_of_widths_are_used_and_saved(tmp_path, policy, view):
    made = model(policy, view, activation_fn=nn.ELU, widths=(8, 6, 4)).learn(1)
    made.save(tmp_path / "model.zip")
    made.policy.save(tmp_path / "policy.pt")
    loaded = PPO.load(tmp_path / "model.zip").policy, policy.load(tmp_path / "policy.pt")
    for network in (made.policy, *loaded):
        assert layers(network) == [8, nn.ELU, 6, nn.ELU, 4, nn.ELU, 1]


def test_a_model_from_when_the_activation_was_ignored_keeps_relu(tmp_path):
    old = model(ShortlistPolicy, "shortlist", widths=(4, 4))
    old.policy_kwargs["activation_fn"] = nn.ELU
    old.save(tmp_path / "old.zip")
    PPO.load(tmp_path / "old.zip").save(tmp_path / "again.zip")
    for name in ("old.zip", "again.zip"):
        assert layers(PPO.load(tmp_path / name).policy) == [4, nn.ReLU, 4, nn.ReLU, 1]


def test_orthogonal_weights_are_given_on_request():
    weight = (
        model(ShortlistPolicy, "shortlist", ortho_init=True).policy.mlp_extractor.scorer[2].weight
    )
    torch.testing.assert_close(weight @ weight.T, torch.eye(32), atol=1e-4, rtol=0)


class Narrow(FlattenExtractor):
    features_dim = 3


@pytest.mark.parametrize(
    "options",
    [{"widths": 8}, {"widths": (8, 0)}, {"log_std_init": 0}, {"features_extractor_class": Narrow}],
)
@pytest.mark.parametrize(("policy", "view"), BOTH)
def test_an_option_that_cannot_be_used_is_refused_by_name(policy, view, options):
    with pytest.raises(whenv.WhenvError, match=next(iter(options))):
        model(policy, view, **options)


def test_shortlist_policy_takes_a_list_with_features_of_ones_own():
    env = make("AtticSwap", view="shortlist")
    space = gym.spaces.Box(-9, 9, (24, 15), np.float32)
    wider = gym.wrappers.TransformObservation(env, lambda x: np.c_[x, x[:, 0] ** 2], space)
    assert PPO(ShortlistPolicy, wider).predict(wider.reset(seed=0)[0])[0] in env.action_space


def test_planes_policy_reads_each_lanes_own_floor():
    floors = "Aoo#\noooo\n#ooo", "#ooo\noo#o\noooA", "Aoo#\noooo\n#ooo"
    lanes = DummyVecEnv([lambda f=f: make("AtticSwap", view="planes", floor=f) for f in floors])
    learner = PPO(PlanesPolicy, lanes, n_steps=64, seed=0).learn(1)  # The envs are strict.
    seen, scoring = torch.tensor(lanes.reset()).flatten(1), learner.policy.mlp_extractor
    for together, alone in zip(scoring(seen), scoring(seen[1:2]), strict=True):
        torch.testing.assert_close(together[1:2], alone)


def test_planes_policy_refuses_normalised_planes():
    lanes = make_vec_env("AtticSwap", 2, view="planes", size=(4, 3))
    with pytest.raises(whenv.WhenvError, match="norm_obs=False"):
        PPO(PlanesPolicy, VecNormalize(lanes), n_steps=32).learn(1)


def test_the_classes_that_pickled_networks_name_are_where_they_were():
    assert policies.PlanesPolicy is PlanesPolicy
    for name in ("_Rows", "_ShortRows", "_Cells"):
        assert issubclass(getattr(policies, name), policies.Scoring)
