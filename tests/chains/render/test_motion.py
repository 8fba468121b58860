"""Boxes move as the rules say, and players stay level."""

import itertools

import numpy as np
import pytest

from render.stage import player
from whenv.chains.family import CHAINS
from whenv.core.registry import ids_of, short_name
from whenv.playback.race import Race


def positions(scene):
    y, x = np.divmod(scene.where, scene.snapshot.floor.width)
    places = x + 1j * y
    for flight in scene.flights:
        places[flight.box] = flight.place
    return places


def film(race, seconds=0.02):
    """The first player's scenes, from start to end."""
    yield race.scenes[0]
    while not race.over:
        race.advance(seconds)
        yield race.scenes[0]


@pytest.mark.parametrize("name", [short_name(env_id) for env_id in ids_of(CHAINS)])
def test_no_box_jumps_on_its_way_to_the_final_placement(name):
    solo = player(name, size=(9, 7), requests=5)
    path = np.array([positions(scene) for scene in film(Race([solo]))])
    assert 0 < abs(np.diff(path, axis=0)).max() < 0.75
    where = solo.simulation.state.where[0]
    assert path[-1].tolist() == [complex(*cell) for cell in solo.now.floor.cells(where)]


@pytest.mark.parametrize("name", ["WarehouseSlide", "AtticSlideMoves"])
def test_sliding_boxes_never_overlap_and_travel_as_far_as_they_were_charged(name):
    solo = player(name, requests=4, workload="uniform")
    scenes = list(film(Race([solo])))
    path = np.array([positions(scene) for scene in scenes])
    for scene, places in zip(scenes, path, strict=True):
        for flight in scene.flights:
            assert flight.lift == 0
            assert abs(np.delete(places, flight.box) - flight.place).min() > 0.999
    moves = np.diff(path, axis=0)
    assert (abs(moves.real) + abs(moves.imag)).sum() == pytest.approx(solo.now.spent, rel=0.03)


def test_under_swap_the_boxes_of_the_chain_are_lifted_in_turn():
    solo = player("AtticSwap", requests=1, boxes=120)
    grid, lifted = solo.observation["grid"], []
    for scene in film(Race([solo])):
        lifted += [f.box for f in scene.flights if f.lift > 0.5 and f.box not in lifted]
    assert len(lifted) > 2
    assert lifted == [grid[y, x] for x, y in solo.env.unwrapped.last_chain[:-1]]


def test_players_start_each_request_together():
    race = Race([player("AtticSwap", name, requests=8) for name in ("direct", "random")])
    served = set()
    while not race.over:
        race.advance(0.1)
        first, second = race.scenes
        assert first.wanted == second.wanted
        served.add(first.snapshot.served)
    assert served == set(range(9))


def test_the_speed_does_not_change_the_outcome():
    races = [Race([player("WarehouseSwap", "random", requests=6)]) for _ in range(2)]
    slow, fast = (list(film(*each))[-1] for each in zip(races, (0.05, 1000), strict=True))
    assert np.array_equal(slow.where, fast.where)
    assert slow.snapshot.spent == fast.snapshot.spent > 0


def test_one_step_adds_one_link():
    solo = player("AtticSwap", requests=1, boxes=120)
    race, drafts = Race([solo]), []
    while not race.over:
        race.advance_one_step(100)
        drafts.append(len(solo.now.draft or solo.now.last))
    assert len(drafts) > 2
    assert all(b == a + 1 for a, b in itertools.pairwise(drafts))


def test_skipped_requests_count_like_those_that_are_seen():
    seen, skipping = player("AtticSwap", requests=12), player("AtticSwap", requests=12)
    skipping.skip(10, lambda: None)
    assert skipping.now.served == 10
    for each in (seen, skipping):
        Race([each]).advance(1000)
    assert seen.now.spent == skipping.now.spent
