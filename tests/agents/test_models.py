import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import ARS, MaskablePPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.vec_env import VecNormalize

import whenv
from chains.readers import own_loop
from episodes import make, play
from shapes import VIEWS
from whenv_agents import make_vec_env

FLOOR = {"size": (5, 4), "requests": 12, "strict": False}


def saved(tmp_path, algorithm, name, view):
    env = make(name, view=view, **FLOOR)
    extra = {DQN: {"buffer_size": 10}, ARS: {"zero_policy": False}}.get(algorithm, {})
    model = algorithm("MultiInputPolicy" if view == "state" else "MlpPolicy", env, seed=0, **extra)
    model.save(tmp_path / "model.zip")
    return env, model, tmp_path / "model.zip"


@pytest.mark.parametrize(
    ("algorithm", "view"),
    [
        (MaskablePPO, "planes"),
        (MaskablePPO, "state"),
        (PPO, "shortlist"),
        (A2C, "planes"),
        (DQN, "shortlist"),
        (ARS, "longlist"),
    ],
)
def test_a_model_plays_as_it_does_in_its_own_view(tmp_path, algorithm, view):
    env, model, path = saved(tmp_path, algorithm, "WarehouseSwap", view)

    class Own:
        def predict(self, observation):
            masked = algorithm is MaskablePPO
            masks = {"action_masks": env.unwrapped.action_masks()} if masked else {}
            return model.predict(observation, deterministic=True, **masks)

    expected = play(env, Own())
    assert play(make("WarehouseSwap", **FLOOR), path) == expected
    (row,) = whenv.bench("WarehouseSwap", "zipf", model, seeds=1, size=(5, 4), requests=12).rows
    assert row["cost_per_request"] == sum(cost for _, cost in expected) / 12


@pytest.mark.parametrize("name", ["AtticSlide", "AtticSlideMoves", "WarehouseSwapMoves"])
def test_a_shortlist_model_moves_to_other_floors_and_to_single_moves(tmp_path, name):
    path = saved(tmp_path, PPO, "AtticSwap", "shortlist")[2]
    assert len(play(make(name, requests=5, size=(9, 7)), path)) == 5


def test_a_model_of_another_floor_is_refused(tmp_path):
    path = saved(tmp_path, PPO, "AtticSwap", "planes")[2]
    with pytest.raises(
        whenv.WhenvError, match=r"no view of this 11x11 floor.*'planes' \(9, 11, 11\)"
    ):
        whenv.make_policy(path, make("AtticSwap"))


@pytest.mark.parametrize(
    ("name", "message"), [("a.zip", "cannot load"), ("a.txt", "not a trained")]
)
def test_a_file_that_is_no_model_is_refused(tmp_path, name, message):
    (tmp_path / name).write_text("nothing")
    with pytest.raises(whenv.WhenvError, match=message):
        whenv.make_policy(tmp_path / name, make("AtticSwap"))


def normalized(view, **options):
    env = VecNormalize(make_vec_env("WarehouseSwap", 4, view=view, **FLOOR), **options)
    network = "MultiInputPolicy" if view == "state" else "MlpPolicy"
    return PPO(network, env, n_steps=16, n_epochs=1, seed=0).learn(64)


def scored(spec, **options):
    return whenv.bench("WarehouseSwap", "zipf", spec, seeds=3, size=(5, 4), requests=12, **options)


@pytest.mark.parametrize("view", VIEWS)
def test_a_model_behind_vec_normalize_costs_what_it_costs_in_its_own_loop(tmp_path, view):
    model = normalized(view)

    class Own:
        def predict(self, observation):
            return model.predict(model.env.normalize_obs(observation), deterministic=True)

    env = make("WarehouseSwap", view=view, **FLOOR)
    expected = [own_loop(env, Own(), seed) for seed in range(3)]
    assert expected != [own_loop(env, model, seed, deterministic=True) for seed in range(3)]
    model.save(tmp_path / "model.zip")
    model.env.save(tmp_path / "vecnormalize.pkl")
    results = scored([model, tmp_path / "model.zip"])
    assert [row["episodes"] for row in results.rows] == [expected, expected]
    assert results.notes == []


