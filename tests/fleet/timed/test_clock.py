"""The clock's rules: arrivals, queues, waits, rest, nights and stalls."""

import numpy as np
import pytest

from fleet.fleets import RING, SMALL, any_action, played, seeded_fleet, stepped, timed
from fleet.model import WAIT
from fleet.timed.model import TimedFleet
from whenv.fleet.timed.rules.clock import RECALL, TIDYING


def rest(env):
    return env.action_space.n - 1


def assert_agree(model, env, seen):
    robots = [[*r.cell, r.vertical, -1 if r.box is None else r.box, r.busy] for r in model.robots]
    assert seen["robots"][:, [0, 1, 2, 3, 5]].tolist() == robots
    assert seen["status"][:, 1].tolist() == [robot.still for robot in model.robots]
    resting = {(x, y): seen["grid"][y, x] for y, x in np.argwhere(seen["grid"] >= 0).tolist()}
    assert resting == model.box_on
    shown, unused = model.open(), len(seen["request"]) - len(model.open())
    assert seen["request"].tolist() == [
        *env.instance.requests[shown].tolist(),
        *[[-1, -1]] * unused,
    ]
    waited = [model.ticks - model.arrivals[time] for time in shown]
    assert seen["waited"].tolist() == waited + [-1] * unused
    assert seen["queue"].tolist() == [len(model.queue(cell)) for cell in env.floor.access]
    assert env.waits.tolist() == [model.waits.get(time, -1) for time in range(len(model.requests))]
    span = 4 * env.par * env.settings.robots
    recent = sum(model.ticks - span < tick <= model.ticks for tick in model.arrivals)
    assert seen["rate"][1] == pytest.approx(recent / span)
    assert seen["time_of_day"][0] == pytest.approx(model.ticks / env.settings.period % 1, abs=1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_steps_and_jumps_go_as_in_a_model_that_ticks_through(seed):
    arguments = seeded_fleet(seed)
    arguments |= {"robots": min(arguments["robots"], 6), "workload": "baskets", "period": 300.5}
    env = timed(**arguments, requests=24, window=1 + seed % 4, reward="cost")
    rng, arrivals = np.random.default_rng(seed), env.reset(seed=seed) and env.arrivals
    arrivals[12:] += arrivals[11] + 12 * env.simulation.tables.trip
    seen, info = env.reset(seed=seed, options={"arrivals": arrivals})
    model, over, jumps = TimedFleet(env, seen), False, 0
    while not over:
        # An illegal action is played as `nearest`'s.
        action = any_action(rng, env.action_space, info["action_mask"] * (rng.random() < 0.2))
        spent, served = model.cost, len(model.waits)
        seen, reward, over, stalled, info = env.step(action or env.floor.access_indices[0])
        for row, again in zip(env.last_ticks, env.simulation.replay(0), strict=True):
            assert not model.tick(again.moves[0].tolist())
            assert row[:, :2].tolist() == [list(robot.cell) for robot in model.robots]
        jumps += model.ticks < seen["clock"][0]
        while model.ticks < seen["clock"][0]:
            assert not model.waiting()
            model.tick([WAIT] * len(model.robots))
        assert_agree(model, env, seen)
        assert seen in env.observation_space
        assert (info["cost"], reward) == (model.cost - spent, spent - model.cost)
        assert info["served"] == len(model.waits) - served
        assert not stalled
    assert jumps
    assert model.cost == env.waits.sum()
    assert info["cost_per_request"] == env.waits.mean()
    assert env.waits.min() >= env.settings.pick
    assert sum(env.time_spent.values()) == model.ticks * len(model.robots)


@pytest.mark.parametrize("arrival", [0, 7, 10**9])
def test_one_robot_waits_what_a_calculation_by_hand_gives(arrival):
    env = timed(floor=RING, boxes=2, robots=1, turn=2, lift=3, pick=5)
    start = {"placement": [(1, 1), (2, 1)], "robots": [(1, 1)]}
    cost = played(env, "home", **start, requests=[(1, 0), (1, 0)], arrivals=[arrival] * 2)
    # It turns, drives one cell, lifts, turns back, drives one cell, and picks twice.
    first = 2 + 1 + 3 + 2 + 1 + 5
    assert env.waits.tolist() == [first, first + 5]
    assert env.order_waits.tolist() == [first + 5]
    assert cost == 2 * first + 5


def test_a_long_order_holds_back_no_other_access_point():
    env = timed(window=4)
    requests = [(box, 0) for box in range(100)] + [(200, 3)]
    played(env, "nearest", requests=requests, arrivals=[0] * 100 + [50])
    assert env.waits[-1] < 100 < 500 < env.waits[-2]


@pytest.mark.parametrize("view", ["state", "shortlist"])
@pytest.mark.parametrize("policy", ["random", "home", "nearest", "frequency"])
def test_later_arrivals_change_nothing_before_them(policy, view):
    env = timed(**SMALL | {"requests": 40}, view=view, reward="shaped", window=2, load=1.5)
    env.reset(seed=1)
    requests, arrivals = env.instance.requests, env.arrivals
    other = {
        "requests": np.concatenate([requests[:20], requests[:19:-1]]),
        "arrivals": np.concatenate([arrivals[:20], arrivals[20:] * 3]),
    }

    def early_steps(**options):
        for seen, action, (*_, reward, _, _, info) in stepped(env, policy, 1, **options):
            if env.present[0]["clock"][0] >= arrivals[20]:
                return
            yield seen, action, reward, info

    steps = list(early_steps(requests=requests, arrivals=arrivals))
    assert len(steps) > 20
    np.testing.assert_equal(list(early_steps(**other)), steps)


def test_a_policy_that_never_rests_gets_through_a_night():
    env, rng = timed(**SMALL), np.random.default_rng(0)
    seen, info = env.reset(seed=0, options={"requests": [(0, 0)], "arrivals": [10**12]})
    limit, steps, ticks = TIDYING * env.simulation.tables.trip, 0, 0
    while seen["clock"][0] < 10**12:
        legal = np.flatnonzero(info["action_mask"][:-1])
        empty = seen["robots"][seen["deciding"], 3] == -1
        assert (len(legal) == 0) == (empty and seen["clock"][0] >= limit)
        seen, *_, info = env.step(rng.choice(legal) if len(legal) else 0)
        steps, ticks = steps + 1, ticks + len(env.last_ticks)
        assert steps < limit
    assert limit <= ticks < 2 * limit
    assert (seen["quiet"], seen["queue"].sum(), info["cost"]) == (0, 1, 0)


def test_all_robots_may_rest_and_are_asked_again_while_a_request_waits():
    env = timed(**SMALL, strict=True)
    env.reset(seed=0, options={"requests": [(0, 0), (1, 0)], "arrivals": [100, 103]})
    asked = [env.step(rest(env))[0]["clock"][0] for _ in range(4 * 6)]
    assert asked[3::4] == [100, 103, *range(99 + RECALL, 99 + 5 * RECALL, RECALL)]


def test_giving_up_costs_more_than_one_robot_that_serves_the_rest_in_turn():
    options = {"requests": [(box, box % 2) for box in range(20)], "arrivals": [5] + [10**6] * 19}
    env, cost, stalled = timed(size=(10, 8), robots=1), 0, False
    env.reset(seed=0, options=options)
    while not stalled:
        *_, ended, stalled, info = env.step(rest(env))
        cost += info["cost"]
        assert not ended
    trip = env.simulation.tables.trip
    assert cost == env.simulation.terms.patience + env.simulation.terms.forfeit * 20 * 21 / 2
    assert info["cost_per_request"] == cost / 20
    assert cost > trip * 20 * 21 > played(env, "random", **options | {"arrivals": [5] * 20})
