import copy
import itertools

import numpy as np
import pytest

import whenv
from episodes import CHAIN_IDS, make, mean_cost, play
from whenv_baselines.chains.ranked import Frequency
from whenv_baselines.chains.tiles import MAX_TILES

ONLINE = ["block-lru", "random", "direct", "nearest", "recency", "frequency", "agent"]
ODD_FLOORS = [
    ("AtticSwap", {"size": (1, 1)}),
    ("AtticSwap", {"size": (1, 9), "boxes": 9}),
    ("AtticSwap", {"size": (6, 4), "boxes": 1, "access": [(5, 3)]}),
    ("AtticSlide", {"size": (9, 7), "access": [(0, 0)]}),
    ("AtticSlide", {"size": (7, 7), "boxes": 9}),
    ("WarehouseSwap", {"size": (9, 1), "lookahead": 50}),
    ("WarehouseSlide", {"size": (13, 7), "lookahead": 3}),
    ("AtticSwap", {"floor": "oo#oA\no.#oo"}),
]


@pytest.mark.parametrize("policy", [*ONLINE, "clairvoyant"])
@pytest.mark.parametrize(("name", "arguments"), ODD_FLOORS)
def test_every_policy_plays_legally_on_odd_floors(policy, name, arguments):
    assert len(play(make(name, requests=30, **arguments), policy)) == 30


@pytest.mark.parametrize("policy", ONLINE)
@pytest.mark.parametrize("name", ["AtticSwap", "WarehouseSlide"])
@pytest.mark.parametrize("lookahead", [0, 5])
def test_changing_the_unseen_future_changes_no_choice(policy, name, lookahead):
    env = make(name, requests=60, lookahead=lookahead, workload="baskets")
    env.reset(seed=0)
    requests = env.unwrapped.instance.requests
    changed = np.concatenate([requests[:40], requests[::-1]])
    one, other = (play(env, policy, options={"requests": each}) for each in (requests, changed))
    assert one[: 40 - lookahead] == other[: 40 - lookahead]
    assert one != other[:60]


def test_only_clairvoyant_is_marked_offline():
    env = make("AtticSwap")
    policies = {name: whenv.make_policy(name, env) for name in [*ONLINE, "clairvoyant"]}
    assert [n for n, p in policies.items() if getattr(p, "offline", False)] == ["clairvoyant"]


def test_direct_only_exchanges():
    chains = [chain for chain, _ in play(make("WarehouseSwap", requests=50, boxes=240), "direct")]
    assert all(len(chain) in (1, 3) and chain[0] == chain[-1] for chain in chains)


@pytest.mark.parametrize("name", CHAIN_IDS)
def test_nearest_takes_the_cheapest_way_to_end_the_chain(name):
    env = make(name).unwrapped
    policy, (observation, _) = whenv.make_policy("nearest", env), env.reset(seed=1)
    for _ in range(10):
        ends = np.append(observation["grid"].ravel() == -1, True) & env.action_masks()
        cheapest = min(copy.deepcopy(env).step(end)[4]["cost"] for end in np.flatnonzero(ends))
        observation, *_, info = env.step(policy.predict(observation)[0])
        assert (info["cost"], info["served"]) == (cheapest, True)


def test_random_is_fixed_by_its_seed_and_reaches_every_legal_action():
    env = make("AtticSwap", size=(3, 2), boxes=6)
    start = {"placement": env.unwrapped.floor.slots, "requests": [(0, 0)]}
    observation, info = env.reset(options=start)

    def draws(seed):
        policy = whenv.make_policy("random", env, seed=seed)
        return [policy.predict(observation)[0] for _ in range(80)]

    assert draws(1) == draws(1) != draws(2)
    assert set(draws(1)) == set(np.flatnonzero(info["action_mask"]))


@pytest.mark.parametrize("name", ["AtticSwap", "WarehouseSwap"])
def test_a_priced_chain_is_the_lightest_of_all_that_rise(name):
    env = make(name, size=(4, 2), access=[(1, 0)], boxes=7).unwrapped
    policy, (observation, _) = whenv.make_policy("frequency", env), env.reset(seed=2)
    ranker, access = Frequency(env), (1, 0)

    def distance(a, b):
        return abs(a[0] - b[0]) + abs(a[1] - b[1])

    for _ in range(40):
        grid, prices = observation["grid"], ranker.prices(observation)

        def weight(chain, grid=grid, prices=prices):
            return sum(
                distance(p, q) + prices[grid[p[::-1]]] * (distance(q, access) - distance(p, access))
                for p, q in itertools.pairwise(chain[1:])
            )

        info = {"served": False}
        while not info["served"]:
            observation, *_, info = env.step(policy.predict(observation)[0])
        if len(chain := env.last_chain) > 2:
            ends = [chain[0], *(cell for cell in env.floor.slots if grid[cell[::-1]] == -1)]
            others = set(env.floor.slots) - {*ends, access}
            rising = [
                [*chain[:2], *path, end]
                for length in range(4)
                for path in itertools.permutations(others, length)
                if all(
                    distance(p, access) < distance(q, access) for p, q in itertools.pairwise(path)
                )
                for end in ends
            ]
            assert weight(chain) <= min(map(weight, rising)) + 1e-4


def test_prices_do_not_depend_on_what_was_ranked_before():
    env = make("AtticSwap", lookahead=3).unwrapped
    policy, (observation, _) = whenv.make_policy("random", env, seed=0), env.reset(seed=0)
    ranker = Frequency(env)
    for _ in range(300):
        assert np.array_equal(ranker.prices(observation), Frequency(env).prices(observation))
        observation = env.step(policy.predict(observation)[0])[0]


@pytest.mark.parametrize("name", CHAIN_IDS)
def test_better_knowledge_gives_cheaper_chains_on_zipf(name):
    env = make(name)
    order = ["clairvoyant", "frequency", "recency", "nearest", "direct"]
    costs = [mean_cost(env, policy) for policy in order]
    assert costs == sorted(costs)


@pytest.mark.parametrize("policy", ["recency", "frequency", "agent"])
@pytest.mark.parametrize("name", CHAIN_IDS)
def test_lookahead_is_used(policy, name):
    blind, seeing = (make(name, workload="uniform", lookahead=k) for k in (0, 32))
    share = 0.92 if name == "AtticSwap" else 0.98
    assert mean_cost(seeing, policy) < share * mean_cost(blind, policy)


@pytest.mark.parametrize("name", ["AtticSwap", "AtticSlide"])
def test_priced_chains_still_sort_a_floor_that_is_cut_into_tiles(name):
    env = make(name, size=(45, 45), requests=600, workload=whenv.workloads.Zipf(1.3))
    assert len(env.unwrapped.floor.slots) > MAX_TILES
    assert mean_cost(env, "frequency") < 0.8 * mean_cost(env, "nearest")


@pytest.mark.parametrize("workload", whenv.workloads.NAMED)
def test_clairvoyant_is_ahead_of_every_online_policy(workload):
    policies = ["clairvoyant", "agent", "frequency", "recency", "nearest"]
    rows = whenv.bench(CHAIN_IDS, workload, policies, seeds=1, requests=1000, quiet=True).rows
    for env in {row["env"] for row in rows}:
        offline, *online = (row for row in rows if row["env"] == env)
        best = min(row["cost_per_request"] for row in online)
        if best < 1.001 * offline["bound_per_request"]:  # As `nearest` is on a cycle under swap.
            assert offline["cost_per_request"] <= best, env
        else:
            assert offline["cost_per_request"] < best, env
