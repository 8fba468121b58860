import gymnasium as gym
import numpy as np
import pytest

import whenv
from episodes import CHAIN_IDS, make, play

PLANNERS = ["block-lru", "direct", "nearest", "recency", "frequency", "clairvoyant", "agent", "ppo"]


class Exchange:
    def __init__(self, env):
        self.access = env.unwrapped.floor.access
        self.plans = 0

    def plan(self, observation):
        self.plans += 1
        box, point = observation["request"][0]
        y, x = np.argwhere(observation["grid"] == box)[0]
        return [(x, y), self.access[point], (x, y)]


class Close:
    def __init__(self, env):
        self.close = env.action_space.n - 1

    def predict(self, observation):
        return self.close, None


@pytest.mark.parametrize("factory", [Exchange, Close])
def test_a_factory_may_give_plan_or_predict(factory):
    env = make("WarehouseSlide", requests=40)
    assert play(env, factory) == play(env, "direct")


def test_plan_is_called_once_a_request_and_forgets_between_episodes():
    env, built = make("AtticSwap", requests=25), []
    policy = whenv.make_policy(lambda env: built.append(Exchange(env)) or built[-1], env)
    play(env, policy, seed=0)
    play(env, policy, seed=1)
    assert [planner.plans for planner in built] == [25, 25]


def test_a_module_in_the_working_folder_is_found(tmp_path, monkeypatch):
    (tmp_path / "my_own_policy.py").write_text(
        "from whenv_baselines.chains.simple import Direct as Mine"
    )
    monkeypatch.chdir(tmp_path)
    env = make("AtticSwap", requests=20)
    assert play(env, "my_own_policy:Mine") == play(env, "direct")


@pytest.mark.parametrize("name", PLANNERS)
def test_a_policy_plays_a_second_episode_as_a_new_one_would(name):
    env = make("WarehouseSwap", requests=150, workload="baskets")
    policy = whenv.make_policy(name, env)
    play(env, policy, seed=3)
    assert play(env, policy, seed=4) == play(env, name, seed=4)


@pytest.mark.parametrize("name", PLANNERS)
def test_asking_twice_changes_nothing(name):
    env = make("AtticSwap", requests=200, workload="baskets")
    policy = whenv.make_policy(name, env)

    class Twice:
        def predict(self, observation):
            policy.predict(observation)
            return policy.predict(observation)

    assert play(env, Twice()) == play(env, name)


@pytest.mark.parametrize("name", PLANNERS)
@pytest.mark.parametrize("mode", ["vector_entry_point", "sync"])
def test_lanes_play_as_single_envs_do_across_episode_ends(name, mode):
    arguments = {"requests": 30, "size": (13, 7)}
    envs = gym.make_vec("whenv/WarehouseSlide-v0", 3, mode, strict=True, **arguments)
    policy, (observation, _) = whenv.make_policy(name, envs), envs.reset(seed=5)
    totals = [[0] for _ in range(3)]
    while min(map(len, totals)) < 3:
        observation, _, _, truncated, info = envs.step(policy.predict(observation)[0])
        for lane, own in enumerate(totals):
            own[-1] += info["cost"][lane]
            own += [0] * int(truncated[lane])
    for lane, own in enumerate(totals):
        env = make("WarehouseSlide", **arguments)
        episodes = [play(env, name, seed) for seed in (5 + lane, None)]
        assert own[:2] == [sum(cost for _, cost in episode) for episode in episodes]


@pytest.mark.parametrize("policy", [*PLANNERS, "random", Exchange])
@pytest.mark.parametrize("name", CHAIN_IDS)
def test_chain_policies_play_single_moves_for_what_their_chains_cost(name, policy):
    arguments = {"requests": 25, "size": (9, 7)}
    chains, moves = (play(make(env, **arguments), policy) for env in (name, f"{name}Moves"))
    for (chain, cost), (_, paid) in zip(chains, moves, strict=True):
        if "Swap" in name:
            (x, y), (u, v) = chain[-2:] if len(chain) > 1 else chain * 2
            assert paid == cost - (abs(x - u) + abs(y - v)) * (chain[0] == chain[-1])
        elif paid != cost:
            # The carried box crossed an empty slot, which cleared the corridors and so served the
            # request early. From here on the two floors differ.
            assert paid < cost
            break
    if "Slide" in name and policy != "random":
        assert sum(c for _, c in moves) == pytest.approx(sum(c for _, c in chains), rel=0.1)


