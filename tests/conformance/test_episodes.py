"""A single env: its seeds, masks, observations and rewards."""

import copy
import itertools

import numpy as np
import pytest
from gymnasium.error import ResetNeeded

from conformance.kinds import Form, any_action, episode, every_form, every_id, play
from shapes import arrays_in, assert_same
from whenv import WhenvError
from whenv.policies.lens import Replica

INFO = ["cost", "served", "illegal", "action_mask", "cost_per_request", "illegal_actions"]


@every_form
def test_a_seed_and_the_actions_fix_all_that_follows(form):
    used = form.make(requests=3)
    list(play(used, 9, seed=1))
    assert_same(list(play(used, 60, seed=5)), list(play(form.make(requests=3), 60, seed=5)))


@every_form
def test_a_seed_fixes_the_work_whatever_the_actions_view_or_reward(form):
    def two_instances(env, steps):
        list(play(env, steps, seed=5, wild=1))
        first = env.instance
        env.reset()
        return first, env.instance

    expected = two_instances(Form(form.id).make(requests=30), 0)
    assert not np.array_equal(expected[0].requests, expected[1].requests)
    assert_same(two_instances(env := form.make(requests=30, reward="cost"), 10), expected)
    env.reset(seed=6)
    assert not np.array_equal(env.instance.requests, expected[0].requests)


@every_form
def test_the_mask_says_which_actions_are_legal_and_strict_refuses_the_others(form):
    env, strict, rng = form.make(), form.make(strict=True), np.random.default_rng(0)
    space, illegal_anyway = env.action_space, form.hook("illegal_anyway", lambda *_: False)
    over, slips = True, 0
    for step in range(120):
        if over:
            env.reset(seed=step), strict.reset(seed=step)
            slips = 0
        mask = env.action_masks()
        assert all(part.any() for part in mask.reshape(*space.shape or [1], -1))
        tries_illegal = step % 4 == 3 and not mask.all()
        action = any_action(rng, space, ~mask if tries_illegal else mask)
        excused = illegal_anyway(env, action)
        _, _, terminated, truncated, info = env.step(action)
        over, slips = terminated or truncated, slips + info["illegal"]
        # Of an action with several parts, the rules may ignore one that the mask forbids.
        if not (space.shape and tries_illegal):
            assert info["illegal"] == (tries_illegal or excused)
        assert info["illegal_actions"] == slips
        if info["illegal"]:
            before = copy.deepcopy(strict.simulation.state)
            with pytest.raises(WhenvError, match="illegal action"):
                strict.step(action)
            assert_same(strict.simulation.state, before)
            strict.simulation.step(0, strict.actions.decode(action))  # To stay level with `env`.
        else:
            assert not strict.step(action)[4]["illegal"]


@every_form
def test_observations_stay_in_their_space_to_the_end(form):
    env = form.make(requests=4)
    results = [result for _, result in play(env, 100)] + episode(env, form.family.reference)
    assert all(seen in env.observation_space for seen, *_ in results)


@every_form
def test_results_have_python_types_and_share_no_memory(form):
    env = form.make(requests=2)
    results = [result for _, result in play(env, 6)]
    served = bool if env.simulation.served_type is bool else int
    for _, reward, terminated, truncated, info in results:
        assert list(info) == INFO
        assert {type(reward), type(info["cost"]), type(info["cost_per_request"])} == {float}
        assert {type(terminated), type(truncated), type(info["illegal"])} == {bool}
        assert (type(info["served"]), type(info["illegal_actions"])) == (served, int)
        assert (info["action_mask"].dtype, env.action_masks().dtype) == (np.int8, bool)
    np.testing.assert_array_equal(env.action_masks(), results[-1][-1]["action_mask"])
    # A state may hold one array under two names.
    state = {id(array): array for array in arrays_in(env.simulation.state)}
    arrays = arrays_in([results, env.action_masks(), env.instance, state])
    assert not any(np.shares_memory(a, b) for a, b in itertools.combinations(arrays, 2))


@every_form
def test_a_view_is_a_function_of_the_state_view(form):
    env = form.make()
    in_the_state_view = form.family.all_views["state"](env.simulation)
    replica = Replica(env.settings, None)
    for _, (seen, _, terminated, truncated, info) in play(env, 80):
        if not (terminated or truncated):
            assert_same(replica.load(in_the_state_view.observe_one(0)), seen)
            assert_same(replica.env.actions.masks[0], info["action_mask"])
            assert_same(replica.env.view.rows, env.view.rows)


@every_id
def test_costs_and_rewards_add_up(form):
    saving, cost = (form.make(requests=6, reward=each) for each in ("saving", "cost"))
    rewards = [step[1] for step in episode(saving, form.family.reference)]
    steps = episode(cost, form.family.reference)
    infos = [step[4] for step in steps]
    total = sum(info["cost"] for info in infos)
    assert [step[1] for step in steps] == [-info["cost"] for info in infos]
    assert sum(info["served"] for info in infos) == cost.served == len(cost.instance.requests) == 6
    assert infos[-1]["cost_per_request"] == pytest.approx(total / 6)
    assert sum(rewards) == pytest.approx(6 * saving.par - total)


@every_id
def test_stepping_needs_a_running_episode(form):
    env = form.make(requests=2)
    action = env.action_space.sample()
    for call in (lambda: env.step(action), env.action_masks, lambda: env.instance):
        with pytest.raises(ResetNeeded):
            call()
    episode(env, form.family.reference)
    with pytest.raises(ResetNeeded):
        env.step(action)
