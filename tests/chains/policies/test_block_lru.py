import numpy as np
import pytest

import whenv
from episodes import CHAIN_IDS, make, mean_cost, placement, play


def test_block_lru_a_plays_the_worked_example():
    boxes = placement("""
        13 14 15 16 17 18  -
         6  7  8  9 10 11 12
         0  1  2  3  4  5  -""")
    env = make("AtticSwap", size=(7, 3), access=[(1, 1)], boxes=19)
    requests = [(box, 0) for box in (12, 12, 4, 8, 7, 18)]
    assert play(env, "block-lru-a", options={"placement": boxes, "requests": requests}) == [
        ([(6, 1), (1, 1), (2, 2), (4, 2), (6, 2)], 11),
        ([(1, 1)], 0),
        ([(4, 0), (1, 1), (1, 2), (4, 0)], 10),
        ([(2, 1), (1, 1), (2, 1)], 2),
        ([(2, 2), (1, 1), (2, 2)], 4),
        ([(5, 2), (1, 1), (0, 2), (3, 2), (5, 2)], 12),
    ]


def test_block_lru_w_plays_the_worked_example():
    boxes = placement("""
        13 14  - 15 16 17
         7  8  9 10 11 12
         1  2  3  4  5  6
         0  -  -  -  -  -""")
    env = make("WarehouseSwap", size=(6, 4), access=[(0, 0), (5, 0)], boxes=18)
    requests = [(3, 1), (4, 0), (9, 1), (1, 0)]
    assert play(env, "block-lru-w", options={"placement": boxes, "requests": requests}) == [
        ([(2, 1), (5, 0)], 4),
        ([(3, 1), (0, 0), (1, 2), (2, 3)], 9),
        ([(2, 2), (5, 0), (5, 2), (5, 3), (2, 2)], 12),
        ([(0, 1), (0, 0), (0, 1)], 2),
    ]


def container(floor, access, k):
    (ax, ay), side = access, 2**k
    if floor.kind == "attic":
        low = side // 2 + 1 if k > 1 else 1
        return [(x, y) for x, y in floor.slots if low <= abs(x - ax) + abs(y - ay) <= side]
    rows = range(side - 1, 2 * side - 1)
    return [(x, y) for x, y in floor.slots if y in rows and x // side == ax // side]


def plain_block_lru(floor, cells, requests):
    """The chains, by the paper's words."""
    at = {tuple(cell): box for box, cell in enumerate(cells.tolist())}
    last = {box: -1 - box for box in at.values()}
    for time, (box, point) in enumerate(requests.tolist()):
        origin, access = next(cell for cell in at if at[cell] == box), floor.access[point]
        chain, last[box] = list(dict.fromkeys([origin, access])), time
        del at[origin]
        for slots in filter(None, (container(floor, access, k) for k in range(1, 8))):
            if chain[-1] not in at:
                break
            x, y = chain[-1]
            free = [(abs(u - x) + abs(v - y), v, u) for u, v in slots if (u, v) not in at]
            chain.append(min(free)[:0:-1] if free else min(slots, key=lambda c: last[at[c]]))
        if chain[-1] in at:
            chain.append(origin)
        for cell in chain[1:] or chain:
            box, at[cell] = at.get(cell), box
        yield chain


@pytest.mark.parametrize("name", CHAIN_IDS)
@pytest.mark.parametrize("seed", range(6))
def test_block_lru_agrees_with_a_plain_model(name, seed):
    rng = np.random.default_rng(seed)
    size = tuple(rng.integers(8, 19, 2).tolist())
    slots = len(make(name, size=size).unwrapped.floor.slots)
    boxes = [slots, slots - 1, slots // 2][seed % 3]
    env = make(name, size=size, boxes=boxes, requests=80)
    chains = [chain for chain, _ in play(env, "block-lru", seed)]
    assert chains == list(plain_block_lru(env.unwrapped.floor, *env.unwrapped.instance))


@pytest.mark.parametrize(("name", "usual"), [("AtticSwap", 8.2), ("AtticSlide", 28.3)])
def test_block_lru_has_its_usual_cost_on_zipf(name, usual):
    env = make(name, requests=2000)
    assert mean_cost(env, "block-lru") == pytest.approx(usual, rel=0.06)


def test_each_variant_says_which_floor_it_needs():
    with pytest.raises(whenv.WhenvError, match="needs one access point, and this floor has 4"):
        whenv.make_policy("block-lru-a", make("WarehouseSwap"))
    with pytest.raises(whenv.WhenvError, match=r"bottom row, and \(5, 5\) is not"):
        whenv.make_policy("block-lru-w", make("AtticSwap"))
