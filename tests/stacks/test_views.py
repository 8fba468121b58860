import copy

import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence

from stacks.yards import FLOORS, any_legal, make, random_options
from whenv import StackFloor, WhenvError
from whenv.stacks.rules.shortlist import FEATURES, ROWS
from whenv.stacks.rules.shown import DEMAND_COLUMNS, LOT_COLUMNS
from whenv.stacks.workloads import Stays

BAY = StackFloor.bay(3, 4)
YARD = StackFloor("\n".join(["o" * 12] * 6 + ["I" + "#" * 10 + "O"]), levels=4, reach="top")


def facts(observation, stack, position):
    lot = observation["stock"][stack, position]
    values = [*observation["lots"][lot].tolist(), *observation["demand"][lot].tolist()]
    return dict(zip(LOT_COLUMNS + DEMAND_COLUMNS, values, strict=True))


def test_a_box_is_shown_with_what_was_seen_of_its_item():
    # Lots 0, 1 and 2 are of one item. Of two departures, the second took the newer lot.
    history = [(0, 0, 1), (1, 0, 1), (1, 0, 1), (0, 0, -1), (2, 0, 1), (2, 0, 1), (2, 0, -1)]
    lots = [(7, 1, -1, -1), (7, 1, -1, -1), (7, 2, 30, 0), (9, 1, -1, -1)]
    options = {"stock": [[1, 1], [2], []], "requests": [(3, 0, 1)], "lots": lots}
    observation, _ = make(floor=BAY).reset(options=options | {"history": history})
    assert observation["stock"][:, :2].tolist() == [[1, 1], [2, -1], [-1, -1]]
    assert observation["request"].tolist() == [[0, 0, 1]]
    assert (observation["clock"].tolist(), observation["exits"].tolist()) == ([0, 7], [2])
    stays = np.log([1 + 3, 1 + 1])
    assert facts(observation, 1, 0) == pytest.approx(
        {
            **{"item": 1, "size": 2, "due": 30, "dock": 0, "boxes": 1, "age": 2, "ahead": 1},
            **{"boxes to come": 0, "item's boxes": 3, "item's departures": 2},
            **{"item's idle time": 1, "item's last dock": 0},
            **{
                name: np.exp(-4 / (scale * 12)) + np.exp(-1 / (scale * 12))
                for name, scale in (("fast heat", 0.25), ("heat", 2), ("slow heat", 16))
            },
            **{"held": 3 + 6 + 5 + 3 + 1, "in turn": 0.5, "same dock": 0.5},
            **{"log stay": stays.mean(), "variance of log stay": stays.var()},
        },
        rel=1e-5,
    )


@pytest.mark.parametrize("view", ["state", "shortlist"])
@pytest.mark.parametrize("lookahead", [0, 3])
def test_changing_the_unseen_future_changes_no_observation_or_reward(view, lookahead):
    floor, rng, shared = FLOORS[0], np.random.default_rng(1), 30
    options = random_options(floor, rng)
    # Another future, with other lots, and with all lots and items under other numbers.
    count = len(options["lots"])
    other = {
        "stock": [[lot + 5 for lot in lots] for lots in options["stock"]],
        "requests": [(lot + 5, *rest) for lot, *rest in options["requests"][:shared]]
        + [(lot % 5, 0, 1) for lot in range(50)],
        "lots": [(0, 1, 3, -1)] * 5 + [(90 - item, *rest) for item, *rest in options["lots"]],
    }
    assert len(other["lots"]) == count + 5
    envs = [make(floor=floor, view=view, lookahead=lookahead, reward="shaped") for _ in range(2)]
    first, second = envs[0].reset(options=options), envs[1].reset(options=other)
    while envs[0].served < shared - lookahead:
        assert data_equivalence(first, second, exact=True)
        action = any_legal(envs[0], rng)
        first, second = (env.step(action) for env in envs)
    assert not data_equivalence(first[0], second[0])


