"""The shortlist and the shaped reward on the clock."""

import numpy as np
import pytest

import whenv
import whenv_agents
from fleet.fleets import POLICIES, SMALL, played, stepped, timed
from whenv.fleet.timed.views.shortlist import FEATURES
from whenv_agents.fleet.training import TRAINING


def column(rows, name):
    return rows[:, FEATURES.index(name)]


@pytest.mark.parametrize("load", [0.05, 0.8, 3])
def test_every_row_is_legal_and_follows_from_the_state_view(load):
    arguments = SMALL | {"requests": 60, "load": load, "workload": "baskets", "window": 12}
    env, copy = (
        timed(**arguments, view="shortlist", strict=True),
        timed(view="shortlist", **arguments),
    )
    rng, rows, over, kinds = np.random.default_rng(0), env.reset(seed=0)[0], False, set()
    while not over:
        state, (cells,) = env.present
        assert env.simulation.state.mask[0, cells].all()
        assert rows in env.observation_space
        copy.simulation.load(state)
        np.testing.assert_array_equal(copy.view.observe_one(0), rows)
        names = ("fetches", "puts back", "rests", "tidies")
        assert (sum(column(rows, name) for name in names) == 1).all()
        kinds |= {name for name in names if column(rows, name).any()}
        boxes = state["grid"].ravel()[cells[column(rows, "tidies") == 1]]
        assert not np.isin(boxes, state["request"][:, 0]).any()
        rows, _, over, _, _ = env.step(rng.integers(32) * (rng.random() < 0.3))
    assert len(kinds) == 4


def test_a_row_shows_its_requests_and_how_near_the_other_idle_robots_are():
    env = timed(robots=3, view="shortlist")
    x, y = env.reset(seed=0) and env.instance.placement[7].tolist()
    options = {"robots": [(0, 0), (x, y), (24, 0)], "requests": [(7, 1)] * 2, "arrivals": [0, 0]}
    rows, _ = env.reset(seed=0, options=options)
    first, half_trip = dict(zip(FEATURES, rows[0], strict=True)), env.par * 3 / 2
    way = min(1, env.travel_times((x, y))[0, 0] / half_trip)
    assert (first["fetches"], first["open requests"]) == (1, 0.5)
    assert first["travel"] == -first["lead on an idle robot"] == pytest.approx(way)
    assert first["lead on a resting robot"] == first["lead on a busy robot"] == 1
    assert first["idle robots"] == pytest.approx(2 / 3)

    rows, *_ = env.step(column(rows, "rests").argmax())
    assert column(rows, "travel")[0] == 0 < column(rows, "lead on a resting robot")[0] < 1.01
    assert column(rows, "resting robots")[0] == pytest.approx(1 / 3)


def test_an_idle_robot_is_offered_the_hot_box_that_lies_far_away():
    env = timed(robots=1, view="shortlist")
    env.reset(seed=0)
    far = int(env.instance.placement[:, 1].argmax())
    options = {"requests": [(far, 0)] * 9, "arrivals": [0] * 8 + [10**6]}
    for rows, *_ in stepped(env, "home", **options):
        last = rows
        if env.present[0]["clock"][0] == 10**6:
            break
    best = column(last, "gain").argmax()
    assert column(last, "rests")[0] == column(last, "tidies")[best] == 1
    assert column(last, "popularity")[best] > 0.7
    assert column(last, "rise")[best] > 0.1


@pytest.mark.parametrize("workload", ["zipf", "baskets"])
def test_the_centred_reward_a_step_ranks_the_fixed_policies_as_their_waits_do(workload):
    env, names = timed(workload=workload, requests=500, reward="shaped"), POLICIES[1:]
    totals, steps, waits = np.zeros((3, len(names)))
    for at, name in enumerate(names):
        rewards = [result[1] for *_, result in stepped(env, name)]
        totals[at], steps[at], waits[at] = sum(rewards), len(rewards), env.waits.sum()
    for level in totals:  # The centring takes off the level of whichever policy is learning.
        assert np.argsort((level - totals) / steps).tolist() == np.argsort(waits).tolist()


def test_shaping_only_moves_reward_between_steps():
    env = timed(**SMALL, reward="shaped")
    env.reset(seed=0)
    start, trip = env.simulation.fleet.potential[0, 0], env.par * 4
    total = sum(result[1] for *_, result in stepped(env, "frequency"))
    fall = start - env.simulation.fleet.potential[0, 0]
    assert total * trip / 4 == pytest.approx(20 * trip - env.waits.sum() + fall)


def test_the_shaped_reward_prefers_fetching_to_resting_and_a_near_box_to_a_far_one():
    env = timed(robots=1, view="shortlist", reward="shaped")
    env.reset(seed=0)
    boxes = np.argsort(env.instance.placement.sum(axis=1))[[0, -1]]
    options = {"robots": [(0, 0)], "requests": [(box, 0) for box in boxes], "arrivals": [0, 0]}
    earned = []
    for row in range(3):  # The near box, the far one, and rest.
        env.reset(seed=0, options=options)
        earned.append(env.step(row)[1])
    assert earned[0] > max(earned[1:])


def test_a_policy_of_the_state_view_plays_the_shortlist():
    def cost(view):
        return list(stepped(timed(**SMALL, view=view), "frequency"))[-1][2][4]["cost_per_request"]

    assert cost("shortlist") == cost("state")


def test_training_on_the_clock_gives_an_agent_that_plays(tmp_path):
    arguments = SMALL | {"envs": "TimedFleet", "workloads": "baskets", "quiet": True}
    whenv_agents.train(tmp_path, method="evolution", start_from="ppo", steps=1, **arguments)
    env = timed(**SMALL)
    assert played(env, tmp_path) == env.waits.sum() > 0
    assert env.served == SMALL["requests"]


def test_a_network_for_the_fleet_without_a_clock_is_refused():
    with pytest.raises(whenv.WhenvError, match="train an agent on TimedFleet"):
        whenv.make_policy(TRAINING.ppo, timed())
