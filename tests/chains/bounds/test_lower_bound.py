"""What each argument of the bound comes to, and where it is tight."""

import gymnasium as gym
import numpy as np
import pytest

import whenv
from chains.bounds.brute import (
    belady_sum,
    best_chains,
    best_single_moves,
    l1,
    random_instance,
    random_map,
)
from whenv.chains.bounds.blocking import least_travel
from whenv.chains.bounds.lower import arguments, by_rings
from whenv.chains.bounds.problem import Problem
from whenv.chains.bounds.rents import bound_at
from whenv.chains.bounds.stays import Stays

ATTIC = whenv.Floor("attic", "swap", (7, 3), [(1, 1)])


def found(floor, placement, requests):
    return arguments(Problem(floor, placement, requests), thorough=False)


def drawn(name, requests=2000):
    env = gym.make(f"whenv/{name}-v0", requests=requests).unwrapped
    env.reset(seed=0)
    return env.floor, env.instance.placement, env.instance.requests.copy()


def test_worked_example_has_the_bound_32():
    placement = [cell for cell in ATTIC.slots if cell not in [(6, 0), (6, 2)]]
    requests = [(box, 0) for box in (12, 12, 4, 8, 7, 18)]
    assert whenv.lower_bound(ATTIC, placement, requests) == 32


@pytest.mark.parametrize("seed", range(12))
def test_rings_equal_belady_run_for_each_ring_alone(seed):
    rng = np.random.default_rng(seed)
    floor = random_map(rng, "swap", (9, 6), slots=30, points=1 + seed % 3)
    instance = random_instance(rng, floor, rng.integers(10, 31), requests=150)
    expected = belady_sum(floor, *instance, lambda cell: min(l1(cell, at) for at in floor.access))
    assert by_rings(Problem(floor, *instance)) == expected


def test_hull_is_above_rows_plus_horizontal_travel():
    floor = whenv.Floor("warehouse", "swap")
    placement, requests = random_instance(np.random.default_rng(0), floor, 216, 400)
    columns, plain = [x for x, _ in placement], 0
    for box, point in requests:
        plain += abs(columns[box] - floor.access[point][0])
        columns[box] = floor.access[point][0]
    plain += belady_sum(floor, placement, requests, lambda cell: cell[1])
    assert found(floor, placement, requests)["hull"] > plain


def test_a_box_that_makes_way_for_another_pays_to_step_aside():
    floor = whenv.Floor("warehouse", "swap", (4, 1), [(0, 0), (3, 0)])
    instance = [(0, 0), (1, 0), (3, 0)], [(2, 1), *[(0, 0), (1, 0)] * 10]
    assert whenv.optimum(floor, *instance) == 19 * 2
    assert found(floor, *instance)["hull"] >= 17 * 2


def test_rents_of_zero_leave_the_distances_between_requests():
    floor = whenv.Floor("warehouse", "swap", (6, 4), [(0, 0), (5, 0)])
    problem = Problem(floor, [(2, 3), (4, 1)], [(0, 0), (1, 0), (0, 1), (0, 1)])
    stays = Stays(problem, least_travel(problem))
    assert bound_at(stays, np.zeros(24)) == 5 + 5 + 5 + 0


def test_rents_win_when_one_access_point_is_busier_than_the_rest():
    floor, placement, requests = drawn("WarehouseSlide")
    requests[np.arange(2000) % 5 < 3, 1] = 0
    bounds = found(floor, placement, requests)
    assert bounds["rents"] > 1.02 * max(bounds["hull"], bounds["rings"])
    assert whenv.lower_bound(floor, placement, requests) == bounds["periods"]
    assert bounds["periods"] > 1.01 * bounds["rents"]


def test_the_thorough_bound_is_higher():
    instance = drawn("WarehouseSlide", requests=150)
    assert whenv.lower_bound(*instance, thorough=True) > whenv.lower_bound(*instance)