@pytest.mark.parametrize(
    ("chain", "message"),
    [
        (None, "must return a list"),
        ([(0.5, 0)], "must return a list"),
        ([(1, 0), (0, 0)], r"must start with the origin \(0, 0\)"),
        ([(0, 0), (1, 0)], "must end on an empty slot"),
        ([(0, 0), (1, 0), (2, 0)], "must end on an empty slot"),
        ([(0, 0), (1, 0), (-1, 0)], "not a slot"),
        ([(0, 0), (1, 0), (2, 0), (2, 0), (3, 0)], "only once"),
        ([(0, 0), (1, 0), (3, 0), (0, 0)], "must end it"),
    ],
)
def test_a_bad_chain_is_refused_with_its_fault(chain, message):
    class Bad:
        def __init__(self, env):
            self.plan = lambda observation: chain

    env = make("AtticSwap", size=(4, 1), access=[(1, 0)], boxes=3)
    with pytest.raises(whenv.WhenvError, match=message):
        play(env, Bad, options={"placement": [(0, 0), (1, 0), (2, 0)], "requests": [(0, 0)]})


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("block_lru", "did you mean 'block-lru'"),
        ("runs/nothing", "no trained agent at"),
        ("no_such_module:make", "cannot import 'no_such_module'"),
        ("json:nothing", "has no factory 'nothing'"),
        ("mine.py:Policy", "names a file, not a module"),
        ("policies/mine.py:Policy", "names a file, not a module"),
        (7, "not a policy spec"),
        (__file__, "names a file, not a module"),
        (type("Bare", (), {}), r"give it def __init__\(self, env\)"),
        (lambda env: object(), "neither predict"),
    ],
)
def test_a_bad_spec_is_refused_with_its_cause(spec, message):
    with pytest.raises(whenv.WhenvError, match=message):
        whenv.make_policy(spec, make("AtticSwap"))


def test_the_wrong_env_or_observation_is_refused():
    with pytest.raises(whenv.WhenvError, match="not a whenv env"):
        whenv.make_policy("direct", gym.make("CartPole-v1"))
    env = make("AtticSwap")
    with pytest.raises(whenv.WhenvError, match="not a state observation"):
        whenv.make_policy("direct", env).predict(env.reset())


@pytest.mark.parametrize("policy", ["random", "recency", "agent"])
@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("AtticSwap", {"boxes": 21}, "does not have 20 boxes"),
        ("AtticSwap", {"boxes": 19}, "does not have 20 boxes"),
        ("AtticSwap", {"lookahead": 2}, r"'request' is no int32 array of shape \(1, 2\)"),
        ("AtticSwap", {"size": (11, 13)}, r"'grid' is no int32 array of shape \(11, 13\)"),
        ("AtticSlide", {}, "another floor"),
        ("WarehouseSwap", {}, "another floor"),
    ],
)
def test_the_observation_of_another_env_is_refused(policy, name, arguments, message):
    alike = {"size": (13, 11), "boxes": 20}
    other = make(name, **alike | arguments)
    last_point = len(other.unwrapped.floor.access) - 1
    observation, _ = other.reset(seed=0, options={"requests": [(0, last_point)]})
    with pytest.raises(whenv.WhenvError, match=message):
        whenv.make_policy(policy, make("AtticSwap", **alike)).predict(observation)


def test_an_observation_may_gain_keys_but_not_change_its_types():
    env = make("AtticSwap")
    policy, (observation, info) = whenv.make_policy("frequency", env), env.reset(seed=0)
    assert policy.predict(observation | info) == policy.predict(observation)
    with pytest.raises(whenv.WhenvError, match="'heat' is no float32 array"):
        policy.predict(observation | {"heat": observation["heat"].astype(float)})


@pytest.mark.parametrize("seed", [-1, 0.5, "0"])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(whenv.WhenvError, match="is not a seed"):
        whenv.make_policy("random", make("AtticSwap"), seed)
