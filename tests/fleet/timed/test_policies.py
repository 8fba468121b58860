"""The built-in policies on the clock, the bound under them, and the router's promise there."""

import os

import numpy as np
import pytest

import whenv
from fleet.fleets import POLICIES, RING, SMALL, fleet, played, seeded_fleet, stepped, timed
from whenv.fleet.timed.bound import wait_bound
from whenv.fleet.timed.family import TIMED_FLEET
from whenv_baselines.fleet import dispatchers
from whenv_baselines.fleet import timed as on_the_clock

SEEDS = range(int(os.environ.get("JAM_FLOORS", "75")))


def bound(env):
    placement, requests, arrivals = env.instance
    where = placement[:, 1] * env.floor.width + placement[:, 0]
    return wait_bound(env.settings, where, requests, arrivals)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_floor_jams_or_stalls_or_beats_the_bound(seed):
    arguments = seeded_fleet(seed) | {"requests": 60}
    env = fleet(**arguments)
    gap = played(env, "frequency", seed) / 60  # The floor serves a request in so many ticks.
    for share in (0.02, 0.7, 3):
        clocked = timed(**arguments, load=share * env.par / gap)
        for name in TIMED_FLEET.policies:
            cost = played(clocked, name, seed)
            assert clocked.served == 60, (name, share)
            assert bound(clocked) <= cost == clocked.waits.sum()
            assert clocked.simulation.state.progress["illegal"][0] == 0


def test_the_bound_is_met_where_nothing_can_be_done_better():
    env = timed(floor=RING, boxes=1, robots=1, turn=0)
    start = {"placement": [(2, 1)], "robots": [(2, 1)], "requests": [(0, 0)] * 3}
    assert played(env, "home", **start, arrivals=[0, 0, 11]) == bound(env) == 9 + 14 + 8


@pytest.mark.parametrize("name", POLICIES)
def test_a_policy_plays_the_same_from_observations_as_in_compiled_code(name):
    env = timed(**SMALL | {"requests": 60}, workload="baskets", window=2)
    cost, waits = played(env, name, seed=3), env.waits
    assert sum(result[4]["cost"] for *_, result in stepped(env, name, seed=3)) == cost
    assert env.waits.tolist() == waits.tolist()


@pytest.mark.parametrize(
    ("load", "nearest", "frequency"), [(0.52, 45.5, 42.1), (0.83, 71.0, 54.2), (1.04, 124.3, 82.1)]
)
def test_the_policies_keep_their_strength_and_their_order(load, nearest, frequency):
    env = timed(load=load, requests=2000)
    waits = {n: np.mean([played(env, n, seed) for seed in range(3)]) / 2000 for n in POLICIES[1:]}
    assert waits["frequency"] < waits["nearest"] < waits["home"]
    assert waits["nearest"] < 1.15 * nearest
    assert waits["frequency"] < 1.15 * frequency
    assert waits["clairvoyant"] < 0.65 * waits["frequency"]


@pytest.mark.parametrize(("name", "share"), [("agent", 0.85), ("ppo", 0.9)])
def test_a_shipped_network_is_ahead_of_frequency_and_behind_clairvoyant(name, share):
    env, means, tails = timed(requests=2000), {}, {}
    for policy in (name, "frequency", "clairvoyant"):
        means[policy], tails[policy] = played(env, policy, 77), np.quantile(env.waits, 0.95)
    assert means["clairvoyant"] < 0.7 * means[name]
    assert means[name] < share * means["frequency"]
    assert tails[name] < tails["frequency"]


def test_clairvoyant_has_the_box_at_hand_when_a_lone_request_arrives():
    env, options = timed(), {"requests": [(5, 2)], "arrivals": [5000]}
    assert played(env, "clairvoyant", **options) <= 16 < 30 <= played(env, "frequency", **options)


def test_a_compiled_policy_refuses_the_other_ids_state():
    with pytest.raises(whenv.WhenvError, match="TimedFleet takes none of them"):
        dispatchers.Frequency(timed())
    with pytest.raises(whenv.WhenvError, match="Fleet takes none of them"):
        on_the_clock.Frequency(fleet())
    with pytest.raises(whenv.WhenvError, match="is for a fleet on a clock"):
        whenv.make_policy(on_the_clock.Frequency, fleet())


@pytest.mark.parametrize(
    ("key", "at", "value"),
    [
        ("queue", 0, 7),
        ("queue", 1, -1),
        ("request", (9, 0), 3),
        ("waited", 0, -5),
        ("opened", 0, -9),
    ],
)
def test_an_observation_whose_queues_do_not_add_up_is_refused(key, at, value):
    env = timed(**SMALL)
    seen, _ = env.reset(seed=0, options={"requests": [(0, 0), (1, 0)], "arrivals": [0, 0]})
    seen[key][at] = value
    with pytest.raises(whenv.WhenvError, match="not a state observation"):
        whenv.make_policy("clairvoyant", env).predict(seen)
