"""The rules of the four `Moves` ids."""

import numpy as np
import pytest

from chains.model import STEPS, Moves
from shapes import MOVE_NAMES, SHAPES, every_shape, make_bare, random_action


def expected_mask(model, actions):
    if model.is_met():
        return [True] * actions
    if model.floor.motion == "swap":
        return [cell in model.slots for cell in model.cells] * 2
    return [model.move(action) is not None for action in range(actions)]


def slide(env, start, end):
    return env.floor.index(start) * 4 + STEPS.index((end[0] - start[0], end[1] - start[1]))


@every_shape
def test_random_moves_match_the_model(name, arguments):
    env, rng = make_bare(f"{name}Moves", **arguments), np.random.default_rng(0)
    observation, info = env.reset(seed=0)
    model = Moves(env)
    for _ in range(60):
        assert info["action_mask"].tolist() == expected_mask(model, len(info["action_mask"]))
        drafted = np.argsort(observation["chain"].ravel())[-observation["chain"].max() - 1 :]
        assert env.floor.cells(drafted) == model.ends()
        action = random_action(rng, env.action_space, info["action_mask"])
        move = None if model.is_met() else model.move(action)
        observation, reward, _, stalled, info = env.step(action)
        if stalled:
            break
        assert (info["cost"], info["served"], info["illegal"]) == model.step(action)
        assert reward == pytest.approx(env.par * info["served"] - info["cost"])
        assert env.last_moves == ([move] if move else [])
        for key, plane in model.arrays().items():
            np.testing.assert_allclose(observation[key], plane, rtol=1e-4, atol=1e-20)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape.startswith("slide")])
def test_the_plan_of_a_chain_is_legal_as_single_moves_and_costs_the_same(shape):
    name, arguments = SHAPES[shape]
    chains, moves = (
        make_bare(name, **arguments),
        make_bare(f"{name}Moves", strict=True, **arguments),
    )
    moves.reset(seed=1)
    chains.reset(seed=1)
    for _ in range(10):
        expected, _, _, _, info = chains.step(chains.action_space.n - 1)
        steps = [moves.step(slide(moves, *move)) for move in chains.last_moves] or [moves.step(0)]
        assert sum(step[4]["cost"] for step in steps) == info["cost"]
        assert moves.served == chains.served
        np.testing.assert_equal(steps[-1][0], expected)


def test_a_request_waits_until_the_corridors_are_clear():
    env = make_bare("AtticSlideMoves", floor="Aoo\n...\n...", boxes=2)
    env.reset(options={"placement": [(1, 2), (2, 2)], "requests": [(0, 0)]})
    moves = [((2, 2), (2, 1)), ((1, 2), (0, 2)), ((2, 1), (2, 2))]
    assert [env.step(slide(env, *move))[4]["served"] for move in moves] == [False, False, True]


def test_a_box_does_not_slide_round_the_edge_of_the_floor():
    env = make_bare("AtticSlideMoves", floor="...\nA.o", boxes=1)
    env.reset(options={"placement": [(2, 0)], "requests": [(0, 0)]})
    assert np.flatnonzero(env.action_masks()).tolist() == [2 * 4 + 0, 2 * 4 + 3]


def test_one_swap_is_cheaper_than_the_closed_chain_by_its_closing_link():
    instance = {"placement": [(4, 2), (0, 0)], "requests": [(0, 0)]}
    chains, moves = (
        make_bare(name, size=(5, 3), access=[(0, 0)], boxes=2)
        for name in ("AtticSwap", "AtticSwapMoves")
    )
    chains.reset(options=instance)
    moves.reset(options=instance)
    assert (chains.step(15)[4]["cost"], moves.step([0, 14])[4]["cost"]) == (12, 6)


@pytest.mark.parametrize("name", MOVE_NAMES)
def test_a_request_that_is_met_takes_one_free_step_whatever_the_action(name):
    env = make_bare(name, boxes=1, strict=True)
    before, _ = env.reset(options={"placement": env.floor.access[:1], "requests": [(0, 0)] * 9})
    env.action_space.seed(0)
    for _ in range(9):
        after, reward, _, _, info = env.step(env.action_space.sample())
        assert (reward, info["cost"], info["served"], info["illegal"]) == (env.par, 0, True, False)
        np.testing.assert_array_equal(after["grid"], before["grid"])


@pytest.mark.parametrize("name", MOVE_NAMES)
def test_a_stalled_episode_is_truncated_and_pays_for_the_requests_it_left(name):
    arguments = {"floor": "#A#o#\n.....", "boxes": 1}
    env, idle = make_bare(name, **arguments), [0, 0] if "Swap" in name else 0
    costliest = 4 if "Swap" in name else 10
    patience = 2 * (4 if "Swap" in name else costliest)
    env.reset(options={"placement": [(3, 1)], "requests": [(0, 0)] * 7})
    for _ in range(patience):
        _, _, terminated, truncated, info = env.step(idle)
        assert (terminated, truncated, info["cost"], info["illegal"]) == (False, False, 1, True)
    _, reward, terminated, truncated, info = env.step(idle)
    assert (terminated, truncated, info["served"]) == (False, True, False)
    assert info["cost"] == -reward == 1 + 7 * 2 * costliest


def test_serving_a_request_renews_the_patience():
    env = make_bare("AtticSwapMoves", size=(2, 1), access=[(0, 0)], boxes=2)
    env.reset(options={"placement": [(0, 0), (1, 0)], "requests": [(1, 0), (0, 0), (1, 0)]})
    for _ in range(2):
        for action in [[0, 0]] * env.simulation.terms.patience + [[0, 1]]:
            assert env.step(action)[2:4] == (False, False)
    assert env.served == 2
