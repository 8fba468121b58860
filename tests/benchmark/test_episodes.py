"""What the benchmark plays is what a user's own loop would play."""

import itertools
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest

import whenv
from whenv.chains.family import CHAINS
from whenv.core.registry import ids_of
from whenv.policies.specs import find_factory
from whenv.workloads import Replay, Zipf


def plain_loop(env_id, spec, seed, **arguments):
    """The cost of each step, and the env as the episode left it."""
    env = gym.make(env_id, **arguments).unwrapped
    policy = whenv.make_policy(spec, env, seed)
    observation, _ = env.reset(seed=seed)
    costs, over = [], False
    while not over:
        action, _ = policy.predict(observation, deterministic=True)
        observation, _, terminated, truncated, info = env.step(action)
        costs.append(info["cost"])
        over = terminated or truncated
    return costs, env


def always(action):
    return lambda env: SimpleNamespace(predict=lambda observation: (action, None))


@pytest.mark.parametrize("policy", CHAINS.default_policies)
def test_costs_equal_those_of_the_plain_loop_on_every_id(policy):
    arguments = {"size": (9, 7), "requests": 25, "lookahead": 2}
    results = whenv.bench(ids_of(CHAINS), "drift", policy, seeds=2, seed=7, **arguments)
    assert results.failures == []
    assert [row["env"] for row in results.rows] == ids_of(CHAINS)
    for row in results.rows:
        loops = [plain_loop(row["env"], policy, s, workload="drift", **arguments) for s in (7, 8)]
        assert row["episodes"] == [sum(costs) / 25 for costs, _ in loops]
        assert row["offline"] == (policy == "clairvoyant")
        assert row["illegal_actions"] == 0
        assert row["vs_bound"] >= 1


@pytest.mark.parametrize("env_id", ["whenv/WarehouseSwap-v0", "whenv/WarehouseSwapMoves-v0"])
def test_bound_is_that_of_the_played_instance_and_of_the_ids_actions(env_id):
    (row,) = whenv.bench(env_id, "zipf", "direct", seeds=1, requests=80).rows
    _, env = plain_loop(env_id, "direct", 0, requests=80)
    bound = whenv.lower_bound(env.floor, *env.instance, single_moves="Moves" in env_id)
    assert row["bound_per_request"] == bound / 80
    assert row["vs_bound"] == pytest.approx(row["cost_per_request"] * 80 / bound)


def test_ratio_to_block_lru_is_there_when_block_lru_is_not_asked_for():
    (alone,) = whenv.bench("AtticSwap", "zipf", "direct", requests=50).rows
    reference, beside = whenv.bench("AtticSwap", "zipf", ["block-lru", "direct"], requests=50).rows
    assert alone["vs_block_lru_ci95"] == beside["vs_block_lru_ci95"]
    assert alone["vs_block_lru"] == pytest.approx(
        alone["cost_per_request"] / reference["cost_per_request"]
    )


def test_workload_that_ignores_its_generator_still_treats_policies_alike():
    calls = itertools.count()

    def restless(rng, boxes, access_points, count):
        return Zipf()(np.random.default_rng(next(calls)), boxes, access_points, count)

    first, second = whenv.bench("AtticSwap", restless, {"a": "direct", "b": "direct"}).rows
    assert first["episodes"] == second["episodes"]


def test_planner_that_scribbles_on_its_observation_cannot_change_the_warehouse(home):
    def vandal(env):
        honest = find_factory("my_policies:Exchange", CHAINS)(env)

        def plan(observation):
            chain = honest.plan(observation)
            for plane in observation.values():
                plane[...] = 0
            return chain

        return SimpleNamespace(plan=plan)

    scribbled, clean = whenv.bench("AtticSlide", "zipf", [vandal, "direct"], requests=30).rows
    assert scribbled["episodes"] == clean["episodes"]


@pytest.mark.parametrize("policy", ["block-lru", "clairvoyant"])
def test_planner_costs_the_same_by_name_and_as_a_factory(policy):
    both = {"name": policy, "factory": find_factory(policy, CHAINS)}
    by_name, by_factory = whenv.bench("WarehouseSlide", "zipf", both, requests=40).rows
    assert by_name["episodes"] == by_factory["episodes"]
    assert by_name["offline"] == by_factory["offline"]


def test_predict_gets_its_state_back_and_one_start_for_each_episode():
    calls = []

    def predict(observation, state, episode_start):
        calls.append((state, bool(episode_start[0])))
        return 121, (state or 0) + 1

    whenv.bench(
        "AtticSwap", "zipf", lambda _: SimpleNamespace(predict=predict), seeds=2, requests=3
    )
    assert calls == [(None, True), (1, False), (2, False)] * 2


