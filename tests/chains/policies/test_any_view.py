"""A policy reads its own view, whatever the env shows."""

import gymnasium as gym
import pytest

import whenv
import whenv_agents
from chains.readers import READERS, OnShortlist, own_loop
from episodes import CHAIN_IDS, make, mean_cost, play
from shapes import VIEWS

BUILT_IN = ["block-lru", "direct", "nearest", "recency", "frequency", "clairvoyant", "agent", "ppo"]
SMALL = {"size": (13, 7), "requests": 12, "lookahead": 1}


@pytest.mark.parametrize("policy", [*BUILT_IN, "random"])
@pytest.mark.parametrize("name", ["AtticSwap", "WarehouseSlide", "WarehouseSwapMoves"])
def test_a_built_in_policy_plays_on_the_planes_as_on_the_state(name, policy):
    def two_episodes(view):
        env = make(name, view=view, **SMALL)
        playing = whenv.make_policy(policy, env, seed=0)
        return play(env, playing, 1), play(env, playing, 2)

    assert two_episodes("planes") == two_episodes("state")


def costs_in_lanes(envs, policy, steps=120):
    playing, (observation, _) = whenv.make_policy(policy, envs), envs.reset(seed=3)
    costs, ends = [], 0
    for _ in range(steps):
        observation, _, _, truncated, info = envs.step(playing.predict(observation)[0])
        costs.append(info["cost"].tolist())
        ends += truncated
    assert ends.min() > 0
    return costs


@pytest.mark.parametrize("policy", [*BUILT_IN, *READERS.values()])
@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("vector_entry_point", {}),
        ("vector_entry_point", {"autoreset_mode": "SameStep"}),
        ("sync", {}),
    ],
)
def test_lanes_cost_on_the_planes_what_they_cost_on_the_state(policy, mode, options):
    planes, state = (
        gym.make_vec("whenv/WarehouseSlide-v0", 3, mode, view=view, **SMALL, **options)
        for view in ("planes", "state")
    )
    assert costs_in_lanes(planes, policy) == costs_in_lanes(state, policy)


@pytest.mark.parametrize("policy", ["frequency", "clairvoyant", OnShortlist])
@pytest.mark.parametrize("view", VIEWS)
def test_a_lane_of_a_training_env_plays_as_a_single_env_does(policy, view):
    lanes = whenv_agents.make_training_env("WarehouseSwap", 2, view=view, seed=4, **SMALL)
    playing, observation, done = whenv.make_policy(policy, lanes), lanes.reset(), [False]
    while not done[0]:
        observation, _, done, infos = lanes.step(playing.predict(observation)[0])
    alone = mean_cost(make("WarehouseSwap", view=view, **SMALL), policy, seed=4)
    assert infos[0]["cost_per_request"] == alone


@pytest.mark.parametrize("view", ["shortlist", "longlist"])
@pytest.mark.parametrize("name", CHAIN_IDS)
def test_frequency_loses_little_on_a_list(name, view):
    on_list, on_state = (
        mean_cost(make(name, view=each, requests=2000), "frequency") for each in (view, "state")
    )
    assert on_list <= 1.08 * on_state


@pytest.mark.parametrize("view", READERS)
@pytest.mark.parametrize("name", ["AtticSwap", "WarehouseSlide"])
def test_a_users_policy_costs_in_a_benchmark_what_it_costs_in_its_own_loop(name, view):
    env = make(name, view=view, **SMALL)
    specs = {"factory": READERS[view], "object": READERS[view](env)}
    expected = [own_loop(env, specs["object"], seed) for seed in (0, 1)]
    rows = whenv.bench(name, "zipf", specs, seeds=2, **SMALL).rows
    assert [row["episodes"] for row in rows] == [expected, expected]


@pytest.mark.parametrize("view", READERS)
def test_a_users_policy_is_shown_its_own_view_of_any_env(view):
    expected = play(make("WarehouseSlide", view=view, **SMALL), READERS[view])
    for shown in ("state", "planes"):
        assert play(make("WarehouseSlide", view=shown, **SMALL), READERS[view]) == expected


@pytest.mark.parametrize("view", ["state", "planes"])
def test_a_policy_of_the_shortlist_plays_single_moves_through_its_chains(view):
    chains = play(make("WarehouseSwap", view="shortlist", **SMALL), OnShortlist)
    moves = make("WarehouseSwapMoves", view=view, **SMALL)
    paid = [cost for _, cost in play(moves, OnShortlist)]
    for (chain, cost), own in zip(chains, paid, strict=True):
        assert own == cost or (chain[0] == chain[-1] and own < cost)


def test_a_factory_is_called_with_an_env_of_its_view():
    shown = []

    def factory(env):
        shown.append((env.observation_space.shape, env.action_space.n))
        return OnShortlist(env)

    factory.whenv_view = "shortlist"
    whenv.make_policy(factory, make("AtticSwap", view="planes"))
    assert shown == [((24, 14), 24)]


@pytest.mark.parametrize("view", ["short-list", None, 3])
def test_an_unknown_view_is_refused_with_the_known_ones(view):
    policy = type("Lost", (OnShortlist,), {"whenv_view": view})
    with pytest.raises(whenv.WhenvError, match=r"unknown whenv_view.*shortlist"):
        whenv.make_policy(policy, make("AtticSwap"))


def test_a_link_that_a_list_lacks_gives_way_to_the_nearest_row_that_it_has():
    """The first empty slot of this floor is never the nearest, which the shortlist offers."""
    env = make("AtticSwap", view="shortlist", size=(60, 1), access=[(30, 0)], boxes=58)
    cells = [(x, 0) for x in range(60) if x not in (0, 20)]
    options = {"placement": cells, "requests": [(57, 0)]}
    ((chain, _),) = play(env, READERS["state"], options=options)
    assert chain == [(59, 0), (30, 0), (20, 0)]
