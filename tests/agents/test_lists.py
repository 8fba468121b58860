"""The compiled network that scores rows, and the methods that train it on any list view."""

import numpy as np
import pytest
import torch
from stable_baselines3 import PPO

import whenv
import whenv_agents
from episodes import load_checkpoint, make
from whenv_agents import checkpoints
from whenv_agents.fleet.training import TRAINING
from whenv_agents.lists import game, network, ppo
from whenv_agents.sb3.policies import arrays_of

SMALL = {"size": (13, 14), "robots": 3, "requests": 200}
EVOLUTION = TRAINING.methods[1]


def train(folder, method, steps, **options):
    return whenv_agents.train(folder, "Fleet", method=method, steps=steps, quiet=True, **options)


def torch_network(env, widths):
    options = {"policy_kwargs": {"widths": widths}, "seed": 0}
    return PPO(whenv_agents.ShortlistPolicy, env, **options).policy.mlp_extractor


@pytest.mark.parametrize("widths", [(16, 16), (48, 32), (5, 19)])
def test_the_compiled_network_chooses_as_torch_does_step_by_step_and_in_a_benchmark(widths):
    env = make("Fleet", view="shortlist", **SMALL)
    scoring = torch_network(env, widths)
    agent = EVOLUTION.factory(arrays_of(scoring))
    policy, (rows, _), chosen, over = whenv.make_policy(agent, env), env.reset(seed=0), [], False
    while not over:
        chosen.append(action := policy.predict(rows)[0])
        scores = scoring.forward_actor(torch.tensor(rows).reshape(1, -1))[0]
        assert scores[action] > scores.max() - 1e-6
        rows, _, terminated, truncated, info = env.step(action)
        over = terminated or truncated
    assert len(set(chosen)) > 5
    (row,) = whenv.bench("Fleet", "zipf", agent, seeds=1, quiet=True, **SMALL).rows
    assert row["cost_per_request"] == info["cost_per_request"]


def test_a_benchmark_plays_it_with_no_python_call_for_each_step(monkeypatch):
    monkeypatch.delattr("whenv_agents.lists.agent.best_rows")
    agent = EVOLUTION.factory(load_checkpoint(TRAINING.shipped / "ppo").arrays)
    assert whenv.bench("Fleet", "zipf", agent, seeds=1, quiet=True, **SMALL).failures == []


def test_a_block_of_units_is_the_same_with_and_without_the_compiler():
    rng = np.random.default_rng(0)
    shapes = checkpoints.shapes_of("scorer", (7, 20, 3, 1))
    weights = {name: rng.standard_normal(shape, "f4") for name, shape in shapes.items()}
    layers, rows = network.new_network(weights, 4), rng.standard_normal((1, 4, 7), "f4")
    network.best_rows(layers, rows, np.zeros(1, np.int64))
    plain = np.zeros(network.BLOCK, "f4")
    network._units_in_numpy(layers[0].blocks[0], rows[0, 2], np.float32(0), plain)
    assert plain.any()
    np.testing.assert_array_equal(layers[0].outputs[2, : network.BLOCK], plain)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(("method", "steps"), [("evolution", 500_000), ("ppo", 60_000)])
def test_a_short_run_improves_on_its_start_unless_the_costs_sign_is_turned(
    tmp_path, monkeypatch, method, steps, turned
):
    perform, step = game.Trial.perform, ppo.ScenarioLanes.step_wait

    def turned_step(self):
        rows, reward, *rest = step(self)
        return rows, -reward, *rest

    if turned:  # Evolution compares the logarithms of costs.
        monkeypatch.setattr(game.Trial, "perform", lambda *a: [1e9 / c for c in perform(*a)])
        monkeypatch.setattr(ppo.ScenarioLanes, "step_wait", turned_step)
    last = train(tmp_path, method, steps, **SMALL | {"requests": 400})["agent"]
    first = load_checkpoint(tmp_path).training["curve"][0][1]
    assert last > first if turned else last < 0.97 * first


def test_evolution_starts_from_ppo_and_resumes(tmp_path):
    start = load_checkpoint(TRAINING.shipped / "ppo").arrays["scorer.0.weight"]
    train(tmp_path, "evolution", 1, start_from="ppo", **SMALL)
    first = load_checkpoint(tmp_path)
    assert first.version == 7
    assert 0 < np.abs(first.arrays["scorer.0.weight"] - start).max() < 0.2 * start.std()
    whenv_agents.train(tmp_path, resume=True, steps=1, quiet=True)
    second = load_checkpoint(tmp_path)
    assert second.training["budget"]["steps"] == 2 * first.training["budget"]["steps"]
    np.testing.assert_array_equal(second.arrays["scales"], first.arrays["scales"])
    with pytest.raises(whenv.WhenvError, match="trained by the method 'evolution', not 'ppo'"):
        train(tmp_path / "back", "ppo", 1, start_from=tmp_path)


def test_processes_give_the_agent_that_one_process_gives(tmp_path, monkeypatch):
    train(tmp_path / "one", "evolution", 20_000, **SMALL)
    monkeypatch.delattr(game.Trial, "perform")  # Only the workers still have it.
    train(tmp_path / "two", "evolution", 20_000, jobs=2, **SMALL)
    one, two = (load_checkpoint(tmp_path / name).arrays for name in ("one", "two"))
    np.testing.assert_equal(one, two)
    with pytest.raises(whenv.WhenvError, match="'ppo' trains in one process"):
        train(tmp_path / "ppo", "ppo", 1, jobs=2)


@pytest.mark.parametrize(("name", "version"), [("TimedFleet", 8), ("Stacks", 9)])
def test_each_kind_with_a_list_evolves_and_plays_compiled_as_it_does_step_by_step(
    tmp_path, name, version
):
    whenv_agents.train(tmp_path, name, method="evolution", steps=1, requests=100, quiet=True)
    assert load_checkpoint(tmp_path).version == version
    env = make(name, requests=100)
    (row,) = whenv.bench(name, policies=tmp_path, seeds=1, requests=100, quiet=True).rows
    policy, (seen, _), over = whenv.make_policy(tmp_path, env), env.reset(seed=0), False
    while not over:
        seen, _, terminated, truncated, info = env.step(policy.predict(seen)[0])
        over = terminated or truncated
    assert row["cost_per_request"] == pytest.approx(info["cost_per_request"])


def test_layers_that_do_not_fit_each_other_are_called_damaged(tmp_path):
    arrays = load_checkpoint(TRAINING.shipped / "ppo").arrays
    arrays["scorer.2.weight"] = arrays["scorer.2.weight"][:, :40].copy()
    checkpoints.save(tmp_path, checkpoints.Checkpoint(7, arrays, {}))
    with pytest.raises(whenv.WhenvError, match=r"scorer.2.weight is not .* shape \(32, 48\)"):
        whenv.make_policy(tmp_path, make("Fleet"))
