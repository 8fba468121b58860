"""Damaged input gets a result or an error of ours, and never a crash.

`test_jit` runs this again with Numba's bounds checks on, where a stray index is an `IndexError`.
"""

import copy
import math
import random

import numpy as np
import pytest

import whenv
from conformance.kinds import Driver, every_form, every_id, every_policy
from damage import damaged
from shapes import assert_same

ODD = [None, True, -1, 0, 1.5, math.nan, math.inf, 10**30, "", "nonsense", (), [3], [[]], {}, ...]


@every_id
def test_arguments(attempt, form):
    def make_and_step(**arguments):
        env = form.make(**arguments)
        env.reset(seed=0)
        env.step(env.action_space.sample())

    kind = form.family.settings
    for name in kind.defaults.keys() - {*kind.fixed, "view"}:
        for value in ODD:
            attempt(make_and_step, **{name: value})


@every_id
def test_an_unknown_name_is_refused_and_quoted(form):
    env = form.make()
    for call in (
        lambda: form.make(nonsense=1),
        lambda: form.make_vec(2, nonsense=1),
        lambda: form._replace(view="nonsense").make(),
        lambda: form.make(reward="nonsense"),
        lambda: form.make(workload="nonsense"),
        lambda: env.reset(options={"nonsense": 1}),
        lambda: whenv.make_policy("nonsense", env),
    ):
        with pytest.raises(whenv.WhenvError, match="'nonsense'"):
            call()


@every_form
def test_actions_and_the_options_of_reset(attempt, form):
    rng, single = random.Random(str(form)), form.make()
    single.reset(seed=0)
    instance, names = single.instance._asdict(), single.simulation.options
    options = {name: instance[name] for name in names if np.size(instance.get(name, ()))}
    for env in (single, form.make_vec(2)):
        env.reset(seed=0), env.action_space.seed(0)
        for turn in range(80):
            before = copy.deepcopy(env.simulation.state)
            if attempt(env.step, damaged(env.action_space.sample(), rng)) is None:
                assert_same(env.simulation.state, before)
            before = copy.deepcopy(env.simulation.state)
            odd = {rng.choice(names): rng.choice(ODD)}
            given = damaged(options, rng) if options and turn % 4 else odd
            if attempt(env.reset, options=given) is None:
                assert_same(env.simulation.state, before)
            else:
                env.step(env.action_space.sample())  # What was taken can be played.
                env.reset()
            if max(np.ravel(env.served)) > 10:
                env.reset()


@every_policy
def test_observations(attempt, form, policy):
    rng = random.Random(f"{form}{policy}")
    for env in (form.make(requests=200), form.make_vec(2, requests=200)):
        victim, driver = whenv.make_policy(policy, env, 0), Driver(env)
        seen, _ = env.reset(seed=0)
        for turn in range(100):
            attempt(victim.predict, damaged(seen, rng))
            if turn >= 25:  # A policy may refuse any state in the middle of another's request.
                seen = env.step(driver.choose(seen))[0]
