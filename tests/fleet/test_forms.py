"""A fleet's specs, seeds and text, and its PettingZoo form."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec

import whenv
from fleet.fleets import RING, SMALL, fleet
from shapes import assert_same


@pytest.mark.parametrize("floor", [RING, whenv.Floor("attic", "slide"), None])
def test_the_json_of_a_spec_makes_the_same_env_again(floor):
    env = gym.make("whenv/Fleet-v0", floor=floor, robots=2, turn=2)
    again = gym.make(EnvSpec.from_json(env.spec.to_json()))
    assert_same(again.reset(seed=0), env.reset(seed=0))


def test_a_seed_fixes_the_instance_whatever_the_fleet():
    envs = fleet(robots=3), fleet("FleetMoves", robots=30, window=5, turn=0)
    for env in envs:
        env.reset(seed=0)
    assert_same(envs[0].instance, envs[1].instance)
    assert (envs[0].settings.boxes, len(envs[0].instance.requests)) == (216, 1000)


def test_the_text_tells_robots_from_boxes():
    env = fleet("FleetMoves", floor=RING, boxes=3, robots=2, lift=1, render_mode="ansi")
    placement = [(1, 1), (2, 1), (3, 1)]
    env.reset(seed=0, options={"placement": placement, "robots": [(1, 1), (0, 0)]})
    env.step([5, 0])
    assert env.render().splitlines() == [
        " .  .  .  .  .",
        " . [0] 1  2  .",
        "(.) .  A  .  .",
        "tick 1; served 0 of 1000",
    ]


@pytest.mark.filterwarnings("ignore:The old environment creation API")  # Its own, on import.
def test_pettingzoos_own_tests_pass():
    from pettingzoo.test import parallel_api_test, parallel_seed_test

    parallel_api_test(whenv.parallel_env(floor=RING, robots=2, requests=3), num_cycles=500)
    parallel_seed_test(lambda: whenv.parallel_env(**SMALL), num_cycles=100)


@pytest.mark.parametrize("reward", ["saving", "shaped"])
def test_agents_play_the_gymnasium_envs_episode(reward):
    agents = whenv.parallel_env(reward=reward, **SMALL)
    env = fleet("FleetMoves", view="local", reward=reward, **SMALL)
    policy, (rows, info) = whenv.make_policy("nearest", env), env.reset(seed=3)
    (seen, infos), names = agents.reset(seed=3), agents.possible_agents
    keys = infos["robot_0"].keys()
    while agents.agents:
        assert all(seen[name] in agents.observation_space(name) for name in names)
        assert agents.state() in agents.state_space
        assert_same(np.stack([seen[name]["observation"] for name in names]), rows)
        assert_same(np.hstack([seen[name]["action_mask"] for name in names]), info["action_mask"])
        moves = policy.predict(rows)[0]
        rows, team, terminated, _, info = env.step(moves)
        seen, rewards, ends, _, infos = agents.step(dict(zip(names, moves, strict=True)))
        assert ends == dict.fromkeys(names, terminated)
        assert all(own == {key: info[key] for key in keys} for own in infos.values())
        if reward == "shaped":
            assert sum(rewards.values()) == pytest.approx(team)
        else:
            assert set(rewards.values()) == {team}
    assert env.served == SMALL["requests"]
