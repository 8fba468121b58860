"""`Fleet-v0`'s decisions, and the policies that make them."""

import numpy as np
import pytest

import whenv
from fleet.fleets import BUILT_IN, FORMS, POLICIES, SMALL, any_action, fleet, seeded_fleet, ticks
from shapes import assert_same, make_vec
from whenv.policies.episode import play_episode

EMPTY = -1


def cost(env, policy, seeds):
    total = 0
    for seed in seeds:
        env.reset(seed=seed)
        total += sum(map(np.sum, play_episode(env, whenv.make_policy(policy, env, seed))))
    return total / len(seeds) / env.settings.requests


@pytest.mark.parametrize("seed", range(10))
def test_masks_and_illegal_actions_are_as_the_rules_say(seed):
    env, twin = (fleet(**seeded_fleet(seed), requests=30) for _ in range(2))
    rng, nearest = np.random.default_rng(seed), whenv.make_policy("nearest", env)
    (seen, info), _ = env.reset(seed=seed), twin.reset(seed=seed)
    for _ in range(200):
        robots, grid, resting = seen["robots"], seen["grid"].ravel(), seen["status"][:, 4]
        idle = (robots[:, 4] < 0) & (resting == 0) & (seen["status"][:, 0] <= 1)
        assert seen["deciding"] == idle.argmax()
        box = robots[seen["deciding"], 3]
        assert box < 0 or box not in seen["request"][:, 0]
        free = (grid >= 0 if box < 0 else grid == EMPTY) & ~np.isin(range(grid.size), robots[:, 4])
        assert info["action_mask"].tolist() == [*free, box < 0 and (resting == 0).sum() > 1]
        action = any_action(rng, env.action_space, info["action_mask"], wild=0.5)
        legal, began = info["action_mask"][action], seen["clock"][0]
        expected = twin.step(action if legal else nearest.predict(seen)[0])
        seen, reward, terminated, truncated, info = env.step(action)
        assert_same(seen, expected[0])
        assert (info["illegal"], expected[4]["illegal"]) == (not legal, False)
        if terminated or truncated:
            break
        assert info["cost"] == len(env.last_ticks) == seen["clock"][0] - began
        assert reward == pytest.approx(env.par * info["served"] - info["cost"])


@pytest.mark.parametrize("policy", BUILT_IN)
@pytest.mark.parametrize("seed", [0, 3, 4, 53])
def test_a_policy_drives_the_same_ticks_on_both_ids_and_in_one_compiled_call(policy, seed):
    arguments = seeded_fleet(seed) | {"requests": 12}
    expected = ticks(fleet(**arguments), policy, seed)
    for view in ("state", "local"):
        assert_same(ticks(fleet("FleetMoves", view=view, **arguments), policy, seed), expected)
    assert cost(fleet(**arguments), policy, [seed]) == len(expected) / 12


@pytest.mark.parametrize(("name", "view"), FORMS)
@pytest.mark.parametrize("policy", ["home", "clairvoyant"])
def test_a_policy_plays_each_lane_as_it_plays_alone_and_goes_on(name, view, policy):
    alone = [len(ticks(fleet(name, view=view, **SMALL), policy, seed)) / 20 for seed in (5, 6)]
    envs = make_vec(name, 2, view=view, strict=True, **SMALL)
    player, (seen, _), costs = whenv.make_policy(policy, envs), envs.reset(seed=5), [[], []]
    while min(map(len, costs)) < 2:
        seen, _, terminated, truncated, info = envs.step(player.predict(seen)[0])
        assert not truncated.any()
        for lane in np.flatnonzero(terminated):
            costs[lane].append(info["cost_per_request"][lane])
    assert [own[0] for own in costs] == alone


class Oldest:
    """`nearest` without its limit on queues, on public names alone."""

    whenv_env = "Fleet"

    def __init__(self, env):
        self.env = env.unwrapped

    def predict(self, seen, state=None):
        x, y, _, box, _, _ = seen["robots"][seen["deciding"]]
        legal, grid = self.env.action_masks(), seen["grid"].ravel()
        if box >= 0:
            times = self.env.travel_times((x, y), loaded=True).ravel()
            return int(np.where(legal[:-1], times, np.inf).argmin()), state
        wanted = (np.flatnonzero(grid == box) for box in seen["request"][:, 0] if box >= 0)
        return next((int(c) for cells in wanted for c in cells if legal[c]), grid.size), state


class FirstRow:
    whenv_view = "shortlist"

    def predict(self, seen, state=None):
        assert seen.shape == (32, 16)
        return 0, state


class Follower:
    """Takes the best move of the local view's way, and handles at its end."""

    whenv_view = "local"

    def predict(self, seen, state=None):
        way = seen[:, 7:34].reshape(-1, 3, 9).sum(axis=1)
        return np.where(way[:, 1] == 1, 5, 1 + way[:, 5:].argmax(axis=1)), state


@pytest.mark.parametrize(("name", "view"), FORMS)
def test_a_users_policy_plays_in_every_view(name, view):
    env = fleet(name, view=view, **SMALL)
    assert_same(ticks(env, Oldest), ticks(fleet(**SMALL), "nearest"))
    assert_same(ticks(env, FirstRow()), ticks(fleet(view="shortlist", **SMALL), FirstRow()))


def test_the_local_view_shows_a_lone_robot_its_ways():
    lone = SMALL | {"robots": 1}
    followed = ticks(fleet("FleetMoves", view="local", **lone), Follower())
    assert_same(ticks(fleet("FleetMoves", **lone), Follower()), followed)
    assert len(followed) <= len(ticks(fleet(**lone), "nearest"))


def test_home_puts_every_box_back_where_it_began():
    env = fleet(**SMALL)
    start = env.reset(seed=0)[0]["grid"]
    ticks(env, "home")
    end = env.present[0]["grid"]
    assert (end[end >= 0] == start[end >= 0]).all()
    ticks(env, "nearest")
    assert (end[end >= 0] != start[end >= 0]).any()


@pytest.mark.parametrize(
    ("robots", "workload", "nearest", "frequency"),
    [(1, "zipf", 42.8, 37.3), (8, "zipf", 5.67, 5.05), (16, "uniform", 3.69, 3.38)],
)
def test_the_policies_rank_as_they_should(robots, workload, nearest, frequency):
    env = fleet(robots=robots, workload=workload, requests=2000)
    costs = {policy: cost(env, policy, range(3)) for policy in POLICIES}
    assert costs["clairvoyant"] < costs["frequency"] < costs["nearest"]
    assert costs["nearest"] < min(costs["home"], costs["random"])
    assert costs["nearest"] < 1.08 * nearest
    assert costs["frequency"] < 1.08 * frequency


@pytest.mark.parametrize("policy", POLICIES)
def test_no_policy_fetches_for_a_full_queue(policy):
    env = fleet(robots=12)
    player = whenv.make_policy(policy, env)
    seen, _ = env.reset(seed=0, options={"requests": [(box, 0) for box in range(40)]})
    for _ in range(11):
        seen = env.step(player.predict(seen)[0])[0]
    assert (seen["robots"][:, 4] >= 0).tolist() == [True] * 6 + [False] * 6
