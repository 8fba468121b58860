"""What someone outside needs for a strong policy: `PricedPolicy` and the floor's costs."""

import numpy as np
import pytest

import whenv
from episodes import CHAIN_IDS, make, mean_cost, play
from shapes import make_vec
from whenv_baselines import PricedPolicy


class Recency(PricedPolicy):
    """The built-in one, written on public names."""

    def prices(self, observation):
        rank = self.by_box(observation, observation["age"]).argsort().argsort()
        return np.interp((1 - rank / self.boxes) ** 2, (0, 1), (-0.6, 0.4))


@pytest.mark.parametrize("name", [*CHAIN_IDS, "AtticSlideMoves"])
def test_a_users_prices_get_the_search_of_the_built_in_policies(name):
    env = make(name, requests=20 if "Moves" in name else 200)
    assert play(env, Recency) == play(env, "recency")
    (row,) = whenv.bench(
        name, "zipf", Recency, seeds=1, requests=env.unwrapped.settings.requests
    ).rows
    assert row["cost_per_request"] == mean_cost(env, "recency")


def test_each_lane_has_its_own_policy_which_is_asked_once_a_request():
    built = []

    class Counting(Recency):
        def prices(self, observation):
            built.append(self)
            return super().prices(observation)

    envs = make_vec("AtticSwap", 3, workload="scan", size=(5, 4))
    policy, (observation, _) = whenv.make_policy(Counting, envs), envs.reset(seed=0)
    asked = 0
    for _ in range(30):
        asked += (observation["chain"].max((1, 2)) < 2).sum()
        observation = envs.step(policy.predict(observation)[0])[0]
    assert (len(built), len(set(built))) == (asked, 3)


def test_plan_gives_the_chain_that_is_then_played_for_its_chain_cost():
    env = make("WarehouseSlide", requests=1)
    observation, _ = env.reset(seed=0)
    chain = Recency(env).plan(observation)
    assert play(env, Recency) == [
        (chain, env.unwrapped.floor.chain_cost(observation["grid"], chain))
    ]


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (None, "prices returned None: it must return 108 numbers"),
        (np.zeros((11, 11)), r"shape \(11, 11\).*by_box"),
        (np.full(108, np.nan), "gave box 0 the price nan"),
        (np.arange(108) * 1e30, "gave box 1 the price"),
    ],
)
def test_bad_prices_are_refused(prices, message):
    bad = type("Bad", (PricedPolicy,), {"prices": lambda self, observation: prices})
    with pytest.raises(whenv.WhenvError, match=message):
        play(make("AtticSwap"), bad)


def test_fetch_costs_are_the_mean_first_link_from_each_slot():
    floor = whenv.Floor.from_map("Aoo#\noooA", "warehouse", "swap")
    assert floor.fetch_costs.shape == (2, 4)
    for x, y in floor.slots:
        assert floor.fetch_costs[y, x] == np.mean(
            [abs(x - u) + abs(y - v) for u, v in floor.access]
        )


@pytest.mark.parametrize(
    ("grid", "chain", "message"),
    [
        ([[0, 1, -1]], [(0, 0), (1, 0), (2, 0)], "grid"),
        ([[0, 1, 2, -1]], [(0, 0), (1, 0), (9, 0)], "not a slot"),
        ([[0, 1, 2, -1]], [(0, 0), (1, 0), (2, 0)], "must end on an empty slot"),
        ([[0, 1, 2, -1]], [(0, 0), (2, 0), (3, 0)], "access point"),
    ],
)
def test_chain_cost_refuses_what_is_no_chain_of_the_floor(grid, chain, message):
    with pytest.raises(whenv.WhenvError, match=message):
        whenv.Floor("attic", "swap", (4, 1), [(1, 0)]).chain_cost(np.array(grid), chain)
