"""Instances whose optimum is known, and a plain way to play a policy."""

import json
from pathlib import Path

import numpy as np
import pytest

import whenv
from stacks.yards import random_options
from whenv import StackFloor

FIXED = ("random", "nearest", "pure", "levelling", "classes", "min-max", "clairvoyant")
SEEDS = range(180)
BAYS = Path(__file__).parents[3] / "shared" / "data" / "bays.jsonl"

_FLOORS = (
    StackFloor("#oo#\n#oo#\nI..O", levels=2),
    StackFloor("#o#o#o#\nA.I..OA", levels=2),
    StackFloor("Ao#\n#oA\nIoO", levels=3, reach="top"),
    StackFloor.bay(3, 3),
    StackFloor.bay(1, 3),
)
_PRICES = ((10, 1), (0, 1), (1, 0), (0.3, 1.7))


def tiny(seed):
    """A floor, the options of `reset`, and the prices."""
    rng, floor = np.random.default_rng(seed), _FLOORS[seed % len(_FLOORS)]
    lift, travel = _PRICES[seed % len(_PRICES)]
    options = random_options(floor, rng, length=int(rng.integers(2, 11)))
    return floor, options, {"lift": lift, "travel": travel}


def stored_bays():
    """Container bays with their proven fewest relocations, which are kept beside the project."""
    if not BAYS.exists():
        pytest.skip(f"{BAYS} is absent")
    return [json.loads(line) for line in BAYS.read_text().splitlines()]


def bay_problem(bay):
    requests = [(box, 0, -1) for box in range(sum(map(len, bay["stock"])))]
    return StackFloor.bay(len(bay["stock"]), bay["tiers"]), bay["stock"], requests


def play(name, env, **reset):
    """The total cost of an episode, played step by step from its observations."""
    policy, done = whenv.make_policy(name, env, seed=0), False
    observation, _ = env.reset(**reset)
    while not done:
        observation, _, terminated, truncated, info = env.step(policy.predict(observation)[0])
        done = terminated or truncated
    return info["cost_per_request"] * len(env.instance.requests)
