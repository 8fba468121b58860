"""A fleet's shaped rewards, its training envs, `whenv train` and the shipped `ppo`."""

import subprocess
import sys

import numpy as np
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO
from typer.testing import CliRunner

import whenv
import whenv_agents
from episodes import load_checkpoint
from fleet.fleets import SMALL, fleet, ticks
from shapes import assert_same, make_vec
from whenv import WhenvError
from whenv.cli.app import app
from whenv_agents import CostCallback, RobotVecEnv, ShortlistPolicy, make_training_env


class Constant:
    whenv_view = "shortlist"

    def __init__(self, row):
        self.row = row

    def predict(self, rows, state=None):
        return np.full(len(rows), self.row), state


def totals(policy, view="state", limit=np.inf):
    """The shaped reward, requests, steps and ticks of four episodes, or of `limit` ticks."""
    envs = make_vec("Fleet", 4, view=view, reward="shaped", requests=1000)
    player, (seen, _) = whenv.make_policy(policy, envs, 0), envs.reset(seed=7000)
    sums, running = np.zeros(4), np.ones(4, bool)
    while running.any() and sums[3] <= limit:
        seen, reward, terminated, truncated, info = envs.step(player.predict(seen)[0])
        sums += np.array([reward, info["served"], running, info["cost"]]) @ running
        running &= ~(terminated | truncated)
    return sums


def test_the_centred_reward_of_a_step_ranks_the_policies_as_cost_does():
    names = ["clairvoyant", "frequency", "nearest", "home"]
    reward, served, steps, cost = np.transpose([totals(name) for name in names])
    assert (np.diff(cost) > 0).all()
    for level in reward / served:
        assert (np.diff((reward - level * served) / steps) < 0).all()


@pytest.mark.parametrize("policy", ["random", "frequency"])
def test_shaping_changes_an_episodes_return_only_by_its_first_and_last_state(policy):
    env = fleet(reward="shaped", **SMALL)
    player, (seen, _) = whenv.make_policy(policy, env, 0), env.reset(seed=0)
    potential, total, over = env.simulation.state.potential[0], 0, False
    first = potential.sum()
    while not over:
        seen, reward, over, _, info = env.step(player.predict(seen)[0])
        total += reward
    robots, saving = 4, env.served * (env.par - info["cost_per_request"])
    expected = (robots * saving + first - potential.sum()) / (robots * env.par / 4)
    assert total == pytest.approx(expected)


def test_ppo_is_near_frequency_and_well_ahead_of_every_constant_action():
    cost = totals("ppo", "shortlist")[3]
    assert cost < min(totals("nearest")[3], 1.03 * totals("frequency")[3])
    for row in range(32):
        assert totals(Constant(row), "shortlist", cost / 0.95)[3] > cost / 0.95


@pytest.mark.parametrize("arguments", [{"robots": 1}, {"robots": 24, "size": (34, 26)}])
def test_ppo_plays_other_fleets(arguments):
    rows = whenv.bench(
        "Fleet", "baskets", ["ppo", "nearest"], seeds=2, quiet=True, **arguments
    ).rows
    costs = {row["policy"]: row["cost_per_request"] for row in rows}
    assert costs["ppo"] < costs["nearest"]


def test_the_agent_is_ahead_of_frequency_on_zipf():
    assert totals("agent", "shortlist")[3] < 0.99 * totals("frequency")[3]


def test_the_shipped_policies_play_without_torch():
    script = "import sys, whenv; sys.modules['torch'] = None\n"
    script += "print(whenv.bench('Fleet', 'zipf', ['agent', 'ppo'], requests=20).failures)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_the_command_trains_a_fleet_and_resumes(tmp_path):
    options = ["train", "--out", str(tmp_path), "--steps"]
    given = ["--env", "FleetMoves", "--size", "13x14", "--robots", "3", "--requests", "400"]
    assert CliRunner().invoke(app, [*options, "60000", *given]).exit_code == 0
    before = load_checkpoint(tmp_path)
    assert (before.version, before.training["settings"]["robots"]) == (4, 3)
    assert before.training["reference"] == "nearest"
    assert before.training["curve"][-1][1] < 0.97 * before.training["curve"][0][1]
    assert CliRunner().invoke(app, [*options, "1", "--resume"]).exit_code == 0
    assert len(load_checkpoint(tmp_path).training["curve"]) > len(before.training["curve"])
    assert_same(ticks(fleet("FleetMoves", **SMALL), tmp_path), ticks(fleet(**SMALL), tmp_path))
    with pytest.raises(WhenvError, match="for a fleet, not for AtticSwap"):
        whenv.make_policy(tmp_path, make_vec("AtticSwap", 1))
    with pytest.raises(WhenvError, match="only plays a fleet"):
        whenv_agents.train(tmp_path / "other", "AtticSwap", start_from=tmp_path)


