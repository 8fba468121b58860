"""The single env of chains and its episodes, beyond what the conformance suite asks."""

import subprocess
import sys

import numpy as np
import pytest

from episodes import CHAIN_IDS
from shapes import (
    VIEWS,
    assert_same,
    every_shape,
    make_bare,
    random_action,
)


def play(env, info, steps, seed=0):
    rng, results = np.random.default_rng(seed), []
    for _ in range(steps):
        results.append(env.step(random_action(rng, env.action_space, info["action_mask"])))
        _, _, terminated, truncated, info = results[-1]
        if terminated or truncated:
            results.append(env.reset())
            info = results[-1][1]
    return results


def close_all(env):
    ends = []
    while not ends or not any(ends[-1]):
        observation, _, *flags, _ = env.step(env.action_space.n - 1)
        ends.append(tuple(flags))
    return observation, ends


@every_shape
@pytest.mark.parametrize("view", VIEWS)
def test_observations_stay_in_their_space(name, arguments, view):
    env = make_bare(name, view=view, requests=8, lookahead=2, **arguments)
    for result in play(env, env.reset(seed=0)[1], 40):
        assert result[0] in env.observation_space


def test_the_heat_of_a_box_that_is_always_wanted_stays_in_its_space():
    env = make_bare("AtticSwap", size=(2, 1), boxes=1)
    env.reset(options={"requests": [(0, 0)] * 2000})
    assert close_all(env)[0] in env.observation_space


@pytest.mark.parametrize("name", CHAIN_IDS)
def test_a_seed_fixes_the_work_whatever_the_actions_view_or_lookahead(name):
    def two_instances(actions, env_name=name, **arguments):
        env = make_bare(env_name, requests=30, **arguments)
        _, info = env.reset(seed=5)
        first = env.instance
        play(env, info, 10, seed=actions)
        env.reset()
        return first, env.instance

    expected = two_instances(0)
    assert not np.array_equal(expected[0].requests, expected[1].requests)
    assert_same(two_instances(1, view="shortlist", lookahead=3, reward="cost"), expected)
    assert_same(two_instances(2, f"{name}Moves", view="planes"), expected)


def test_boxes_are_placed_uniformly():
    env = make_bare("AtticSwap", size=(3, 2), boxes=2, requests=1)
    env.reset(seed=0)
    counts = sum(env.reset()[0]["grid"] == 0 for _ in range(1200))
    assert abs(counts - 200).max() < 4 * np.sqrt(200)


def test_an_episode_is_truncated_with_the_next_request_in_view():
    env = make_bare(
        "WarehouseSwap", requests=3, lookahead=2, workload=lambda *_: [(7, 1)] * 3 + [(9, 2)]
    )
    assert env.reset(seed=0)[0]["request"].tolist() == [[7, 1]] * 3
    observation, ends = close_all(env)
    assert ends == [(False, False), (False, False), (False, True)]
    assert observation["request"].tolist() == [[9, 2], [-1, -1], [-1, -1]]
    assert env.instance.requests.tolist() == [[7, 1]] * 3


@pytest.mark.parametrize("count", [1, 3, 8])
def test_a_given_list_is_played_whole_and_terminates(count):
    env = make_bare("AtticSwap", requests=3)
    env.reset(seed=0, options={"requests": [(box, 0) for box in range(count)]})
    observation, ends = close_all(env)
    assert ends == [(False, False)] * (count - 1) + [(True, False)]
    assert observation["request"].tolist() == [[-1, -1]]
    assert (observation["chain"] == -1).all()
    assert np.flatnonzero(env.action_masks()).tolist() == [121]
    env.reset()
    assert close_all(env)[1][-1] == (False, True)
    assert env.served == 3


def test_either_option_leaves_the_seeds_other_half_as_it_was():
    env = make_bare("WarehouseSlide", boxes=5)
    env.reset(seed=3)
    seeded, placement = env.instance, env.floor.slots[:5]
    env.reset(seed=3, options={"placement": placement})
    assert env.instance.placement.tolist() == [list(cell) for cell in placement]
    assert_same(env.instance.requests, seeded.requests)
    env.reset(seed=3, options={"requests": [(4, 3)]})
    assert_same(env.instance.placement, seeded.placement)


def test_importing_whenv_registers_the_ids_and_loads_neither_torch_nor_pygame():
    script = (
        "import sys, gymnasium as gym, whenv_agents\n"
        "gym.make('whenv:whenv/AtticSwap-v0', render_mode='rgb_array').reset()\n"
        "print(sum(id.startswith('whenv/') for id in gym.registry))\n"
        "print({'torch', 'pygame'} & sys.modules.keys())"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert output.split() == ["12", "set()"]
