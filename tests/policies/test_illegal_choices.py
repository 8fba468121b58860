"""An illegal choice is counted, or raised, even where whenv translates it to another view or id."""

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3.common.vec_env import DummyVecEnv

import whenv
from episodes import make
from whenv_agents import make_vec_env

CORRIDOR = 0  # The corner cell of each of these floors.


class IntoTheCorridor:
    def __init__(self, view, whenv_env):
        self.whenv_view, self.whenv_env = view, whenv_env

    def predict(self, observation):
        grid = observation["grid"] if self.whenv_view == "state" else observation[..., 0, :, :]
        return np.full(grid.shape[:-2], CORRIDOR)[()], None


class FirstLinkIllegal:
    """A policy of links that a `Moves` id plays by drafting its chains."""

    def whenv_settings(self, settings):
        return settings.playable()[-1]

    def predict(self, observation):
        return CORRIDOR, None


DISPATCHER = IntoTheCorridor("state", "Fleet")
TRANSLATIONS = [
    ("Fleet", "shortlist", DISPATCHER),
    ("FleetMoves", "state", DISPATCHER),
    ("FleetMoves", "local", DISPATCHER),
    ("WarehouseSlide", "shortlist", IntoTheCorridor("state", None)),
    ("WarehouseSlide", "longlist", IntoTheCorridor("planes", None)),
    ("WarehouseSlideMoves", "state", lambda env: FirstLinkIllegal()),
]


@pytest.mark.parametrize(("name", "view", "spec"), TRANSLATIONS)
def test_a_single_env_counts_it_and_under_strict_raises(name, view, spec):
    env = make(name, view=view, strict=False)
    policy = whenv.make_policy(spec, env)
    info = env.step(policy.predict(env.reset(seed=0)[0])[0])[4]
    assert info["illegal"]
    assert info["illegal_actions"] >= 1

    env = make(name, view=view, strict=True)
    action = whenv.make_policy(spec, env).predict(env.reset(seed=0)[0])[0]
    with pytest.raises(whenv.WhenvError, match=r"illegal action 0.*\(0, 0\)"):
        env.step(action)


@pytest.mark.parametrize("mode", ["vector_entry_point", "sync"])
@pytest.mark.parametrize(("name", "view", "spec"), TRANSLATIONS)
def test_each_lane_counts_it(name, view, spec, mode):
    envs = gym.make_vec(f"whenv/{name}-v0", 2, vectorization_mode=mode, view=view)
    policy = whenv.make_policy(spec, envs)
    assert envs.step(policy.predict(envs.reset(seed=0)[0])[0])[4]["illegal"].all()


@pytest.mark.parametrize("native", [True, False])
def test_each_lane_of_stable_baselines3_counts_it(native):
    if native:
        envs = make_vec_env("Fleet", 2, view="shortlist")
    else:
        envs = DummyVecEnv([lambda: make("Fleet", view="shortlist", strict=False)] * 2)
    infos = envs.step(whenv.make_policy(DISPATCHER, envs).predict(envs.reset())[0])[3]
    assert [info["illegal_actions"] for info in infos] == [1, 1]


def test_the_benchmark_counts_as_many_on_both_of_the_fleets_ids():
    arguments = {"requests": 30, "seeds": 1, "quiet": True}
    whole, moves = whenv.bench(["Fleet", "FleetMoves"], "zipf", DISPATCHER, **arguments).rows
    assert moves["illegal_actions"] == whole["illegal_actions"] > 30
