import copy
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

import whenv
from stacks.model import Model
from stacks.tiny import FIXED, SEEDS, bay_problem, play, stored_bays, tiny
from stacks.yards import make
from whenv import StackFloor, WhenvError
from whenv.stacks.bounds import exact, turnover
from whenv.stacks.bounds.stays import pair_stays

MOVES = {"lift": 1, "travel": 0}


def solve(function, floor, options, prices):
    return function(floor, options["stock"], options["requests"], options["lots"], **prices)


@cache
def tiny_optimum(seed):
    return solve(whenv.optimum, *tiny(seed))


def brute_force(model, known):
    if model.served == len(model.requests):
        return 0
    key = model.served, model.source, str(model.stock)
    if key not in known:
        costs = []
        for action in model.legal():
            after = copy.copy(model)
            after.stock, after.overflow = [*map(list, model.stock)], model.overflow.copy()
            costs.append(after.step(action) + brute_force(after, known))
        known[key] = min(costs)
    return known[key]


def test_the_optimum_is_the_least_cost_of_all_actions_in_the_plain_model():
    for seed in SEEDS:
        floor, options, prices = tiny(seed)
        least = brute_force(Model(floor, **options, **prices), {})
        assert tiny_optimum(seed) == pytest.approx(least), seed


def test_the_bound_is_never_above_the_optimum_and_often_meets_it():
    gaps = np.array([tiny_optimum(seed) - solve(whenv.lower_bound, *tiny(seed)) for seed in SEEDS])
    assert gaps.min() > -1e-9
    assert (gaps < 1e-9).sum() >= 15


@pytest.mark.parametrize("name", FIXED)
def test_no_policy_beats_the_optimum(name):
    relocating = overflowing = 0
    for seed in SEEDS[:60]:
        floor, options, prices = tiny(seed)
        env = make(floor=floor, strict=True, **prices)
        assert play(name, env, options=options) > tiny_optimum(seed) - 1e-9, seed
        relocating += env.simulation.state.progress["relocations"][0] > 0
        overflowing += env.simulation.state.progress["overflows"][0] > 0
    assert min(relocating, overflowing) >= 5


def test_the_optimum_has_the_proven_relocations_on_bays_of_up_to_16_boxes():
    bays = [bay for bay in stored_bays() if sum(map(len, bay["stock"])) <= 16]
    assert len(bays) == 60
    for bay in bays:
        floor, stock, requests = bay_problem(bay)
        assert whenv.optimum(floor, stock, requests, **MOVES) == len(requests) + bay["relocations"]


def test_a_box_is_relocated_if_the_lot_behind_it_runs_out_before_its_own_is_wanted():
    def relocations(stock, *lots):
        requests = [(lot, 0, -1) for lot in lots]
        return whenv.lower_bound(StackFloor.bay(3, 4), stock, requests, **MOVES) - len(lots)

    assert relocations([[0, 2, 1], [], []], 0, 1, 2) == 2
    assert relocations([[0, 1], [], []], 0) == 1  # Lot 1 never leaves.
    assert relocations([[0, 1], [0], []], 0, 1, 0) == 0  # The other box of lot 0 can go first.
    assert relocations([[0, 1], [0], []], 0, 0, 1) == 1


def test_boxes_that_overlap_cannot_all_have_the_nearest_place():
    floor, comes, goes = StackFloor.bay(3, 1), (0, 0, 1), (0, 0, -1)
    assert whenv.lower_bound(floor, None, [comes, goes] * 3, lift=0) == 2 * (1 + 1 + 1)
    assert whenv.lower_bound(floor, None, [comes] * 3 + [goes] * 3, lift=0) == 2 * (1 + 2 + 3)


def test_routes_compete_only_for_the_places_that_they_share():
    floor = StackFloor("AooooooA", reach="top")
    comes = [(0, 0, 1), (1, 0, 1), (2, 1, 1), (3, 1, 1)]
    requests = comes + [(lot, dock, -1) for lot, dock, _ in comes]
    assert whenv.lower_bound(floor, None, requests, lift=0) == 2 * 2 * (1 + 2)


