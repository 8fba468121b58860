"""The shaped reward, its centring, and the running totals in `info`."""

import itertools

import gymnasium as gym
import numpy as np
import pytest

import whenv
from chains.model import l1
from episodes import CHAIN_IDS, make
from shapes import MOVE_NAMES, NAMES_AND_VIEWS, make_bare, make_vec, random_action, small
from whenv.wrappers import CenterReward


def potential(env, seen, name):
    """As the manual defines it, from the state view alone."""
    floor, boxes = env.floor, seen["grid"] >= 0
    heat = seen["heat"][1:].sum(0, float) + 0.3
    h = heat / heat[boxes].mean()
    weight, fetch = (2 * h / (h + 1) - 1) * boxes, floor.fetch_costs.astype(float)
    draft = floor.cells(np.argsort(seen["chain"].ravel())[-seen["chain"].max() - 1 :])
    if name in MOVE_NAMES:
        for y, x in np.argwhere(floor.ground == -2):
            fetch[y, x] = np.mean([l1((x, y), point) for point in floor.access])
        return np.nansum(weight * fetch) + l1(draft[0], draft[-1])
    after = fetch.copy()
    for (x, y), (u, v) in itertools.pairwise(draft):
        after[y, x] = fetch[v, u]
    unpaid = 0
    if len(draft) == 2:  # What closing would cost is the first link and, at most, the way back.
        unpaid = env.simulation.state.progress["owed"][0]
        assert unpaid == l1(*draft) or "Slide" in name
    return np.nansum(weight * after) + unpaid


def rewards(env, actions, **reset):
    env.reset(**reset)
    return [env.step(action)[1] for action in actions]


@pytest.mark.parametrize("name", [*CHAIN_IDS, *MOVE_NAMES])
def test_shaped_is_saving_plus_the_fall_in_the_potential(name):
    saving, shaped = (
        make_bare(name, reward=r, size=(9, 7), requests=15) for r in ("saving", "shaped")
    )
    (seen, info), rng, over = saving.reset(seed=0), np.random.default_rng(0), False
    teacher, scale = whenv.make_policy("frequency", saving), max(saving.par, 1) / 4
    shaped.reset(seed=0)
    first, earned, saved = potential(saving, seen, name), 0, 0
    while not over:
        action = teacher.predict(seen)[0]
        if name in CHAIN_IDS and rng.random() < 0.3:
            action = random_action(rng, saving.action_space, info["action_mask"])
        seen, reward, _, over, info = saving.step(action)
        earned, saved = earned + scale * shaped.step(action)[1], saved + reward
        assert earned == pytest.approx(saved + first - potential(saving, seen, name), abs=1e-3)


@pytest.mark.parametrize("name", [*CHAIN_IDS, *MOVE_NAMES])
def test_the_unseen_future_changes_no_reward(name):
    env = make_bare(name, reward="shaped", size=(9, 7), lookahead=1)
    teacher, (seen, _), actions = whenv.make_policy("recency", env), env.reset(seed=0), []
    while env.served < 10:
        actions.append(teacher.predict(seen)[0])
        seen = env.step(actions[-1])[0]
    requests = env.instance.requests[:40]
    other = np.concatenate([requests[:12], requests[:11:-1]])
    one, another = (
        rewards(env, actions, seed=0, options={"requests": r}) for r in (requests, other)
    )
    assert one == another


@pytest.mark.parametrize(("name", "view"), NAMES_AND_VIEWS)
def test_lanes_earn_and_count_as_single_envs_do(name, view):
    arguments = {"view": view, "reward": "shaped", "requests": 3, **small(name)}
    native, sync = (
        make_vec(name, 2, **arguments),
        make_vec(name, 2, vectorization_mode="sync", **arguments),
    )
    for envs in (native, sync):
        info = envs.reset(seed=0)[1]
        assert info["cost_per_request"].tolist() == info["illegal_actions"].tolist() == [0, 0]
    native.action_space.seed(0)
    for actions in (native.action_space.sample() for _ in range(60)):
        (_, reward, *_, info), (_, expected, *_, theirs) = native.step(actions), sync.step(actions)
        assert reward.tolist() == expected.tolist()
        for key in ("cost_per_request", "illegal_actions"):
            assert info[key].tolist() == theirs[key].tolist()


