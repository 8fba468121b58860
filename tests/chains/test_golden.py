"""Recorded episodes of every `-v0` id in every view. If one fails, the dynamics have changed.

A change of dynamics needs a new `-vN`. To record episodes that are missing from `golden/`, run
`PYTHONPATH=tests python tests/chains/test_golden.py`.
"""

import numpy as np
import pytest

import whenv
from goldens import SEED, assert_as_recorded, columns, load, record
from shapes import NAMES_AND_VIEWS, make_bare, random_action
from whenv.workloads.specs import NAMED

ARGUMENTS = {"requests": 8, "lookahead": 2}


def episode(name, view, actions):
    """Everything that an env shows when it is given these actions."""
    env = make_bare(name, view=view, **ARGUMENTS)
    observation, info = env.reset(seed=SEED)
    steps, moves = [(observation, 0.0, False, False, info)], []
    for action in actions:
        steps.append(env.step(action))
        if steps[-1][4]["served"] or name.endswith("Moves"):
            moves += env.last_moves
    own = {"actions": actions, "moves": np.array(moves, np.int32)}
    return columns(steps, view) | env.instance._asdict() | own


def workloads():
    envs = {name: make_bare("WarehouseSwap", workload=name) for name in NAMED}
    for env in envs.values():
        env.reset(seed=SEED)
    return {name: env.instance.requests for name, env in envs.items()}


@pytest.mark.parametrize(("name", "view"), NAMES_AND_VIEWS)
def test_a_recorded_episode_plays_as_it_did(name, view):
    recorded = load("chains", f"{name}-{view}")
    assert_as_recorded(episode(name, view, recorded["actions"]), recorded)


def test_a_seed_gives_the_requests_that_it_did():
    assert_as_recorded(workloads(), load("chains", "workloads"))


def choose_actions(name, view):
    """A whole episode, with some illegal actions. Random single moves would never finish one."""
    env = make_bare(name, view="state" if name.endswith("Moves") else view, **ARGUMENTS)
    policy = whenv.make_policy("block-lru", env) if name.endswith("Moves") else None
    (observation, info), rng, actions = env.reset(seed=SEED), np.random.default_rng(SEED), []
    while env.served < ARGUMENTS["requests"]:
        if policy is None:
            actions.append(random_action(rng, env.action_space, info["action_mask"]))
        elif rng.random() < 0.1:
            actions.append(np.zeros(env.action_space.shape, int))
        else:
            actions.append(policy.predict(observation)[0])
        observation, _, _, _, info = env.step(actions[-1])
    return np.array(actions, np.int32)


if __name__ == "__main__":
    record("chains", "workloads", workloads())
    for name, view in NAMES_AND_VIEWS:
        record("chains", f"{name}-{view}", episode(name, view, choose_actions(name, view)))