def test_the_bound_lets_a_policy_choose_which_box_of_a_lot_goes_to_which_dock():
    floor = StackFloor("AooooooA", reach="top")
    requests = [(0, 0, 1), (0, 1, 1), (0, 0, -1), (0, 1, -1)]
    assert whenv.lower_bound(floor, None, requests, lift=0) == 4  # Last in, first out travels 14.


def test_the_most_stays_in_k_places_are_those_of_the_best_pairing_and_set():
    rng = np.random.default_rng(0)
    for _ in range(40):
        directions = rng.permutation([1, -1] * 4)
        opening = max(0, -directions.cumsum().min())
        requests = np.array([(0, 0, direction) for direction in directions], np.int32)[:6]
        starts = [-1] * opening + np.flatnonzero(requests[:, 2] == 1).tolist()
        ends = np.flatnonzero(requests[:, 2] == -1).tolist()
        ends += [len(requests)] * (len(starts) - len(ends))
        most = np.zeros(4, int)
        for order in set(permutations(ends)):
            spans = [range(start, end) for start, end in zip(starts, order, strict=True)]
            for count in range(len(spans) + 1 if all(spans) else 0):
                for chosen in combinations(spans, count):
                    overlap = max(sum(time in span for span in chosen) for time in range(-1, 6))
                    most[overlap:] = np.maximum(most[overlap:], count)
        stays = pair_stays(np.zeros(opening, int), requests, 1)
        assert turnover.turnover(stays, 3)[0].tolist() == most.tolist()


def test_counting_the_stays_for_fewer_k_only_lowers_the_bound(monkeypatch):
    env = make(workload="stays", requests=1000)
    env.reset(seed=0)
    full = whenv.lower_bound(env.floor, *env.instance)
    monkeypatch.setattr(turnover, "_MOST_COUNTS", 20)
    assert 0.9 * full < whenv.lower_bound(env.floor, *env.instance) < full


@pytest.mark.parametrize(
    ("floor", "arrivals", "cause"),
    [
        (StackFloor.bay(13, 2), 1, "13 stacks"),
        (StackFloor.bay(2, 20), 25, "25 boxes"),
        (StackFloor.bay(2, 2), 1001, "1,001 requests"),
        (StackFloor.bay(6, 4), 12, "ways to place its boxes"),
    ],
)
def test_the_optimum_refuses_a_large_instance_before_it_searches(
    floor, arrivals, cause, monkeypatch
):
    monkeypatch.delattr(exact._Search, "least_cost")
    with pytest.raises(WhenvError, match=f"{cause}.*lower_bound"):
        whenv.optimum(floor, None, [(lot, 0, 1) for lot in range(arrivals)])


def test_the_optimum_gives_up_if_the_search_outgrows_its_estimate(monkeypatch):
    monkeypatch.setattr(exact, "MAX_STATES", 5)
    with pytest.raises(WhenvError, match="over 5 states"):
        whenv.optimum(StackFloor.bay(3, 3), None, [(lot, 0, 1) for lot in range(4)])


@pytest.mark.parametrize("function", [whenv.lower_bound, whenv.optimum])
def test_bad_input_is_named(function):
    bay, attic = StackFloor.bay(2, 2), whenv.Floor("attic", "swap", (3, 1))
    with pytest.raises(WhenvError, match="cannot leave before it arrives"):
        function(bay, None, [(0, 0, -1)])
    with pytest.raises(WhenvError, match="travel=-1"):
        function(bay, None, [(0, 0, 1)], travel=-1)
    with pytest.raises(WhenvError, match="for a StackFloor"):
        function(attic, [(0, 0)], [(0, 0)], lift=1)


def test_the_options_of_chains_are_refused_on_stacks():
    with pytest.raises(WhenvError, match="for chains"):
        whenv.lower_bound(StackFloor.bay(2, 2), None, [(0, 0, 1)], thorough=True)