@pytest.mark.parametrize(
    "arguments",
    [
        {"workload": "lots", "lookahead": 5},
        {"workload": "returns", "floor": YARD, "fill": 0.5},
        {"workload": Stays(sizes=(1, 2), due_noise=0.2), "floor": FLOORS[2], "fill": 1},
    ],
)
def test_an_observation_holds_all_that_the_shortlist_and_the_mask_need(arguments):
    env, rng = make(**arguments, requests=150), np.random.default_rng(0)
    listing, loaded = (make(**arguments, requests=150, view="shortlist") for _ in range(2))
    (observation, _), (rows, _), over = env.reset(seed=3), listing.reset(seed=3), False
    while not over:
        assert observation in env.observation_space
        assert rows in listing.observation_space
        loaded.simulation.load(observation)
        assert np.array_equal(loaded.view.observe_one(0), rows)
        assert np.array_equal(loaded.simulation.state.mask, env.simulation.state.mask)
        assert data_equivalence(loaded.present[0], observation, exact=True)
        row = rng.integers(ROWS)
        observation, _, _, over, info = env.step(listing.view.rows[0, row])
        rows = listing.step(row)[0]
        assert not info["illegal"]


def test_a_damaged_observation_is_refused_or_harmless():
    env, loaded, rng = make(floor=FLOORS[2]), make(floor=FLOORS[2]), np.random.default_rng(0)
    observation, _ = env.reset(options=random_options(FLOORS[2], rng, 400))
    refused = 0
    for _ in range(400):
        damaged = copy.deepcopy(observation)
        key = rng.choice(list(damaged))
        array = damaged[key] = np.array(damaged[key])
        array.flat[rng.integers(min(array.size, 40))] = rng.choice([-7, -1, 0, 2, 50, 2**31 - 1])
        try:
            loaded.simulation.load(damaged)
            assert loaded.simulation.state.mask.any()
        except WhenvError:
            refused += 1
        observation = env.step(any_legal(env, rng))[0]
    assert 100 < refused < 400


def test_the_shortlist_gives_facts_nearest_first():
    lots = [(0, 1, 10, -1), (1, 1, 400, -1), (2, 1, 100, -1)]
    env = make(floor=StackFloor.bay(4, 2), view="shortlist")
    options = {"stock": [[0, 0], [0], [1], []], "requests": [(2, 0, 1)], "lots": lots}
    rows = dict(zip(FEATURES, env.reset(options=options)[0].T, strict=True))
    assert env.view.rows[0].tolist() == [1, 2, 3] * 8
    assert rows["way"][:3] * 3 == pytest.approx([2, 3, 5])  # The mean way is 3.
    assert rows["detour"][:3] * 3 == pytest.approx([0, 2, 6])
    assert rows["is empty"][:3].tolist() == [0, 0, 1]
    assert rows["outstays the soonest"][:3].round(1) == pytest.approx([1, 0.1, 0])


def test_on_a_large_floor_the_shortlist_keeps_far_stacks_that_matter():
    stock = [[0] for _ in YARD.stacks]
    stock[-1], stock[-2], stock[-3] = [1], [], [2]
    lots = [(0, 1, 1, -1), (1, 1, 50, -1), (2, 1, 60, -1)]
    env = make(floor=YARD, view="shortlist")
    rows, _ = env.reset(options={"stock": stock, "requests": [(1, 0, 1)], "lots": lots})
    assert len(set(env.view.rows[0])) == ROWS
    assert {0, 69, 70, 71} <= set(env.view.rows[0])
    assert (np.diff(rows[:, FEATURES.index("way")]) >= 0).all()


def test_a_lot_is_expected_to_be_as_large_as_the_one_before_it():
    env = make(floor=StackFloor.bay(4, 4))
    requests = [(0, 0, 1)] * 3 + [(0, 0, -1)] * 3 + [(1, 0, 1)] * 4
    observation, _ = env.reset(options={"requests": requests, "lots": [(0, 1, -1, -1)] * 2})
    awaited = []
    for _ in requests:
        awaited.append(observation["lots"][0, LOT_COLUMNS.index("boxes to come")])
        observation = env.step(0)[0]
    assert awaited == [0] * 6 + [2, 1, 0, 0]
