import numpy as np
import pytest

import whenv
from chains.bounds.brute import best_chains, make_env, play, random_instance, random_map

POLICIES = ["block-lru", "random", "direct", "nearest", "recency", "frequency", "clairvoyant"]
TINY = {
    "attic": whenv.Floor("attic", "swap", (3, 2)),
    "warehouse": whenv.Floor("warehouse", "swap", (3, 2), [(0, 0), (2, 0)]),
    "slide attic": whenv.Floor.from_map(".....\n.ooo.\n.oo..\n.....\n..A..", "attic", "slide"),
    "slide warehouse": whenv.Floor.from_map(".oo..\n.oo..\n.....\n.A.A.", "warehouse", "slide"),
}


@pytest.mark.parametrize("motion", ["swap", "slide"])
@pytest.mark.parametrize("seed", range(30))
def test_optimum_equals_brute_force_on_any_map(seed, motion):
    rng = np.random.default_rng(seed)
    floor = random_map(rng, motion, (4, 4), slots=5, points=1 + seed % 3, walls=2)
    instance = random_instance(rng, floor, boxes=1 + seed % 5, requests=7)
    assert whenv.optimum(floor, *instance) == best_chains(floor, *instance)


@pytest.mark.parametrize("kind", TINY)
@pytest.mark.parametrize("name", POLICIES)
def test_optimum_lies_between_the_bound_and_each_policy(kind, name):
    floor = TINY[kind]
    if name == "block-lru" and floor.motion == "slide":  # It needs the paper's layout.
        floor = whenv.Floor(floor.kind, "slide", (7, 7) if floor.kind == "attic" else (7, 4))
    env = make_env(
        floor, boxes=4 if floor.motion == "slide" else 5, requests=15, workload="uniform"
    )
    for seed in range(5):
        cost, instance = play(env, name, seed), env.unwrapped.instance
        assert whenv.lower_bound(floor, *instance) <= whenv.optimum(floor, *instance) <= cost


def test_optimum_takes_a_longer_chain_to_keep_a_wanted_box_near():
    # Box 0 steps aside onto box 1's slot, and box 1 goes to the far end in its place.
    floor = whenv.Floor("attic", "swap", (4, 1), [(0, 0)])
    assert whenv.optimum(floor, floor.slots, [(3, 0), (0, 0)]) == 6 + 2


def test_no_requests_cost_nothing():
    assert whenv.optimum(TINY["attic"], [(0, 0)], []) == 0


def test_optimum_pays_for_digging_under_slide():
    floor = whenv.Floor.from_map("#o#..\n#o#..\n.....\n..A..", "attic", "slide")
    assert whenv.optimum(floor, [(1, 3)], [(0, 0)]) == 4
    assert whenv.optimum(floor, [(1, 3), (1, 2)], [(0, 0)]) >= 4 + 4


def test_optimum_refuses_sooner_under_slide():
    floor = whenv.Floor("attic", "slide", (7, 7))
    with pytest.raises(whenv.WhenvError, match="too many for the exact optimum"):
        whenv.optimum(floor, floor.slots[:6], [(0, 0)] * 100)


@pytest.mark.parametrize(
    ("size", "boxes", "requests"),
    [((11, 11), 108, 1), ((512, 512), 200_000, 1), ((100, 100), 3, 1), ((3, 2), 5, 100_000)],
)
def test_optimum_refuses_what_is_too_large(size, boxes, requests):
    floor = whenv.Floor("attic", "swap", size)
    with pytest.raises(whenv.WhenvError, match=r"too many for the exact optimum.*lower_bound"):
        whenv.optimum(floor, floor.slots[:boxes], [(0, 0)] * requests)
