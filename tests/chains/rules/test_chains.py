"""The compiled rules of chains, against the plain model and the worked examples."""

import numpy as np
import pytest

import whenv
from chains.model import Chains, replay, swap_cost
from shapes import every_shape, make_bare, random_action


def assert_shows(model, observation, info):
    expected = model.arrays()
    np.testing.assert_array_equal(observation["grid"], expected["grid"])
    np.testing.assert_array_equal(observation["age"], expected["age"])
    np.testing.assert_allclose(observation["heat"], expected["heat"], rtol=1e-4, atol=1e-20)
    if model.draft is not None:
        places = [model.draft.index(cell) if cell in model.draft else -1 for cell in model.cells]
        assert observation["chain"].ravel().tolist() == places
        assert observation["request"][0].tolist() == model.requests[len(model.history)]
        assert info["action_mask"].tolist() == model.mask()


def play_beside_model(env, seed, check_views=True):
    rng = np.random.default_rng(seed)
    observation, info = env.reset(seed=seed)
    model, paid, truncated = Chains(env), 0, False
    while not truncated:
        if check_views:
            assert_shows(model, observation, info)
        action = random_action(rng, env.action_space, info["action_mask"])
        before, legal = dict(model.box_on), model.mask()[action]
        observation, reward, _, truncated, info = env.step(action)
        chain = model.step(action)
        paid += info["cost"]
        assert (info["served"], info["illegal"]) == (chain is not None, not legal)
        assert reward == pytest.approx(env.par * info["served"] - info["cost"])
        if env.floor.motion == "swap":
            assert paid == swap_cost(chain or model.draft)
        if chain is not None:
            assert env.last_chain == chain
            if env.floor.motion == "slide":
                assert_is_plan(model, before, env.last_moves, chain, paid)
            paid = 0
    assert_shows(model, observation, info)


def assert_is_plan(model, before, moves, chain, cost):
    assert replay(model, before, moves) == model.box_on
    assert len(moves) == cost
    entered = [end for _, end in moves if end in model.floor.access]
    assert entered == [cell for cell in chain[1:] if cell in model.floor.access]


@every_shape
def test_random_play_matches_the_model(name, arguments):
    env = make_bare(name, requests=15, **arguments)
    for seed in range(2):
        play_beside_model(env, seed)


@pytest.mark.parametrize("seed", range(40))
def test_slide_plans_replay_on_random_paper_floors(seed):
    rng = np.random.default_rng(seed)
    width, height = rng.integers(5, 34, 2).tolist()
    if seed % 2:
        name, access = "AtticSlide", [(rng.integers(width), rng.integers(height))]
    else:
        name, access = "WarehouseSlide", [(x, 0) for x in rng.permutation(width // 3)[:3] * 3]
    floor = make_bare(name, size=(width, height), access=access).floor
    boxes = max(1, int(len(floor.slots) * rng.choice([0.5, 0.9, 1])))
    env = make_bare(name, floor=floor, boxes=boxes, requests=3, workload="uniform")
    play_beside_model(env, seed, check_views=False)


def test_slide_plans_replay_on_every_random_map_that_is_accepted():
    rng, accepted = np.random.default_rng(0), 0
    while accepted < 60:
        marks = rng.choice(list("o.#"), rng.integers(2, 8, 2), p=[0.35, 0.55, 0.1])
        marks.flat[rng.integers(marks.size, size=2)] = "A"
        try:
            floor = whenv.Floor.from_map("\n".join(map("".join, marks)), "warehouse", "slide")
        except whenv.WhenvError:
            continue
        accepted += 1
        boxes = max(1, len(floor.slots) - accepted % 3)
        env = make_bare("WarehouseSlide", floor=floor, boxes=boxes, requests=10, workload="uniform")
        play_beside_model(env, accepted, check_views=False)


ATTIC = (
    {"name": "AtticSwap", "size": (7, 3), "access": [(1, 1)]},
    "13 14 15 16 17 18 - / 6 7 8 9 10 11 12 / 0 1 2 3 4 5 -",
    [
        ((12, 0), [(6, 1), (1, 1), (2, 2), (4, 2), (6, 2)], 11),
        ((12, 0), [(1, 1)], 0),
        ((4, 0), [(4, 0), (1, 1), (1, 2), (4, 0)], 10),
        ((8, 0), [(2, 1), (1, 1), (2, 1)], 2),
        ((7, 0), [(2, 2), (1, 1), (2, 2)], 4),
        ((18, 0), [(5, 2), (1, 1), (0, 2), (3, 2), (5, 2)], 12),
    ],
)
WAREHOUSE = (
    {"name": "WarehouseSwap", "size": (6, 4), "access": [(0, 0), (5, 0)]},
    "13 14 - 15 16 17 / 7 8 9 10 11 12 / 1 2 3 4 5 6 / 0 - - - - -",
    [
        ((3, 1), [(2, 1), (5, 0)], 4),
        ((4, 0), [(3, 1), (0, 0), (1, 2), (2, 3)], 9),
        ((9, 1), [(2, 2), (5, 0), (5, 2), (5, 3), (2, 2)], 12),
        ((1, 0), [(0, 1), (0, 0), (0, 1)], 2),
    ],
)


@pytest.mark.parametrize(("arguments", "grid", "rows"), [ATTIC, WAREHOUSE])
def test_worked_examples_cost_what_they_say(arguments, grid, rows):
    lines = enumerate(reversed(grid.split("/")))
    cells = {box: (x, y) for y, line in lines for x, box in enumerate(line.split()) if box != "-"}
    env = make_bare(**arguments, boxes=len(cells), strict=True)
    placement = [cells[str(box)] for box in range(len(cells))]
    env.reset(options={"placement": placement, "requests": [request for request, _, _ in rows]})
    for _, chain, cost in rows:
        actions = [env.floor.index(cell) for cell in chain[2:]] or [env.action_space.n - 1]
        assert sum(env.step(action)[4]["cost"] for action in actions) == cost
        assert env.last_chain == chain


@every_shape
def test_the_cost_of_a_whole_chain_is_what_its_steps_cost(name, arguments):
    env, rng, paid = make_bare(name, **arguments), np.random.default_rng(0), 0
    before, info = env.reset(seed=0)
    while env.served < 10:
        seen, _, _, _, info = env.step(random_action(rng, env.action_space, info["action_mask"]))
        paid += info["cost"]
        if info["served"]:
            assert env.floor.chain_cost(before["grid"], env.last_chain) == paid
            before, paid = seen, 0


def test_a_chain_may_visit_every_box():
    env = make_bare("AtticSwap", size=(5, 1), access=[(0, 0)], boxes=5, strict=True)
    env.reset(options={"placement": [(x, 0) for x in range(5)], "requests": [(4, 0)]})
    for action in (1, 2, 3):
        info = env.step(action)[4]
    assert info["action_mask"].tolist() == [0, 0, 0, 0, 1, 1]
    assert env.step(5)[0]["grid"].tolist() == [[4, 0, 1, 2, 3]]


def test_heat_fades_to_zero_and_never_into_slow_denormal_numbers():
    env = make_bare("AtticSwap", size=(2, 1), boxes=2)
    env.reset(seed=0, options={"requests": [(0, 0)] + [(1, 0)] * 120})
    fastest = np.array([env.step(2)[0]["heat"][0] for _ in range(121)])
    assert fastest[-1].min() == 0
    assert fastest[fastest > 0].min() >= np.finfo(np.float32).smallest_normal
