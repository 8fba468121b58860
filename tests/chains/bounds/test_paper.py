"""The instances and weights behind the manual's page on the paper."""

import importlib

import numpy as np
import pytest

import whenv


@pytest.fixture
def paper(monkeypatch, pytestconfig):
    """The benchmarks are not installed, so they are imported from the checkout."""
    monkeypatch.syspath_prepend(pytestconfig.rootpath)
    importlib.import_module("benchmarks.paper.evictions")
    return importlib.import_module("benchmarks.paper")


def test_attic_weight_counts_each_eviction_by_its_container(paper):
    floor = whenv.Floor("attic", "swap", (7, 3), [(1, 1)])
    placement = np.array([cell for cell in floor.slots if cell not in [(6, 0), (6, 2)]])
    case = paper.runs.Case(floor, placement, np.array([(box, 0) for box in (12, 12, 4, 8)]))
    run = paper.runs.play(case, "block-lru")
    assert run.cost == 11 + 0 + 10 + 2
    assert paper.evictions.attic_weight(case, run) == (1 + 2 + 4) + 0 + (1 + 2) + 1


def test_quadtree_weights_count_each_move_up_by_its_level(paper):
    floor = whenv.Floor("warehouse", "swap", (6, 4), [(0, 0), (5, 0)])
    placement = np.array([(0, 0), *(cell for cell in floor.slots[6:] if cell != (2, 3))])
    case = paper.runs.Case(floor, placement, np.array([(3, 1), (4, 0), (9, 1)]))
    run = paper.runs.play(case, "block-lru")
    assert run.cost == 4 + 9 + 12
    assert paper.evictions.quadtree_weight(case, run) == (0 + (2 + 4) + (2 + 4), 1)
    # The two boxes displaced from the access points enter C_1; the other three stay in it.
    assert paper.evictions.simulated_weight(case, run) == 2 * 2 ** (1 + 2)


def test_a_cycle_evicts_from_the_same_containers_on_every_request(paper):
    for case in paper.adversaries.cycles(whenv.Floor("attic", "swap")):
        assert len({len(chain) for chain in paper.runs.play(case, "block-lru").chains}) == 1


@pytest.mark.parametrize("motion", ["swap", "slide"])
def test_shuttle_costs_block_lru_w_more_the_higher_the_floor(paper, motion):
    adversaries, play = paper.adversaries, paper.runs.play
    low, high = (
        adversaries.shuttle(adversaries.hostile_floor("warehouse", motion, side))
        for side in (16, 64)
    )
    assert play(high, "block-lru").cost > 3 * play(low, "block-lru").cost
    assert play(high, adversaries.ToEmptySlot).cost < 1.1 * play(low, adversaries.ToEmptySlot).cost