def test_a_fleets_run_starts_from_the_fleets_ppo(tmp_path):
    whenv_agents.train(tmp_path, "Fleet", start_from="ppo", steps=1, requests=500, quiet=True)
    assert load_checkpoint(tmp_path).training["curve"][0][1] < 0.95


@pytest.mark.parametrize(
    ("envs", "arguments", "message"),
    [
        (["Fleet", "AtticSwap"], {}, "train one for each"),
        ("Fleet", {"method": "forecaster"}, "only knows chains: a fleet takes --method ppo or evo"),
        ("Fleet", {"start_from": "agent", "method": "ppo"}, "by the method 'evolution'"),
        ("Fleet", {"lookahead": 2}, "`window` in its place"),
        ("AtticSwap", {"robots": 2}, "only a fleet takes"),
    ],
)
def test_training_refuses(tmp_path, envs, arguments, message):
    with pytest.raises(WhenvError, match=message):
        whenv_agents.train(tmp_path, envs, **arguments)


@pytest.mark.parametrize(
    ("name", "policy"), [("Fleet", ShortlistPolicy), ("FleetMoves", "MlpPolicy")]
)
def test_a_stock_learner_trains_and_its_model_plays(name, policy):
    costs, env = CostCallback(["nearest"]), make_training_env(name, 2, **SMALL)
    model = MaskablePPO(policy, env, n_steps=64, n_epochs=1).learn(128, callback=costs)
    assert costs.baseline_costs["nearest"] > 0
    env = fleet("FleetMoves", strict=True, **SMALL)
    player, (seen, _) = whenv.make_policy(model, env), env.reset(seed=0)
    for _ in range(30):
        seen = env.step(player.predict(seen)[0])[0]
    assert seen["robots"][:, :2].tolist() != env.reset(seed=0)[0]["robots"][:, :2].tolist()


def test_each_robot_is_a_lane_of_its_fleets_episode():
    fleets = [{"robots": robots, "requests": 2, "reward": "shaped"} for robots in (1, 3)]
    lanes = RobotVecEnv([whenv.parallel_env(size=(10, 8), **own) for own in fleets])
    twin = fleet("FleetMoves", view="local", size=(10, 8), **fleets[1])
    lanes.seed(4)
    policy, rows, (seen, _) = whenv.make_policy("nearest", twin), lanes.reset(), twin.reset(seed=5)
    over = False
    while not over:
        assert_same(rows[1:], seen)
        assert_same(lanes.action_masks()[1:].ravel(), twin.action_masks())
        moves = policy.predict(seen)[0]
        rows, rewards, done, infos = lanes.step([0, *moves])
        seen, _, over, _, _ = twin.step(moves)
        assert rewards[1:] == pytest.approx(twin.reward_shares)
        assert done.tolist() == [False] + [over] * 3
    assert_same(np.stack([info["terminal_observation"] for info in infos[1:]]), seen)
    assert_same(rows[1:], twin.reset()[0])


@pytest.mark.parametrize("given", [[], "env", ["env", "env"], [None]])
def test_robot_lanes_need_distinct_pettingzoo_envs(given):
    env = whenv.parallel_env(**SMALL)
    with pytest.raises(WhenvError, match="a list of distinct PettingZoo envs"):
        RobotVecEnv(env if given == "env" else [each and env for each in given])


@pytest.mark.slow
def test_one_network_learns_to_drive_all_robots(tmp_path):
    lanes = RobotVecEnv([whenv.parallel_env(reward="shaped", **SMALL) for _ in range(16)])
    options = {"n_steps": 32, "batch_size": 512, "n_epochs": 2, "gamma": 0.97, "seed": 0}
    MaskablePPO("MlpPolicy", lanes, 3e-3, **options).learn(100_000).save(tmp_path / "robots.zip")
    env = fleet("FleetMoves", **SMALL)
    played = ticks(env, tmp_path / "robots.zip")
    assert len(played) < 3 * len(ticks(env, "nearest"))
    assert_same(ticks(env, tmp_path / "robots.zip"), played)
    envs = make_vec("FleetMoves", 2, robots=9)
    policy = whenv.make_policy(PPO("MlpPolicy", lanes), envs)
    assert policy.predict(envs.reset()[0])[0] in envs.action_space
    with pytest.raises(WhenvError, match=r"drives robots.*FleetMoves-v0"):
        whenv.make_policy(tmp_path / "robots.zip", fleet())
