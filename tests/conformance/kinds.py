"""Every registered id and view, and how the conformance suite makes and plays them.

A kind of env runs the suite by being registered. Its tests are in the folder that is named as its
own is, and a file `quick.py` there may define any of these. `name` is an id's short name.

    arguments(name)              The arguments of a small env that is quick to play.
    recovers(name)               False if the reference cannot go on after another's legal action.
    illegal_anyway(env, action)  Whether an action of several parts is illegal as a whole, though
                                 the mask allows each part.
    outlast_reset(name)          Attributes of the last step that `reset` leaves as they are.
    golden(name, view)           The arguments of the recorded episode.
    details(env, info, over)     More to record after each of its steps, as a dict of arrays.
"""

import contextlib
import importlib
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import gymnasium as gym
import numpy as np
import pytest

import whenv
from toy import cranes
from whenv.core.registry import IDS, families, family_of, ids_of, short_name
from whenv.envs.arguments import settings_of_id

TESTS = Path(__file__).parents[1]
BUILT_IN = list(IDS)


@contextlib.contextmanager
def with_the_toy():
    """Register the toy kind for a while, so that no other test sees its id."""
    with mock.patch.dict(IDS), mock.patch.dict(gym.registry):
        cranes.register()
        yield


class Form(NamedTuple):
    """One id in one view."""

    id: str
    view: str = "state"

    def __str__(self):
        return f"{self.name}-{self.view}"

    @property
    def name(self):
        return short_name(self.id)

    @property
    def family(self):
        return family_of(self.id)

    @property
    def folder(self):
        return TESTS / type(self.family).__module__.removeprefix("whenv.").partition(".")[0]

    def hook(self, name, default):
        """A function of the kind's `quick.py`."""
        if not (self.folder / "quick.py").exists():
            return default
        return getattr(importlib.import_module(f"{self.folder.name}.quick"), name, default)

    def quick(self, **arguments):
        return {"requests": 20, **self.hook("arguments", lambda name: {})(self.name), **arguments}

    def make(self, **arguments):
        """A small env, without wrappers."""
        return gym.make(self.id, view=self.view, **self.quick(**arguments)).unwrapped

    def make_vec(self, lanes, **arguments):
        return gym.make_vec(self.id, lanes, view=self.view, **self.quick(**arguments))


with with_the_toy():
    FORMS = [Form(id, view) for id in IDS for view in family_of(id).views(settings_of_id(id))]
    _KINDS = [Form(ids_of(family)[0]) for family in families()]
    _IDS = list(map(Form, IDS))
    _POLICIES = [(form, name) for form in _IDS for name in form.family.default_policies]

every_form = pytest.mark.parametrize("form", FORMS, ids=str)
every_id = pytest.mark.parametrize("form", _IDS, ids=lambda form: form.name)
every_kind = pytest.mark.parametrize("form", _KINDS, ids=lambda form: form.name)
every_policy = pytest.mark.parametrize(
    ("form", "policy"), _POLICIES, ids=[f"{form.name}-{name}" for form, name in _POLICIES]
)


def any_action(rng, space, mask):
    """A random action that the mask allows. A mask has one stretch for each part of an action."""
    drawn = (rng.random(mask.shape) * mask).reshape(*space.shape, -1).argmax(axis=-1)
    return drawn if space.shape else int(drawn)


class Driver:
    """Plays the kind's reference, so that episodes end, but often strays from it.

    A share `wild` of its actions is random, and half of those ignore the mask.
    """

    def __init__(self, env, wild=0.25, seed=0):
        self._env, self._wild, self._rng = env, wild, np.random.default_rng(seed)
        self._policy = whenv.make_policy(env.family.reference, env, seed)
        form = Form(env.settings.env_id)
        self._recovers = form.hook("recovers", lambda name: True)(form.name)

    def choose(self, observation):
        env, action = self._env, self._policy.predict(observation)[0]
        if not isinstance(env, gym.vector.VectorEnv):
            return self._stray(action, env.action_space, env.action_masks())
        lanes = zip(action, env.action_masks(), strict=True)
        return np.array([self._stray(each, env.single_action_space, mask) for each, mask in lanes])

    def _stray(self, action, space, mask):
        if (luck := self._rng.random()) >= self._wild:
            return action
        if not self._recovers:
            return action if mask.all() else any_action(self._rng, space, ~mask)
        return any_action(self._rng, space, mask | (luck < self._wild / 2))


def play(env, steps, seed=0, wild=0.25):
    """Reset a single env and drive it, resetting as episodes end. Yields each action and result.

    A reset has the action None, and a result of the same form as a step's.
    """
    driver, over = Driver(env, wild, seed), True
    for count in range(steps + 1):
        if over:
            seen, info = env.reset(seed=None if count else seed)
            action, result = None, (seen, 0.0, False, False, info)
        else:
            result = env.step(action := driver.choose(seen))
        seen, over = result[0], result[2] or result[3]
        yield action, result


def episode(env, policy, seed=0):
    """The result of each step of a whole episode, in a user's plain loop."""
    policy, results = whenv.make_policy(policy, env, seed), []
    (seen, _), over = env.reset(seed=seed), False
    while not over:
        results.append(env.step(policy.predict(seen, deterministic=True)[0]))
        seen, over = results[-1][0], results[-1][2] or results[-1][3]
    return results
