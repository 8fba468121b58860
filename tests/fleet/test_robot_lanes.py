"""`RobotVecEnv` and `parallel_env`, as Stable-Baselines3 and SuperSuit use them."""

import numpy as np
import pytest
import supersuit
from sb3_contrib import MaskablePPO

import whenv
from whenv_agents import CostCallback, RobotVecEnv, make_training_env, train

SMALL = {"size": (10, 8), "requests": 20}


def fleets(**arguments):
    return [whenv.parallel_env(robots=robots, **SMALL, **arguments) for robots in (1, 2)]


def test_the_lanes_are_rendered_as_their_fleets_are():
    lanes = RobotVecEnv(envs := fleets(render_mode="rgb_array"))
    lanes.reset()
    assert lanes.render_mode == "rgb_array"
    np.testing.assert_equal(lanes.get_images(), [env.render() for env in envs])
    assert lanes.render().ndim == 3


def test_attributes_and_methods_go_to_the_fleets_of_the_lanes_named():
    lanes = RobotVecEnv(envs := fleets())
    lanes.reset()
    assert [each.robots for each in lanes.get_attr("settings", [2, 0])] == [2, 1]
    np.testing.assert_equal(lanes.env_method("action_masks", indices=1), [lanes.action_masks()[1]])
    lanes.set_attr("level", 3, indices=0)
    assert (envs[0].level, hasattr(envs[1], "level")) == (3, False)
    lanes.env_method("set_wrapper_attr", "level", 4, indices=[1, 2])
    assert lanes.env_method("get_wrapper_attr", "level") == lanes.get_attr("level") == [3, 4, 4]
    calls = []
    lanes.set_attr("count", lambda: calls.append(1))
    assert (len(lanes.env_method("count")), len(calls)) == (3, 2)


def test_robots_learn_behind_supersuits_frame_skip():
    wrapped = [supersuit.frame_skip_v0(env, (1, 3)) for env in fleets()]
    lanes, costs = RobotVecEnv(wrapped), CostCallback()
    assert lanes.env_is_wrapped(type(wrapped[0])) == [True] * 3
    MaskablePPO("MlpPolicy", lanes, n_steps=8, batch_size=24).learn(1, costs)
    assert list(costs.baseline_costs) == ["nearest"]
    assert wrapped[0].unwrapped.env.simulation.state.progress["tick"][0] > 8


@pytest.mark.parametrize("name", ["frequency", "ppo"])
def test_a_policy_plays_a_parallel_env_at_its_benchmarks_cost(name):
    env = whenv.parallel_env(robots=2, strict=True, **SMALL)
    policy, (seen, _) = whenv.make_policy(name, env), env.reset(seed=0)
    while env.agents:
        seen, *_, infos = env.step(policy.predict(seen)[0])
    (row,) = whenv.bench("Fleet", "zipf", name, seeds=1, robots=2, quiet=True, **SMALL).rows
    assert infos["robot_0"]["cost_per_request"] == row["cost_per_request"]


@pytest.mark.parametrize(("name", "reference"), [("Fleet", "nearest"), ("AtticSwap", "block-lru")])
def test_the_callback_measures_the_kinds_own_reference_whatever_folders_there_are(
    tmp_path, monkeypatch, name, reference
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / reference).mkdir()
    (tmp_path / reference / "agent.json").write_text("{}")
    costs = CostCallback()
    MaskablePPO("MlpPolicy", make_training_env(name, requests=20), n_steps=64).learn(1, costs)
    assert list(costs.baseline_costs) == [reference]


def test_a_folder_without_an_agent_hides_no_built_in_name(tmp_path, monkeypatch):
    def costs():
        rows = whenv.bench("Fleet", "zipf", ["home", "ppo"], seeds=1, quiet=True, **SMALL).rows
        return [row["episodes"] for row in rows]

    expected = costs()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "home").mkdir()
    (tmp_path / "ppo").write_text("notes")
    assert costs() == expected


def test_training_measures_the_built_in_baselines_beside_agents_of_their_names(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    first = train("home", "Fleet", steps=1, quiet=True, **SMALL)
    assert train("other", "Fleet", steps=1, quiet=True, **SMALL) == first
