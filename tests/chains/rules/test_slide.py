"""Slide plans that were worked out on paper, and their ties."""

import numpy as np
import pytest

import whenv
from chains.model import Warehouse, shortest_carry
from shapes import make_bare
from whenv.chains.floor import chain_floor
from whenv.chains.rules import tables
from whenv.chains.rules.links import fetch
from whenv.chains.rules.slide import put_in, take_out


def plan(floor, placement, *links):
    """The step costs and unit moves of the chain that fetches box 0."""
    env = make_bare("AtticSlide", floor=floor, boxes=len(placement), strict=True)
    env.reset(options={"placement": placement, "requests": [(0, 0)]})
    actions = [env.floor.index(cell) for cell in links] or [env.action_space.n - 1]
    return [env.step(action)[4]["cost"] for action in actions], env.last_moves


def path(*cells):
    return [(cells[at], cells[at + 1]) for at in range(len(cells) - 1)]


DEEP = """
    ##o####
    ##o####
    ......A
    ####.##
"""


def test_an_empty_slot_in_the_shaft_needs_no_digging():
    straight = path((2, 3), (2, 2), (2, 1), (3, 1), (4, 1), (5, 1), (6, 1))
    assert plan(DEEP, [(2, 3)]) == ([6], straight)


def test_a_box_in_the_way_is_parked_and_put_back():
    costs, moves = plan(DEEP, [(2, 3), (2, 2)])
    assert moves == [
        *path((2, 2), (2, 1), (1, 1)),
        *path((2, 3), (2, 2), (2, 1), (3, 1)),
        *path((1, 1), (2, 1), (2, 2)),
        *path((3, 1), (4, 1), (5, 1), (6, 1)),
    ]
    assert costs == [10]


def test_the_carried_box_waits_beside_the_door_while_the_occupant_comes_out():
    costs, moves = plan("#A#o#\n.....", [(3, 1), (1, 1)])
    assert moves == [
        *path((3, 1), (3, 0), (2, 0)),
        *path((1, 1), (1, 0), (0, 0)),
        *path((2, 0), (1, 0), (1, 1)),
        *path((0, 0), (1, 0), (2, 0), (3, 0), (3, 1)),
    ]
    assert costs == [10]


def test_each_step_pays_for_its_own_link():
    placement = [(5, 1), (1, 1), (3, 1)]
    costs, moves = plan("#A#o#o#\n.......", placement, (3, 1), (5, 1))
    fetch, second, closing = 4 + 2 + 2, 2 + 2 + 2, 2
    assert costs == [fetch + second, closing]
    assert len(moves) == sum(costs)


def test_ties_go_up_then_right_then_down_then_left():
    _, moves = plan(".....\n.o#A.\n.....", [(1, 1)])
    assert moves == path((1, 1), (1, 2), (2, 2), (3, 2), (3, 1))
    _, moves = plan("#..A\no..#", [(0, 0)])
    assert moves == path((0, 0), (1, 0), (1, 1), (2, 1), (3, 1))


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("AtticSlide", {"size": (16, 13), "access": [(4, 5)]}),
        ("WarehouseSlide", {"size": (17, 12)}),
    ],
)
def test_a_lone_box_takes_the_shortest_way_by_the_best_doors(name, arguments):
    env = make_bare(name, boxes=1, **arguments)
    point = len(env.floor.access) - 1
    for slot in set(env.floor.slots) - {env.floor.access[point]}:
        env.reset(options={"placement": [slot], "requests": [(0, point)]})
        cost = env.step(env.action_space.n - 1)[4]["cost"]
        assert cost == shortest_carry(Warehouse(env), slot, env.floor.access[point])


def test_a_route_cache_that_overflows_gives_the_same_plans(monkeypatch):
    roomy = make_bare("WarehouseSlide")
    roomy.reset(seed=0)
    monkeypatch.setattr(tables, "_ROUTE_BUDGET", 500)
    cramped = make_bare("WarehouseSlide")
    cramped.reset(seed=0)
    assert len(cramped.simulation.tables.routes.distances) == 2
    for action in np.random.default_rng(0).integers(roomy.action_space.n, size=300):
        assert cramped.step(action)[1] == roomy.step(action)[1]
        assert cramped.last_moves == roomy.last_moves


@pytest.mark.parametrize("size", [(21, 21), (140, 140)])
def test_a_remembered_first_link_is_the_one_that_would_be_planned(size):
    """The larger floor has shafts with more cells than a key has bits."""
    floor, rng = whenv.Floor("warehouse", "slide", size), np.random.default_rng(0)
    tables, ground = chain_floor(floor).tables(), floor.ground.ravel()
    deepest = np.argsort(chain_floor(floor).digging)[-3:]
    for _ in range(3000):
        grid = np.where((ground == -1) & (rng.random(len(ground)) < 0.8), 0, ground)
        origin, access = int(rng.choice(deepest)), int(rng.choice(floor.access_indices))
        digging, stand = take_out(tables, grid, origin, access, None)
        carrying, stand = put_in(tables, grid, origin, stand, access, None)
        assert fetch(tables, grid, origin, access, None) == (digging + carrying, stand)
