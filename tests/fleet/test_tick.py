"""The compiled tick against the plain model."""

import numpy as np
import pytest

import whenv
from fleet.fleets import RING, any_action, fleet, seeded_fleet
from fleet.model import HANDLE, Fleet

WAIT, UP, RIGHT, DOWN, LEFT = range(5)


def assert_agree(model, env, seen, info):
    robots = [[*r.cell, r.vertical, -1 if r.box is None else r.box, r.busy] for r in model.robots]
    assert seen["robots"][:, [0, 1, 2, 3, 5]].tolist() == robots
    resting = {(x, y): seen["grid"][y, x] for y, x in np.argwhere(seen["grid"] >= 0).tolist()}
    assert resting == model.box_on
    carried = [robot.box for robot in model.robots if robot.box is not None]
    assert sorted([*resting.values(), *carried]) == list(range(env.settings.boxes))
    shown = [(box, env.floor.access[at]) for box, at in seen["request"].tolist() if box >= 0]
    assert shown == [model.requests[time] for time in model.open()]
    masks = [model.legal(robot, move) for robot in model.robots for move in range(6)]
    assert info["action_mask"].tolist() == masks
    assert env.waits.tolist() == [model.waits.get(time, -1) for time in range(len(model.requests))]


@pytest.mark.parametrize("seed", range(30))
def test_random_and_driven_ticks_go_as_in_the_model(seed):
    arguments = seeded_fleet(seed)
    arguments["robots"] = min(arguments["robots"], 24)
    env = fleet("FleetMoves", **arguments, requests=40, window=1 + seed, reward="cost")
    rng, driver = np.random.default_rng(seed), whenv.make_policy("frequency", env)
    seen, info = env.reset(seed=seed)
    model, over = Fleet(env, seen), False
    while model.ticks < 240 and not over:
        moves = driver.predict(seen)[0]
        if model.ticks % 80 >= 60:
            moves = any_action(rng, env.action_space, info["action_mask"])
        before, served = [robot.cell for robot in model.robots], len(model.waits)
        seen, reward, over, _, info = env.step(moves)
        assert info["illegal"] == model.tick(moves)
        assert_agree(model, env, seen, info)
        assert seen in env.observation_space
        assert (info["cost"], reward, info["served"]) == (1, -1, len(model.waits) - served)
        assert env.last_ticks.tolist() == [seen["robots"][:, [0, 1, 3]].tolist()]
        steps = {(cell, robot.cell) for cell, robot in zip(before, model.robots, strict=True)}
        assert len({end for _, end in steps}) == len(before)
        assert not any((end, start) in steps for start, end in steps if start != end)
    assert model.waits
    assert sum(env.time_spent.values()) == model.ticks * len(model.robots)
    assert env.blocked.sum() == env.time_spent["blocked"]


def test_crowds_with_rings_go_as_in_the_model():
    env, rng = (
        fleet("FleetMoves", size=(7, 6), boxes=12, robots=12, turn=0),
        np.random.default_rng(0),
    )
    rings, crowd = 0, [(x, y) for x in range(4) for y in range(3)]
    for seed in range(400):
        seen, info = env.reset(seed=seed, options={"robots": crowd, "requests": [(0, 0)]})
        model = Fleet(env, seen)
        for _ in range(3):
            moves = any_action(
                rng, env.action_space, info["action_mask"] * np.tile([0, 1, 1, 1, 1, 0], 12)
            )
            seen, *_, info = env.step(moves)
            model.tick(moves)
            assert_agree(model, env, seen, info)
        rings += model.rings
    assert rings >= 10


def cells_after(robots, *ticks):
    env = fleet("FleetMoves", size=(7, 6), robots=len(robots), turn=0)
    env.reset(seed=0, options={"robots": robots})
    for moves in ticks:
        env.step(moves)
    return [(x, y) for x, y, _ in env.last_ticks[0].tolist()]


def test_who_gets_a_cell():
    pair, square = [(0, 0), (2, 0)], [(1, 0), (1, 1), (2, 1), (2, 0)]
    assert cells_after([(0, 0), (1, 0)], [RIGHT, LEFT]) == [(0, 0), (1, 0)]
    assert cells_after(pair, [RIGHT, LEFT]) == [(1, 0), (2, 0)]
    assert cells_after([(0, 1), (2, 0)], [DOWN, WAIT], [RIGHT, LEFT]) == [(0, 0), (1, 0)]
    turned = cells_after([(0, 0), *square], [RIGHT, UP, RIGHT, DOWN, LEFT])
    assert turned == [(0, 0), *square[1:], square[0]]


def test_one_delivery_tick_by_tick():
    env = fleet("FleetMoves", floor=RING, boxes=1, robots=1, turn=2, lift=3, pick=4, strict=True)
    env.reset(options={"placement": [(1, 1)], "robots": [(1, 1)], "requests": [(0, 0)]})
    boxes = []
    for move in [HANDLE, UP, UP, DOWN, RIGHT, WAIT, RIGHT, *[LEFT] * 4]:
        *_, terminated, _, info = env.step([move])
        boxes.append(env.last_ticks[0, 0, 2])
    assert boxes == [-1, -1] + [0] * 9
    assert (terminated, info["cost_per_request"], env.waits.tolist()) == (True, 11, [11])
    assert env.time_spent == {"empty": 3, "loaded": 8, "blocked": 0, "at rest": 0}


def test_a_blocked_robot_is_counted_on_its_cell():
    env = fleet("FleetMoves", size=(7, 6), robots=2)
    env.reset(seed=0, options={"robots": [(3, 0), (3, 1)]})
    env.step([UP, WAIT])
    assert np.argwhere(env.blocked).tolist() == [[0, 3]]
    assert env.time_spent == {"empty": 0, "loaded": 0, "blocked": 1, "at rest": 1}


def test_par_and_the_charge_for_giving_up_follow_from_the_plain_trips():
    env = fleet("FleetMoves", floor=RING, boxes=2, robots=2, requests=5)
    assert env.travel_times((2, 0), loaded=True)[1].tolist() == [4, 3, 1, 3, 4]
    assert env.par == pytest.approx((8 / 6 + 2 * 7 / 3 + 11) / 2)
    longest, ticks, truncated = 2 + 2 * 3 + 11, 0, False
    env.reset(seed=0)
    while not truncated:
        *_, truncated, info = env.step([WAIT, WAIT])
        ticks += 1
    assert (ticks, info["cost"]) == (20 * longest, 1 + 5 * 2 * longest)
    assert info["cost_per_request"] == (20 + 10) * longest / 5