def test_statistics_are_found_where_rl_zoo_puts_them_and_travel_to_other_processes(tmp_path):
    model, name = normalized("shortlist"), "whenv-WarehouseSwap-v0"
    (tmp_path / name).mkdir()
    model.env.save(tmp_path / name / "vecnormalize.pkl")
    for file in (f"{name}.zip", "best_model.zip"):
        model.save(tmp_path / file)
    expected = scored(model).rows[0]["episodes"]
    rows = scored([model, *tmp_path.glob("*.zip")], jobs=2).rows
    assert [row["episodes"] for row in rows] == [expected] * 3


def test_a_model_without_its_statistics_plays_with_a_warning_that_a_benchmark_keeps(tmp_path):
    normalized("shortlist").save(path := tmp_path / "model.zip")
    for spec, way_out in ((path, "as vecnormalize.pkl"), (PPO.load(path), "set_env")):
        with pytest.warns(UserWarning, match=way_out):
            whenv.make_policy(spec, make("AtticSwap"))
        results = scored({"mine": spec})
        assert (len(results.rows), way_out in results.notes[0]) == (1, True)


def test_statistics_of_another_view_are_refused(tmp_path):
    normalized("shortlist").save(tmp_path / "model.zip")
    normalized("planes").env.save(tmp_path / "vecnormalize.pkl")
    with pytest.raises(whenv.WhenvError, match="holds no statistics for observations of shape"):
        whenv.make_policy(tmp_path / "model.zip", make("AtticSwap"))


def test_a_model_that_trained_on_is_played_again_when_a_benchmark_resumes(tmp_path):
    model = normalized("shortlist")
    first = scored({"mine": model}, out=tmp_path)
    assert scored({"mine": model}, out=tmp_path) == first
    model.learn(256)
    again, fresh = scored({"mine": model}, out=tmp_path), scored({"mine": model})
    assert again.rows[0]["episodes"] == fresh.rows[0]["episodes"] != first.rows[0]["episodes"]


def test_a_model_behind_normalize_observation_plays_with_its_statistics_or_is_refused(tmp_path):
    def wrapped():
        return gym.wrappers.NormalizeObservation(make("WarehouseSwap", view="shortlist", **FLOOR))

    env = wrapped()
    model = PPO("MlpPolicy", env, n_steps=64, n_epochs=1, seed=0).learn(64)
    env.update_running_mean = False
    expected = [own_loop(env, model, seed, deterministic=True) for seed in range(3)]
    assert expected != [own_loop(env.env, model, seed, deterministic=True) for seed in range(3)]
    assert scored(model).rows[0]["episodes"] == expected
    model.save(path := tmp_path / "model.zip")
    for spec in (path, PPO.load(path), PPO.load(path, env=wrapped())):
        with pytest.raises(whenv.WhenvError, match=r"a wrapper changed them.*VecNormalize"):
            whenv.make_policy(spec, make("WarehouseSwap", **FLOOR))


def test_a_model_behind_another_wrapper_that_changes_observations_is_refused():
    env = make("WarehouseSwap", view="shortlist", **FLOOR)
    rescaled = gym.wrappers.RescaleObservation(env, np.float32(0), np.float32(5))
    for wrapped in (rescaled, gym.wrappers.NormalizeObservation(rescaled)):
        with pytest.raises(whenv.WhenvError, match="a wrapper changed them"):
            whenv.make_policy(PPO("MlpPolicy", wrapped), env)


def test_an_off_policy_model_that_was_loaded_with_an_env_gets_its_row(tmp_path):
    env, model, path = saved(tmp_path, DQN, "WarehouseSwap", "shortlist")
    model.learn(8).save(path)
    results = scored([DQN.load(path, env=env), model])
    assert results.rows[0]["episodes"] == results.rows[1]["episodes"]
    assert results.notes == []
