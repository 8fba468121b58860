import subprocess
import sys
from functools import partial

import gymnasium as gym
import numpy as np
import pytest

import whenv
import whenv_agents
from episodes import CHAIN_IDS, load_checkpoint, make, mean_cost, play
from whenv_agents.chains.evolution.agent import EvolvedAgent
from whenv_agents.chains.training import TRAINING
from whenv_agents.grid.demand import Docked, Varied
from whenv_baselines.chains.valued.evolution import Evolution

SHIPPED = TRAINING.shipped / "agent"
SMALL = {"size": (6, 5), "requests": 300, "quiet": True}


def test_the_agent_plays_without_torch_and_training_says_what_to_install(tmp_path):
    script = """
import sys
sys.modules["torch"] = None
import whenv, whenv_agents
rows = whenv.bench("AtticSwap", "zipf", ["agent", "ppo"], seeds=1, requests=20).rows
print(*(row["policy"] for row in rows))
try:
    whenv_agents.train("unused")
except whenv.WhenvError as error:
    print(error)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.stdout.startswith("agent ppo\n"), done.stderr
    assert "pip install 'whenv[agents]'" in done.stdout


@pytest.mark.parametrize("name", CHAIN_IDS)
def test_the_agent_learns_a_cycle_as_the_episode_runs(name):
    env = make(name, workload="scan", requests=1200)
    assert mean_cost(env, "agent") < 0.85 * mean_cost(env, "frequency")


def test_the_agent_can_take_over_in_mid_episode():
    env = make("AtticSwap", requests=1500)
    first, second = (whenv.make_policy(name, env) for name in ("frequency", "agent"))

    class Relay:
        def predict(self, observation):
            return (first if env.unwrapped.served < 1000 else second).predict(observation)

    relayed, alone = (np.mean([c for _, c in play(env, p)[1000:]]) for p in (Relay(), "frequency"))
    assert relayed < 1.05 * alone


def one_busy_dock(rng, boxes, points, count):
    requests = whenv.workloads.Zipf()(rng, boxes, points, count)
    requests[rng.random(count) < 0.8, 1] = 0
    return requests


def own_docks(rng, boxes, points, count):
    requests = whenv.workloads.Zipf()(rng, boxes, points, count)
    requests[:, 1] = requests[:, 0] % points
    return requests


@pytest.mark.parametrize(("workload", "lead"), [(one_busy_dock, 0.93), (own_docks, 0.99)])
@pytest.mark.parametrize("name", ["WarehouseSwap", "WarehouseSlide"])
def test_the_agent_learns_the_docks_and_clairvoyant_stays_ahead(name, workload, lead):
    env = make(name, workload=workload, requests=1500)
    offline, agent, *fixed = (
        mean_cost(env, policy) for policy in ("clairvoyant", "agent", "frequency", "nearest")
    )
    assert offline < agent < lead * min(fixed)


def test_the_agent_forgets_the_last_episode():
    env = make("WarehouseSlide", workload=own_docks, requests=300)
    used = whenv.make_policy("agent", env)
    play(env, used, seed=1)
    assert play(env, used) == play(env, "agent")


def test_being_asked_twice_is_not_two_requests():
    env = make("WarehouseSwap", workload=whenv.workloads.Zipf(2), requests=300)
    agent = whenv.make_policy("agent", env)

    class Twice:
        def predict(self, observation):
            agent.predict(observation)
            return agent.predict(observation)

    assert play(env, Twice()) == play(env, "agent")


def test_each_lane_has_its_own_memory():
    arguments = {"workload": Docked(Varied()), "requests": 200}
    envs = gym.make_vec("whenv/WarehouseSwap-v0", 3, **arguments)
    policy, (observation, _), costs = whenv.make_policy("agent", envs), envs.reset(seed=0), {}
    while len(costs) < 3:
        observation, _, _, truncated, info = envs.step(policy.predict(observation)[0])
        for lane in np.flatnonzero(truncated):
            costs.setdefault(lane, info["cost_per_request"][lane])
    env = make("WarehouseSwap", **arguments)
    assert costs == {lane: mean_cost(env, "agent", lane) for lane in range(3)}


def test_evolution_repairs_prices_that_point_the_wrong_way():
    weights, env = load_checkpoint(SHIPPED).arrays, make("AtticSwap", size=(7, 7), requests=400)
    weights["values"][0] = 0
    weights["values"][0, :7] = np.linspace(0.2, -0.2, 7)
    player = partial(EvolvedAgent, weights=weights)
    before = mean_cost(env, player)
    evolution = Evolution(weights["values"], [env.unwrapped.settings], np.random.default_rng(0))
    for _ in range(40):
        evolution.breed(player, 1.0)
    assert mean_cost(env, player) < min(0.85 * before, 1.05 * mean_cost(env, "frequency"))


def test_a_run_from_the_shipped_agent_is_of_its_method_and_resumes(tmp_path):
    ratios = whenv_agents.train(tmp_path, start_from="agent", steps=1, **SMALL)
    before = load_checkpoint(tmp_path)
    whenv_agents.train(tmp_path, resume=True, steps=50_000, quiet=True)
    after = load_checkpoint(tmp_path)
    assert ratios["agent"] < 0.95 * ratios["nearest"]
    assert (before.version, after.version) == (3, 3)
    assert not np.array_equal(before.arrays["values"][0], after.arrays["values"][0])
    assert np.array_equal(before.arrays["values"][1:], after.arrays["values"][1:])
