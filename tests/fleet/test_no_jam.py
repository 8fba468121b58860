"""The router's promise. `JAM_FLOORS=1000 pytest tests/fleet/test_no_jam.py` tries more floors."""

import os

import numpy as np
import pytest

import whenv
from fleet.fleets import BUILT_IN, any_action, fleet, seeded_fleet
from whenv.policies.episode import play_episode

SEEDS = range(int(os.environ.get("JAM_FLOORS", "75")))
REQUESTS = 150
CRAMPED = """
    o#o#o#o
    .o.o.o.
    ....A..
    o#o..#o
"""


def assert_no_jam(arguments, seed):
    env = fleet(**arguments, requests=REQUESTS)
    for name in BUILT_IN:
        env.reset(seed=seed)
        ticks = sum(costs.sum() for costs in play_episode(env, whenv.make_policy(name, env, seed)))
        assert env.served == REQUESTS, name
        assert ticks * arguments["robots"] == sum(env.time_spent.values())

    rng, (seen, info) = np.random.default_rng(seed), env.reset(seed=seed)
    waiting = None
    for step in range(10_000 * arguments["robots"]):
        # Random destinations serve few requests. So only 20 D ticks without an arrival truncate.
        env.simulation.state.progress["idle"] = 0
        action = any_action(rng, env.action_space, info["action_mask"], wild=0)
        seen, _, terminated, truncated, info = env.step(action)
        assert not truncated
        if step >= 300 + 2 * arguments["robots"]:  # All who are underway now must arrive.
            underway = seen["robots"][:, 4] >= 0
            waiting = underway if waiting is None else waiting & underway
            if not waiting.any():
                return
        if terminated:
            return
    pytest.fail(f"the robots {np.flatnonzero(waiting)} never arrive")


@pytest.mark.parametrize("seed", SEEDS)
def test_no_floor_jams(seed):
    assert_no_jam(seeded_fleet(seed), seed)


@pytest.mark.parametrize("turn", [0, 1, 4])
def test_a_robot_on_every_slot_gets_by_with_a_loop_of_four_cells(turn):
    for seed in range(3):
        assert_no_jam({"floor": CRAMPED, "boxes": 10, "robots": 10, "turn": turn}, seed)


def test_robots_may_start_in_a_closed_aisle():
    env = fleet(floor="o.o\n" * 8 + "...\n.A.\n", robots=8, requests=REQUESTS)
    env.reset(seed=0, options={"robots": [(1, y) for y in range(2, 10)]})
    list(play_episode(env, whenv.make_policy("nearest", env)))
    assert env.served == REQUESTS
