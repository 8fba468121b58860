"""Floors: the paper's layouts, their prices, and bad input."""

import pickle

import gymnasium as gym
import numpy as np
import pytest

from chains.model import l1
from shapes import make_bare
from whenv import Floor, WhenvError
from whenv.chains.floor import chain_floor


@pytest.mark.parametrize(
    ("name", "size", "access", "slots", "boxes"),
    [
        ("AtticSwap", (11, 11), [(5, 5)], 121, 108),
        ("AtticSlide", (21, 21), [(10, 10)], 201, 180),
        ("WarehouseSwap", (16, 15), [(2, 0), (6, 0), (10, 0), (14, 0)], 240, 216),
        ("WarehouseSlide", (25, 16), [(3, 0), (9, 0), (15, 0), (21, 0)], 178, 160),
    ],
)
@pytest.mark.parametrize("suffix", ["", "Moves"])
def test_default_floors(name, suffix, size, access, slots, boxes):
    env = make_bare(name + suffix)
    floor = env.floor
    assert ((floor.width, floor.height), list(floor.access)) == (size, access)
    assert (len(floor.slots), env.settings.boxes) == (slots, boxes)


@pytest.mark.parametrize(("side", "slots"), [(7, 8), (13, 56), (21, 200), (31, 520), (43, 1120)])
def test_slot_counts_of_centred_nicomachus_floors(side, slots):
    assert len(Floor("attic", "slide", (side, side)).slots) == slots + 1


def test_nicomachus_layout_off_centre():
    assert str(Floor("attic", "slide", (14, 9), [(3, 2)])).split() == [
        "..............",
        ".oo.oo.oo.ooo.",
        ".oo.oo.oo.ooo.",
        "..........ooo.",
        ".o.o.o.oo.....",
        ".......oo.ooo.",
        ".o.A.o....ooo.",
        ".......oo.ooo.",
        "..............",
    ]


def test_flattened_layout():
    assert str(Floor("warehouse", "slide", (13, 7), [(3, 0), (9, 0)])).split() == [
        ".............",
        ".oo.oo.oo.oo.",
        ".oo.oo.oo.oo.",
        ".............",
        ".o.o.o.o.o.o.",
        ".............",
        "...A.....A...",
    ]


def test_aisles_layout():
    assert str(Floor.aisles((11, 8), [(5, 0)], depth=2, length=2)).split() == [
        "...........",
        *[".oooo.oooo."] * 2,
        "...........",
        *[".oooo.oooo."] * 2,
        "...........",
        ".....A.....",
    ]


@pytest.mark.parametrize("kind", ["attic", "warehouse"])
def test_every_default_layout_from_3x3_up_works_under_slide(kind):
    for width in range(3, 14):
        for height in range(3, 14):
            floor = Floor(kind, "slide", (width, height))
            assert set(floor.access) <= set(floor.slots)


def test_a_narrow_warehouse_has_fewer_access_points():
    assert Floor("warehouse", "swap", (2, 5)).access == ((0, 0), (1, 0))


def test_index_and_cells_are_inverse():
    floor = Floor("attic", "swap", (5, 3))
    assert floor.index((4, 1)) == 9
    assert [floor.index(cell) for cell in floor.cells(range(15))] == list(range(15))


def test_floors_compare_by_content_and_pickle():
    floor = Floor("warehouse", "slide")
    chain_floor(floor).shared_tables()
    assert {pickle.loads(pickle.dumps(floor)), Floor("warehouse", "slide")} == {floor}
    assert floor != Floor("warehouse", "slide", access=[(3, 0)])


def test_par_under_swap_is_the_mean_round_trip_over_all_slots_and_access_points():
    env = make_bare("WarehouseSwap", size=(7, 4))
    trips = [2 * l1(slot, point) for slot in env.floor.slots for point in env.floor.access]
    assert env.par == pytest.approx(np.mean(trips))


def test_par_under_slide_is_the_mean_cost_of_closing_on_a_full_floor():
    env = make_bare("WarehouseSlide", size=(13, 7), access=[(3, 0), (9, 0)], boxes=24)
    costs = []
    for request in np.ndindex(24, 2):
        env.reset(options={"placement": env.floor.slots, "requests": [request]})
        costs.append(env.step(env.action_space.n - 1)[4]["cost"])
    assert env.par == pytest.approx(np.mean(costs))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("cellar",), "unknown kind 'cellar'.*attic, warehouse"),
        (("attic", "slid"), "did you mean 'slide'"),
        (("attic", "swap", 11), r"not a size: give \(width, height\)"),
        (("attic", "swap", "11x11"), r"not a size: give \(width, height\)"),
        (("attic", "swap", (3, (4, 5))), "height=.* is not a whole number"),
        (("attic", "swap", (0, 5)), "width=0 is out of range"),
        (("attic", "swap", (5, 2.5)), "height=2.5 is not a whole number"),
        (("attic", "swap", (4000, 4000)), "too large: the limit is"),
        (("attic", "swap", (5, 3), [(2, 3)]), r"\(2, 3\) is off this 5x3 floor.*y from 0 to 2"),
        (("attic", "swap", (5, 3), [(-1, 0)]), "is off this 5x3 floor"),
        (("attic", "swap", (5, 3), [(0, 0), (1, 1)]), "an attic has one access point, not 2"),
        (("warehouse", "swap", (5, 3), [(2, 1)]), "off the bottom row: a warehouse needs y = 0"),
        (("warehouse", "swap", (5, 3), [(2, 0), (2, 0)]), r"\(2, 0\) is repeated"),
        (("warehouse", "swap", (5, 3), []), "is not a list of cells"),
        (("warehouse", "swap", (5, 3), [(0.5, 0)]), "is not a list of cells"),
        (("warehouse", "swap", (2000, 1), [(x, 0) for x in range(2000)]), "are too many"),
        (("warehouse", "slide", (9, 1)), "under slide motion the slot at .* cannot be"),
    ],
)
def test_a_bad_floor_is_refused_with_the_cause(arguments, message):
    with pytest.raises(WhenvError, match=message):
        Floor(*arguments)


@pytest.mark.parametrize("name", ["WarehouseSwap", "WarehouseSlide", "Fleet"])
@pytest.mark.parametrize("workload", ["zipf", ["tea", "jam", "oil"] * 3])
def test_a_number_of_access_points_is_spread_along_the_bottom_row(name, workload):
    def access(count):
        return gym.make(f"whenv/{name}-v0", access=count, workload=workload).unwrapped.floor.access

    assert [y for _, y in access(3)] == [0, 0, 0]
    assert np.ptp(np.diff([x for x, _ in access(6)])) <= 1
    for bad in (0, True, 2.5, "4", [1, 2, 3], 5000):
        with pytest.raises(WhenvError, match="access"):
            access(bad)


def test_a_number_of_access_points_must_fit():
    assert Floor("warehouse", access=4) == Floor("warehouse")
    assert Floor("attic", access=1) == Floor("attic")
    with pytest.raises(WhenvError, match="an attic has one access point, not 2"):
        Floor("attic", access=2)
    with pytest.raises(WhenvError, match="6 access points do not fit in a row of 5"):
        Floor("warehouse", size=(5, 5), access=6)