@pytest.mark.parametrize("name", ["WarehouseSlide", "AtticSwapMoves"])
def test_info_has_the_cost_of_the_requests_served_and_the_illegal_actions_so_far(name):
    env, rng = make_bare(name, **small(name)), np.random.default_rng(0)
    info, spent, settled, illegal = env.reset(seed=0)[1], 0, 0, 0
    while env.served < 12:
        info = env.step(random_action(rng, env.action_space, info["action_mask"], 0.4))[4]
        spent, illegal = spent + info["cost"], illegal + info["illegal"]
        settled = spent if info["served"] else settled
        assert info["cost_per_request"] == settled / max(env.served, 1)
        assert info["illegal_actions"] == illegal
    assert illegal > 0


def steps_of(policy, reward):
    """The reward of each step, and whether it served."""
    env = make("WarehouseSwap", reward=reward, requests=2000)
    playing, (seen, _), steps, over = whenv.make_policy(policy, env), env.reset(seed=0), [], False
    while not over:
        seen, earned, _, over, info = env.step(playing.predict(seen)[0])
        steps.append((earned, info["served"]))
    return np.array(steps).T


def test_a_step_ranks_policies_as_cost_does_only_when_shaped_and_centred():
    assert steps_of("frequency", "saving")[0].mean() < steps_of("nearest", "saving")[0].mean()
    nearest, frequency = steps_of("nearest", "shaped"), steps_of("frequency", "shaped")
    level = nearest[0].sum() / nearest[1].sum()
    assert (
        np.mean(frequency[0] - level * frequency[1])
        > np.mean(nearest[0] - level * nearest[1]) + 0.1
    )


@pytest.mark.parametrize("lanes", [None, "NextStep", "SameStep"])
def test_centring_takes_the_mean_off_served_requests_alone(lanes):
    def build():
        arguments = {"view": "shortlist", "requests": 50}
        if lanes is None:
            return gym.wrappers.Autoreset(make("WarehouseSwap", **arguments))
        return make_vec("WarehouseSwap", 4, autoreset_mode=lanes, **arguments)

    plain, centred = build(), CenterReward(build())
    assert isinstance(centred, gym.Env if lanes is None else gym.vector.VectorEnv)
    plain.reset(seed=0), centred.reset(seed=0), plain.action_space.seed(0)
    steps = []
    for actions in (plain.action_space.sample() % 3 for _ in range(3000)):
        _, reward, _, truncated, info = plain.step(actions)
        steps.append((reward, centred.step(actions)[1], info["served"] | truncated))
    before, after, served = np.array(steps).swapaxes(0, 1)
    assert (before == after)[served == 0].all()
    assert (before != after)[served == 1].all()
    assert abs(after.sum()) < 0.03 * abs(before.sum())


def test_a_centred_env_is_made_again_from_its_spec():
    env = CenterReward(make("AtticSwap", reward="shaped"), span=70)
    assert rewards(gym.make(env.spec), [121] * 9, seed=0) == rewards(env, [121] * 9, seed=0)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: make("AtticSwap", reward="shape"), "did you mean 'shaped'"),
        (lambda: CenterReward(CenterReward(make("AtticSwap"))), "centred already"),
        (lambda: CenterReward(gym.wrappers.NormalizeReward(make("AtticSwap"))), "centre first"),
        (
            lambda: CenterReward(gym.wrappers.vector.NormalizeReward(make_vec("AtticSwap", 2))),
            r"NormalizeReward\(CenterReward\(env\)\)",
        ),
        (lambda: rewards(CenterReward(gym.make("CartPole-v1")), [0]), "wrap a whenv env"),
        (lambda: CenterReward(make("AtticSwap"), span=0), "span=0"),
    ],
)
def test_a_bad_reward_or_order_of_wrappers_is_refused_with_the_way_out(build, message):
    with pytest.raises(whenv.WhenvError, match=message):
        build()
