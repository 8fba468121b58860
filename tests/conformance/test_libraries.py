"""What Gymnasium and Stable-Baselines3 expect of any env."""

import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import AutoresetMode

from conformance.kinds import every_form, play
from shapes import assert_same

# Stable-Baselines3 says these of every Box with two or three axes that is not a large uint8 image.
NO_IMAGE = (
    "Your observation .*has an unconventional shape",
    "It seems that your observation .*is an image but its `dtype`",
    "It seems that your observation space .*is an image but the upper and lower bounds",
    "The minimal resolution for an image is 36x36",
    "Treating image space as channels-last",
)


def default_and_small(form):
    return gym.make(form.id, view=form.view).unwrapped, form.make(render_mode="ansi")


@every_form
def test_gymnasium_accepts_the_env(form):
    for env in default_and_small(form):
        check_env(env, skip_render_check=True)


@every_form
def test_stable_baselines3_accepts_the_env(form):
    checker = pytest.importorskip("stable_baselines3.common.env_checker")
    with warnings.catch_warnings():
        for expected in NO_IMAGE:
            warnings.filterwarnings("ignore", expected)
        for env in default_and_small(form):
            checker.check_env(env)


@every_form
def test_the_action_space_samples_with_the_mask_in_info(form):
    env = form.make()
    env.action_space.seed(0)
    for _, (*_, info) in play(env, 200):
        action = env.action_space.sample(mask=info["action_mask"])
        parts = np.split(info["action_mask"], np.size(action))
        assert all(part[at] for part, at in zip(parts, np.ravel(action), strict=True))


@every_form
def test_the_json_of_a_spec_makes_the_same_env_again(form):
    single = gym.make(form.id, view=form.view, **form.quick(reward="cost"))
    lanes = form.make_vec(2, reward="cost", autoreset_mode=AutoresetMode.SAME_STEP)
    for build, env, spec in [
        (gym.make, single, single.spec),
        (gym.make, single, lanes.get_attr("spec")[0]),
        (gym.make_vec, lanes, lanes.spec),
    ]:
        again = build(EnvSpec.from_json(spec.to_json()))
        assert again.unwrapped.floor == env.unwrapped.floor
        assert_same(again.reset(seed=3), env.reset(seed=3))
        assert_same(again.unwrapped.instance, env.unwrapped.instance)
        action = env.action_space.sample()
        assert_same(again.step(action), env.step(action))
