from collections import Counter

import numpy as np
import pytest

from stacks.model import Model
from stacks.yards import FLOORS, any_legal, make, random_options
from whenv import StackFloor, WhenvError


@pytest.mark.parametrize("number", range(len(FLOORS)))
def test_the_kernels_play_as_the_plain_model_does(number):
    floor, seen = FLOORS[number], Counter()
    for seed in range(12):
        rng = np.random.default_rng([number, seed])
        lift, travel = [(10, 1), (1, 0), (0, 2.5)][seed % 3]
        env, options = make(floor=floor, lift=lift, travel=travel), random_options(floor, rng)
        model = Model(floor, **options, lift=lift, travel=travel)
        observation, info = env.reset(options=options)
        total, over = 0, False
        while not over:
            assert np.flatnonzero(info["action_mask"]).tolist() == model.legal()
            assert observation["choice"] == model.choice
            seen[model.choice, model.legal() == [model.last]] += 1
            action = any_legal(env, rng) if rng.random() < 0.7 else rng.integers(model.last + 1)
            is_legal, before = action in model.legal(), model.served
            cost = model.step(action if is_legal else model.nearest())
            observation, reward, over, truncated, info = env.step(action)
            total += cost

            assert (info["cost"], info["illegal"], truncated) == (cost, not is_legal, False)
            assert info["served"] == model.served - before
            assert reward == pytest.approx(env.par * info["served"] - cost)
            assert env.stock == model.stock
            assert observation["height"].tolist() == list(map(model.height, range(model.last)))
            assert observation["overflow"] == model.overflow.total()
            assert over == (model.served == len(model.requests))
        assert info["cost_per_request"] == pytest.approx(total / model.served)
        assert (env.relocations, env.overflows) == (model.relocations, model.overflows)

        # No box is lost or doubled.
        boxes = Counter(lot for lots in options["stock"] for lot in lots)
        for lot, _, direction in options["requests"]:
            boxes[lot] += direction
        assert +boxes == Counter(lot for lots in env.stock for lot in lots) + model.overflow
    assert all(seen[choice, True] for choice in range(3)), "each choice must meet the overflow"


@pytest.mark.parametrize("floor", FLOORS[:4])
def test_only_front_boxes_move(floor):
    rng, env = np.random.default_rng(0), make(floor=floor)
    env.reset(options=random_options(floor, rng, 200))
    over = False
    while not over:
        before = env.stock
        over = env.step(any_legal(env, rng))[2]
        for old, new in zip(before, env.stock, strict=True):
            shared = min(len(old), len(new))
            assert old[:shared] == new[:shared]
            assert -2 <= len(new) - len(old) <= 1


def test_a_dig_worked_by_hand():
    env = make(floor="#oo#\n#oo#\nI..O", levels=2)
    requests = [(0, 1, -1), (3, 0, 1)]
    lots = [(0, 1, -1, -1), (1, 2, -1, -1), (2, 1, -1, -1), (3, 1, -1, -1)]
    env.reset(options={"stock": [[0, 1], [2]], "requests": requests, "lots": lots})
    assert env.step(0)[4]["cost"] == 0  # Lot 1 is in the way.
    assert env.action_masks().tolist() == [False, True, False]
    # Lot 1 goes 2 out, 1 along and 2 in. Then lot 0 goes 2 out and 2 along.
    info = env.step(1)[4]
    assert (info["cost"], info["served"]) == ((10 + 5) + (10 + 4), True)
    assert env.step(1)[4]["cost"] == 10 + 2 + 1
    assert env.stock == [[], [2, 1, 3]]


def test_counting_moves_is_the_block_relocation_problem():
    env = make(floor=StackFloor.bay(3, 3), travel=0, lift=1)
    env.reset(options={"stock": [[0, 2], [1], []], "requests": [(n, 0, -1) for n in range(3)]})
    assert [env.step(action)[4]["cost"] for action in (0, 2, 1, 2)] == [0, 2, 1, 1]


def test_strict_refuses_an_illegal_action_and_changes_nothing():
    env = make(floor=StackFloor.bay(2, 2), strict=True)
    env.reset(options={"stock": [[0], []], "requests": [(0, 0, -1)]})
    with pytest.raises(WhenvError, match="stack 1 holds no box of the wanted lot"):
        env.step(1)
    with pytest.raises(WhenvError, match="overflow is legal only when no stack is"):
        env.step(2)
    assert env.step(0)[2]


@pytest.mark.parametrize("workload", ["lots", "stays", "returns"])
def test_the_shaped_reward_adds_up_to_the_saving_once_the_floor_is_empty_again(workload):
    drawn = make(workload=workload, requests=200)
    drawn.reset(seed=0)
    arrivals = [row for row in drawn.instance.requests.tolist() if row[2] == 1]
    requests = arrivals + [(lot, 0, -1) for lot, _, _ in arrivals]
    rewards = {}
    for reward in ("saving", "shaped"):
        env, rng, over = make(reward=reward), np.random.default_rng(0), False
        env.reset(options={"requests": requests, "lots": drawn.instance.lots})
        rewards[reward] = []
        while not over:
            _, paid, over, _, _ = env.step(any_legal(env, rng))
            rewards[reward].append(paid)
    assert sum(rewards["shaped"]) * env.par == pytest.approx(sum(rewards["saving"]), abs=0.01)
    assert not np.allclose(np.multiply(rewards["shaped"], env.par), rewards["saving"], atol=1)


def test_the_shaped_reward_charges_for_blocking_when_the_box_is_put_down():
    lots = [(0, 1, 2, -1), (1, 1, 900, -1), (2, 1, 100, -1)]
    options = {"stock": [[0], [1]], "requests": [(2, 0, 1)], "lots": lots}
    env, rewards = make(floor=StackFloor.bay(2, 2), travel=0, reward="shaped"), []
    for stack in (0, 1):
        env.reset(options=options)
        rewards.append(env.step(stack)[1])
    assert rewards[0] < rewards[1] - 0.9  # Nearly the cost of a relocation.