def test_a_box_that_no_access_point_can_hold_makes_a_detour():
    floor = whenv.Floor.from_map("o...\nA..A", "warehouse", "swap")
    placement, there_and_on = [(0, 0), (3, 0), (0, 1)], [(0, 0), (0, 1)]
    # It can wait on the left while the right is in use, and then on the right.
    for between, travel in [([(1, 1), (2, 0)], 3), ([(2, 0), (1, 1)], 5)]:
        requests = [there_and_on[0], *between, there_and_on[1]]
        assert least_travel(Problem(floor, placement, requests))[0] == travel


def test_links_go_round_an_access_point_that_single_moves_cross():
    floor = whenv.Floor.from_map(".......\n.......\n.A.A.A.", "warehouse", "slide")
    instance = [(1, 0)], [(0, 0), (0, 2)]
    assert whenv.lower_bound(floor, *instance) == whenv.optimum(floor, *instance) == 6
    assert whenv.lower_bound(floor, *instance, single_moves=True) == 4


def test_the_side_on_which_the_planner_leaves_a_box_counts(monkeypatch):
    instance = drawn("AtticSlide")
    with_links = whenv.lower_bound(*instance)
    monkeypatch.setattr(Problem, "graph", None)
    assert with_links > 1.02 * whenv.lower_bound(*instance)


def test_passing_makes_the_bound_exact_for_two_boxes_under_slide():
    floor = whenv.Floor("attic", "slide", (7, 7))
    instance = [(3, 3), (3, 5)], [(1, 0), (0, 0)] * 3
    assert whenv.lower_bound(floor, *instance) == best_chains(floor, *instance) == 6 * 8
    assert whenv.lower_bound(floor, *instance, single_moves=True) == 6 * 4


def test_a_box_passes_nothing_on_its_way_to_an_empty_access_point():
    floor = whenv.Floor("attic", "slide", (7, 7))
    assert whenv.lower_bound(floor, [(3, 5)], [(0, 0)]) == 2


@pytest.mark.parametrize(("motion", "travel"), [("swap", 2), ("slide", 6)])
def test_walls_count_under_slide_only(motion, travel):
    floor = whenv.Floor.from_map(".....\n.....\n..#..\n.A#o.\n..#..", "attic", motion)
    assert whenv.lower_bound(floor, [(3, 1)], [(0, 0)]) == travel


def test_one_swap_carries_two_boxes():
    instance = [(1, 1), (6, 1)], [(1, 0)]
    full = whenv.Floor.from_map(".......\n.A....o\n.......", "attic", "swap")
    assert whenv.lower_bound(full, *instance) == 10
    assert whenv.lower_bound(full, *instance, single_moves=True) == 5
    assert best_single_moves(full, *instance) == 5


def test_access_points_that_no_request_names_are_plain_slots():
    placement, requests = random_instance(np.random.default_rng(0), ATTIC, 19, 50)
    several = whenv.Floor.from_map("ooooooA\noAooooo\nooooooo", "warehouse", "swap")
    assert whenv.lower_bound(several, placement, requests) == whenv.lower_bound(
        ATTIC, placement, requests
    )


def test_a_very_large_floor_still_has_a_bound():
    floor = whenv.Floor("warehouse", "swap", (400, 400))
    placement, requests = random_instance(np.random.default_rng(0), floor, 140_000, 50)
    fetches = sum(l1(placement[box], floor.access[point]) for box, point in requests)
    assert whenv.lower_bound(floor, placement, requests) >= fetches


@pytest.mark.parametrize("motion", ["swap", "slide"])
def test_nothing_to_move_costs_nothing(motion):
    floor = whenv.Floor.from_map("A", "attic", motion)
    assert whenv.lower_bound(floor, [(0, 0)], [(0, 0)] * 3) == 0
    assert whenv.lower_bound(floor, [(0, 0)], []) == 0


@pytest.mark.parametrize("function", [whenv.lower_bound, whenv.optimum])
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("AtticSwap", [(0, 0)], [(0, 0)]), "not a floor"),
        ((ATTIC, [(9, 0)], [(0, 0)]), "off this 7x3 floor"),
        ((ATTIC, [(0, 0)], [(1, 0)]), "names box 1"),
        ((ATTIC, [(0, 0)], [(0, 1)]), "names access point 1"),
    ],
)
def test_bad_input_names_its_cause(function, arguments, cause):
    with pytest.raises(whenv.WhenvError, match=cause):
        function(*arguments)
