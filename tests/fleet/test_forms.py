"""The single, vector and PettingZoo forms, and what the libraries expect of them."""

import copy
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.env_checker import check_env as check_for_sb3

import whenv
from fleet.fleets import FORMS, RING, SMALL, any_action, fleet
from shapes import arrays_in, assert_same, make_vec

every_form = pytest.mark.parametrize(("name", "view"), FORMS)


@every_form
def test_both_checkers_pass(name, view):
    check_env(fleet(name, view=view, render_mode="ansi", **SMALL), skip_render_check=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Your observation .*has an unconventional shape")
        warnings.filterwarnings("ignore", ".*observation space .*is an image|.*minimal resolution")
        check_for_sb3(fleet(name, view=view, **SMALL))


@every_form
@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_lanes_play_as_single_envs_do(name, view, mode):
    arguments = SMALL | {"view": view, "reward": "shaped", "requests": 3}
    native = make_vec(name, 3, autoreset_mode=mode, threads=2, **arguments)
    options = {"vectorization_mode": "sync", "vector_kwargs": {"autoreset_mode": mode}}
    sync, policy = make_vec(name, 3, **options, **arguments), whenv.make_policy("nearest", native)
    rng, ended, step = np.random.default_rng(0), 0, native.reset(seed=7)
    assert_same(step, sync.reset(seed=7))
    for _ in range(120):
        actions = policy.predict(step[0])[0]
        actions[0] = any_action(rng, native.single_action_space, step[-1]["action_mask"][0])
        step, earlier = native.step(actions), step
        assert_same(step, sync.step(actions))
        assert step[0] in native.observation_space
        for attribute in ("last_ticks", "waits", "time_spent", "blocked"):
            assert_same(native.get_attr(attribute), sync.get_attr(attribute))
        assert not any(np.shares_memory(a, b) for a in arrays_in(step) for b in arrays_in(earlier))
        ended += step[2].sum()
    assert ended >= 3
    native.close()


@every_form
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_made_in_mid_episode_plays_on_alike(name, view, clone):
    env = fleet(name, view=view, reward="shaped", render_mode="ansi", size=(10, 8))
    policy, (seen, _) = whenv.make_policy("frequency", env), env.reset(seed=0)
    for _ in range(15):
        seen = env.step(policy.predict(seen)[0])[0]
    env.render()
    twin = clone(env)
    for _ in range(15):
        assert_same(twin.last_ticks, env.last_ticks)
        action = policy.predict(seen)[0]
        step = env.step(action)
        assert_same(twin.step(action), step)
        seen = step[0]
    assert twin.render() == env.render()
    assert_same(twin.reset(), env.reset())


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
