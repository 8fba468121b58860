"""The lower bound on a fleet's ticks."""

import numpy as np
import pytest

import whenv
from fleet.fleets import RING, fleet, seeded_fleet
from whenv.fleet.bound import fleet_bound

ROW = """
    ......
    .oooo.
    A....A
"""


def bound(requests, **arguments):
    """With boxes 0 to 3 on `ROW`, from left to right."""
    settings = fleet(floor=ROW, boxes=4, **arguments).settings
    return fleet_bound(settings, np.arange(7, 11), np.array(requests))


def test_the_busiest_access_point_serves_one_request_at_a_time():
    assert bound([(0, 0)] * 9 + [(3, 1)], robots=4, pick=7) == 9 * 7


def test_the_robots_share_the_picks_the_carrying_and_the_handling():
    requests = [(0, 0), (1, 1), (0, 1)]
    picks, to_first_points = 3 * 5, 2 + 4
    assert bound(requests, robots=1, window=3) == picks + to_first_points + 3 * (2 + 1)
    # A window of 2 fixes the order of box 0's requests, so its way across counts too.
    assert bound(requests, robots=1, window=2) == picks + to_first_points + 5 + 3 * (2 + 1)
    assert bound(requests, robots=2, window=3) == (picks + to_first_points + 3 * 2 + 1) // 2


def test_boxes_that_robots_cannot_all_hold_are_lifted_again():
    # Each of 8 gaps holds a robot through 3 of the 12 services, so only 4 can do without a lift.
    requests, lifts = [(box, 0) for box in range(4)] * 3, 4 + 4
    assert bound(requests, robots=1, window=1) == 12 * 5 + (2 + 3 + 4 + 5) + 3 * (2 * lifts - 1)


def test_it_is_reached_by_a_robot_that_starts_under_the_only_wanted_box():
    env = fleet(floor=RING, robots=1, boxes=1)
    options = {"placement": [(2, 1)], "robots": [(2, 1)], "requests": [(0, 0)] * 3}
    observation, policy = env.reset(seed=0, options=options)[0], whenv.make_policy("nearest", env)
    _, _, terminated, _, info = env.step(policy.predict(observation)[0])
    assert terminated
    assert info["cost"] == fleet_bound(env.settings, np.array([7]), env.instance.requests) == 19


@pytest.mark.parametrize("seed", range(25))
def test_no_policy_beats_it(seed):
    # Slow handling and narrow windows bring the policies closest to it.
    arguments = seeded_fleet(seed) | {"window": 1 + seed % 3, "lift": 1 + 30 * (seed % 2)}
    arguments |= {"workloads": arguments.pop("workload"), "robots": min(arguments["robots"], 3)}
    results = whenv.bench(
        "Fleet", policies=["nearest", "clairvoyant"], requests=60, seeds=2, **arguments
    )
    assert len(results.rows) == 2
    for row in results.rows:
        assert np.all(np.array(row["episodes"]) >= row["bound_episodes"])


@pytest.mark.parametrize("function", [whenv.optimum, whenv.lower_bound])
def test_the_bounds_of_chains_refuse_a_fleet(function):
    env = fleet(floor=RING, robots=1, requests=2)
    env.reset(seed=0)
    with pytest.raises(whenv.WhenvError, match="whenv bench --env Fleet"):
        function(env.floor, *env.instance)
