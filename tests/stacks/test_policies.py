from collections import Counter, defaultdict
from statistics import geometric_mean

import gymnasium as gym
import numpy as np
import pytest

import whenv
from stacks.model import Model
from stacks.tiny import FIXED, SEEDS, bay_problem, play, stored_bays, tiny
from stacks.yards import FLOORS, any_legal, make, random_options
from whenv import StackFloor
from whenv.stacks.instances import checked_instance
from whenv.stacks.tables import stack_tables
from whenv_baselines.stacks.clairvoyant import search

BAY = StackFloor.bay(4, 3)
ARRIVES, LEAVES = (0, 0, 1), (0, 0, -1)


def first_action(name, stock, request, floor=BAY, seed=0, **options):
    env = make(floor=floor)
    observation, _ = env.reset(options={"stock": stock, "requests": [request], **options})
    return whenv.make_policy(name, env, seed=seed).predict(observation)[0]


def served(name, env, **reset):
    """The cost of an episode that the policy's kernel plays in one call."""
    policy = whenv.make_policy(name, env, seed=0)
    env.reset(**reset)
    costs = np.zeros(len(env.instance.requests))
    assert policy.serve(env.simulation, len(costs), costs)
    assert env.simulation.state.progress["illegal"][0] == 0
    return costs.sum()


def test_pure_prefers_its_own_lot_then_an_empty_stack_then_the_nearest():
    assert first_action("pure", [[1], [], [1, 0], [0]], ARRIVES) == 2
    assert first_action("pure", [[0, 1], [1], [], []], ARRIVES) == 2
    assert first_action("pure", [[1, 1, 0], [1], [1], [1]], ARRIVES) == 1


def test_levelling_takes_the_nearest_of_the_lowest_stacks():
    assert first_action("levelling", [[1, 1], [1, 1], [1], [1]], ARRIVES) == 2


def test_random_draws_each_stack_with_room_about_as_often():
    env = make(floor=BAY)
    observation, _ = env.reset(options={"stock": [[], [1, 1, 1], [], []], "requests": [ARRIVES]})
    policy, drawn = whenv.make_policy("random", env), Counter()
    for seed in range(300):
        policy.set_random_seed(seed)
        drawn[policy.predict(observation)[0]] += 1
    assert set(drawn) == {0, 2, 3}
    assert min(drawn.values()) > 75


@pytest.mark.parametrize("name", FIXED)
def test_a_box_is_taken_where_nothing_is_in_its_way(name):
    assert first_action(name, [[0, 1, 1], [0, 1], [1, 0], []], LEAVES) == 2


def test_classes_puts_each_class_in_its_zone_where_all_else_is_equal():
    env, stacks = make(floor=StackFloor.bay(20, 2), travel=0), []
    for due in (1, 30, 10**4):
        observation, _ = env.reset(options={"requests": [ARRIVES], "lots": [(0, 1, due, -1)]})
        stacks.append(whenv.make_policy("classes", env).predict(observation)[0])
    assert stacks == [0, 3, 10]  # The first of each zone.


@pytest.mark.parametrize("name", ["classes", "min-max"])
def test_a_box_does_not_cover_one_that_is_due_much_sooner(name):
    lots = [(0, 1, 20, -1), (1, 1, 3, -1), (2, 1, 60, -1)]
    assert first_action(name, [[1], [2], [1], [1]], ARRIVES, lots=lots) == 1


@pytest.mark.parametrize("name", FIXED)
def test_a_policy_plays_legally_and_alike_from_observations_and_in_one_call(name):
    for seed, floor in enumerate(FLOORS):
        env, options = (
            make(floor=floor, strict=True),
            random_options(floor, np.random.default_rng(seed)),
        )
        assert play(name, env, options=options) == pytest.approx(served(name, env, options=options))


def test_the_policies_rank_as_their_knowledge_does():
    costs = defaultdict(list)
    for workload in ("lots", "stays", "returns"):
        env = make(workload=workload, requests=1500)
        for name in FIXED:
            costs[name].append(served(name, env, seed=0))
        costs["bound"].append(whenv.lower_bound(env.floor, *env.instance))
    mean = {name: geometric_mean(each) for name, each in costs.items()}
    assert mean["min-max"] < 0.87 * mean["nearest"]
    assert mean["min-max"] < mean["classes"] < mean["pure"] < mean["random"]
    assert mean["bound"] < mean["clairvoyant"] < min(1.35 * mean["bound"], 0.9 * mean["min-max"])


def test_a_plan_is_legal_and_costs_what_it_says_in_the_plain_model():
    for seed in range(60):
        floor = FLOORS[seed % len(FLOORS)]
        options = random_options(floor, np.random.default_rng(seed))
        cost, actions = search.plan(stack_tables(floor, 10, 1), checked_instance(floor, **options))
        model = Model(floor, **options)
        for action in actions.tolist():
            assert action in model.legal(), seed
            cost -= model.step(action)
        assert (model.served, cost) == (len(options["requests"]), 0), seed


def test_clairvoyant_is_close_to_the_optimum_of_tiny_instances():
    ratios = []
    for floor, options, prices in map(tiny, SEEDS[:60]):
        instance = checked_instance(floor, **options)
        cost = search.plan(stack_tables(floor, **prices), instance)[0]
        ratios.append(cost / whenv.optimum(floor, *instance, **prices))
    assert np.mean(ratios) < 1.01


def test_clairvoyant_is_within_3_percent_of_the_fewest_relocations_at_each_size_of_bay():
    made, fewest = Counter(), Counter()
    for bay in stored_bays():
        floor, stock, requests = bay_problem(bay)
        cost = search.plan(stack_tables(floor, 1, 0), checked_instance(floor, stock, requests))[0]
        made[floor] += cost - len(requests)
        fewest[floor] += bay["relocations"]
    assert all(fewest[floor] <= made[floor] <= 1.03 * fewest[floor] for floor in made)


def test_clairvoyant_stays_legal_after_actions_that_were_not_its_own():
    env, rng = make(requests=200, strict=True), np.random.default_rng(0)
    policy, done = whenv.make_policy("clairvoyant", env), False
    observation, _ = env.reset(seed=0)
    while not done:
        action = policy.predict(observation)[0]
        assert env.action_masks()[action]
        observation, _, _, done, _ = env.step(any_legal(env, rng) if rng.random() < 0.3 else action)


def test_clairvoyant_plans_each_lane_and_each_new_episode():
    arguments = {"floor": BAY, "workload": "stays", "requests": 30}
    envs = gym.make_vec("whenv/Stacks-v0", 3, strict=True, **arguments)
    policy, single = whenv.make_policy("clairvoyant", envs), make(**arguments)
    for seed in (0, 10):
        (observations, _), costs = envs.reset(seed=seed), {}
        while len(costs) < 3:
            observations, _, _, done, info = envs.step(policy.predict(observations)[0])
            for lane in np.flatnonzero(done):
                costs.setdefault(lane, 30 * info["cost_per_request"][lane])
        alone = [served("clairvoyant", single, seed=seed + lane) for lane in range(3)]
        assert [costs[lane] for lane in range(3)] == pytest.approx(alone)
