"""Recorded episodes of both ids in every view. If one fails, the dynamics have changed.

To record those that are missing, run `PYTHONPATH=tests python tests/fleet/test_golden.py`.
"""

import numpy as np
import pytest

import whenv
from fleet.fleets import FORMS, SMALL, any_action, fleet
from goldens import SEED, assert_as_recorded, columns, load, record

ARGUMENTS = SMALL | {"requests": 10, "window": 6}


def episode(name, view, actions):
    env = fleet(name, view=view, reward="saving" if view == "state" else "shaped", **ARGUMENTS)
    observation, info = env.reset(seed=SEED)
    steps, ticks = [(observation, 0.0, False, False, info)], []
    for action in actions:
        steps.append(env.step(action))
        ticks.append(env.last_ticks)
    own = {"actions": actions, "ticks": np.concatenate(ticks), "waits": env.waits}
    return columns(steps, view) | env.instance._asdict() | own


@pytest.mark.parametrize(("name", "view"), FORMS)
def test_a_recorded_episode_plays_as_it_did(name, view):
    recorded = load("fleet", f"{name}-{view}")
    assert_as_recorded(episode(name, view, recorded["actions"]), recorded)


def choose_actions(name, view):
    """A whole episode, with some random and illegal actions."""
    env, rng = fleet(name, view=view, **ARGUMENTS), np.random.default_rng(SEED)
    policy, (seen, info), actions = whenv.make_policy("nearest", env), env.reset(seed=SEED), []
    while env.served < ARGUMENTS["requests"]:
        wild = any_action(rng, env.action_space, info["action_mask"], wild=0.5)
        actions.append(wild if rng.random() < 0.2 else policy.predict(seen)[0])
        seen, *_, info = env.step(actions[-1])
    return np.array(actions, np.int32)


if __name__ == "__main__":
    for name, view in FORMS:
        record("fleet", f"{name}-{view}", episode(name, view, choose_actions(name, view)))
