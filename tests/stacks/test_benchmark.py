import importlib.util

import gymnasium as gym
import numpy as np
import pytest

import whenv
from stacks.yards import make
from whenv.benchmark.suites import find_suite
from whenv.stacks.workloads import Recorded, Returns, Stays

SMALL = {"floor": "#oooo#\n#oooo#\nI....O", "levels": 2, "requests": 60}


def play(env, name, seed=0):
    policy, (observation, _), over = whenv.make_policy(name, env), env.reset(seed=seed), False
    while not np.all(over):
        observation, _, terminated, truncated, info = env.step(policy.predict(observation)[0])
        over = terminated | truncated
    return info["cost_per_request"]


def test_a_benchmark_reports_what_the_env_counts():
    arguments = SMALL | {"fill": 1.0}
    results = whenv.bench("Stacks", "stays", "nearest", seeds=1, quiet=True, **arguments)
    row = next(row for row in results.rows if row["policy"] == "nearest")
    env = make(workload="stays", **arguments)
    assert row["cost_per_request"] == pytest.approx(play(env, "nearest"))
    assert row["relocations_per_request"] == env.relocations / 60 > 0
    assert row["overflows_per_request"] == env.overflows / 60 > 0
    assert "relocations/request" in str(results)


def test_clairvoyant_plays_alike_in_any_view_and_any_kind_of_vector():
    cost = play(make(**SMALL), "clairvoyant")
    assert play(make(**SMALL, view="shortlist"), "clairvoyant") == cost
    for mode in ("sync", "vector_entry_point"):
        envs = gym.make_vec("whenv/Stacks-v0", 1, mode, **SMALL)
        assert play(envs, "clairvoyant").tolist() == [cost]


def test_a_ledgers_path_is_a_workload(tmp_path):
    rows = ["item,quantity", "tea,3", "jam,2", "tea,-2", "jam,-1"]
    (path := tmp_path / "ledger.csv").write_text("\n".join(rows))
    results = whenv.bench("Stacks", path, "pure", seeds=1, quiet=True)
    assert results.rows[0]["requests"] == 8


def test_every_workload_survives_a_spec_in_json():
    flow = whenv.Flow(np.array([(0, -1, 1), (0, -1, -1)] * 9), np.array([(0, 2, -1, -1)]))
    own = Recorded(flow, (0.5, 1), floor=whenv.StackFloor.bay(2, 2))
    for workload in (Stays(sizes=(1, 2), due_noise=0.1), Returns("scan", away=3), flow, own):
        env = gym.make("whenv/Stacks-v0", workload=workload, requests=9)
        again = gym.make(gym.envs.registration.EnvSpec.from_json(env.spec.to_json()))
        assert play(again, "pure") == play(env, "pure")


def test_the_synthetic_suite_keeps_its_instances():
    cases, _, notes = find_suite("stacks", []).plan(None)
    assert (len(cases), notes) == (6, [])


@pytest.mark.skipif(importlib.util.find_spec("slapstack") is None, reason="needs slapstack's data")
def test_the_real_suite_plays_the_last_fifth_with_the_rest_as_history():
    cases, _, notes = find_suite("stacks-real", []).plan(None)
    episodes = [case.draw(0) for case in cases]
    assert [(len(each.history), each.length) for each in episodes] == [
        (329_464, 82_366),
        (13_441, 3361),
    ]
    assert notes == []


@pytest.mark.parametrize("workload", ["lots", "stays", "returns"])
def test_the_centred_reward_a_step_ranks_policies_as_their_costs_do(workload):
    played = []
    for name in ("pure", "random", "min-max"):
        env = make(workload=workload, reward="shaped", requests=600)
        policy, (observation, _), rewards, over = (
            whenv.make_policy(name, env, 0),
            env.reset(seed=0),
            [],
            False,
        )
        while not over:
            observation, reward, _, over, info = env.step(policy.predict(observation)[0])
            rewards.append(reward)
        played.append((info["cost_per_request"], sum(rewards), len(rewards)))
    costs, totals, steps = np.transpose(played)
    assert np.argsort(costs).tolist() == np.argsort((totals[0] - totals) / steps).tolist()


@pytest.mark.slow
def test_a_short_run_of_ppo_beats_the_reference(tmp_path):
    import whenv_agents

    ratios = whenv_agents.train(
        tmp_path, "Stacks", "stays", method="ppo", steps=40_000, requests=500, quiet=True
    )
    assert ratios["agent"] < 0.95
    assert play(make(**SMALL), tmp_path) > 0