def test_policy_that_samples_the_action_space_is_repeatable():
    def sampler(env):
        return SimpleNamespace(predict=lambda observation: (env.action_space.sample(), None))

    first, second = whenv.bench("AtticSwap", "zipf", [sampler, sampler], requests=10).rows
    assert (first["policy"], second["policy"]) == ("sampler", "sampler #2")
    assert first["episodes"] == second["episodes"]


def test_illegal_actions_are_counted_over_all_seeds():
    (row,) = whenv.bench("AtticSlide", "zipf", always(0), seeds=2, requests=20).rows  # A corridor.
    assert row["illegal_actions"] == 40


def test_even_a_built_in_planner_cannot_break_the_rules_unseen(monkeypatch):
    monkeypatch.setattr("whenv_baselines.chains.simple.Nearest.plan", lambda *_: [(0, 0)] * 3)
    results = whenv.bench("AtticSlide", "scan", ["nearest", "direct"], requests=20)
    assert [row["policy"] for row in results.rows] == ["direct"]
    assert "must start with the origin" in results.failures[0]["error"]


def test_stalled_episode_has_no_cost_and_is_noted():
    arguments = {"size": (3, 3), "requests": 10}
    results = whenv.bench("AtticSwapMoves", "scan", always([0, 0]), seeds=1, **arguments)
    _, env = plain_loop(results.rows[0]["env"], always([0, 0]), 0, workload="scan", **arguments)
    assert results.rows[0]["cost_per_request"] is None
    assert results.rows[0]["unserved_requests"] == 10 - env.served > 0
    assert "stalled" in results.notes[0]


def test_cost_over_time_is_the_mean_cost_so_far():
    (row,) = whenv.bench("AtticSwap", "zipf", "direct", seeds=1, requests=100).rows
    costs, _ = plain_loop(row["env"], "direct", 0, requests=100)
    so_far = np.cumsum(costs) / np.arange(1, 101)
    assert row["cost_over_time"] == pytest.approx(so_far[1::2], abs=1e-4)


def test_run_that_costs_nothing_has_no_ratios():
    (row,) = whenv.bench("AtticSwap", "zipf", "direct", size=(1, 1), requests=5).rows
    assert (row["cost_per_request"], row["vs_block_lru"], row["vs_bound"]) == (0, None, None)


def test_log_is_played_whole_from_its_start():
    log = whenv.read_log([f"item-{row * row % 101}" for row in range(1200)])
    (row,) = whenv.bench("WarehouseSwap", log, "clairvoyant", seeds=1).rows
    whole = {"workload": Replay(log, from_start=True), "requests": 1200}
    assert row["requests"] == 1200
    assert row["episodes"] == [sum(plain_loop(row["env"], "clairvoyant", 0, **whole)[0]) / 1200]


def test_log_with_requests_starts_where_the_seed_says(home):
    (row,) = whenv.bench("AtticSwap", "orders.csv", "nearest", seeds=1, requests=20).rows
    costs, _ = plain_loop(row["env"], "nearest", 0, workload="orders.csv", requests=20)
    assert row["episodes"] == [sum(costs) / 20]


def test_part_of_a_log_is_played_whole_and_named(home):
    held_out = Replay(whenv.read_log("orders.csv"), part=(0.7, 1))
    (row,) = whenv.bench("AtticSwap", held_out, "direct").rows
    assert (row["workload"], row["requests"]) == ("orders.csv [0.7, 1]", 18)


def test_workloads_and_policies_take_their_names_from_a_dict_or_from_themselves():
    rows = whenv.bench("AtticSwap", [Zipf(0.5), "scan", "scan"], {"mine": "direct"}, seeds=1).rows
    names = [(row["workload"], row["policy"]) for row in rows]
    assert names == [("Zipf(exponent=0.5)", "mine"), ("scan", "mine")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"policy": "direct"}, "unknown argument 'policy'.*policies"),
        ({"view": "planes"}, "unknown argument 'view'"),
        ({"policies": []}, "policies is empty"),
        ({"policies": {"block-lru": "direct"}}, "taken by the reference"),
        ({"policies": 7}, "not a policy spec"),
        ({"seeds": 2.5}, "not a whole number"),
        ({"workloads": lambda *_: np.zeros((1, 2), int)}, "the workload returned"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, message):
    with pytest.raises(whenv.WhenvError, match=message):
        whenv.bench(**arguments)
