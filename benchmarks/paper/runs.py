"""Instances, and what a policy does on them."""

from typing import Any, NamedTuple, cast

import gymnasium as gym
import numpy as np

import whenv
from whenv.chains.env import WarehouseEnv
from whenv.core.types import Array
from whenv.policies.protocols import Factory


class Case(NamedTuple):
    """The arguments of `whenv.lower_bound`."""

    floor: whenv.Floor
    placement: Array
    requests: Array


class Run(NamedTuple):
    cost: int
    chains: list[Array]  # of cell indices


def drawn(floor: whenv.Floor, workload: str, requests: int, seed: int = 0) -> Case:
    env = _env(floor, workload=workload, requests=requests)
    env.reset(seed=seed)
    return Case(floor, *env.instance)


def play(case: Case, policy: str | Factory) -> Run:
    env = _env(case.floor, boxes=len(case.placement))
    options = {"placement": case.placement, "requests": case.requests}
    observation, _ = env.reset(seed=0, options=options)
    playing, cost, chains = whenv.make_policy(policy, env), 0, []
    while env.served < len(case.requests):
        observation, _, _, _, info = env.step(playing.predict(observation)[0])
        cost += int(info["cost"])
        if info["served"]:
            chains.append(env.simulation.last_indices(0).copy())
    return Run(cost, chains)


def links(run: Run) -> tuple[Array, Array]:
    """Where each displaced box came from and went to: every link but the first of its chain."""
    starts = np.concatenate([chain[1:-1] for chain in run.chains])
    return starts, np.concatenate([chain[2:] for chain in run.chains])


def l1(floor: whenv.Floor, starts: Array, ends: Array) -> Array:
    (y, x), (end_y, end_x) = np.divmod(starts, floor.width), np.divmod(ends, floor.width)
    lengths: Array = abs(x - end_x) + abs(y - end_y)
    return lengths


def name_of(floor: whenv.Floor) -> str:
    return f"{floor.kind.title()}{floor.motion.title()}"


def _env(floor: whenv.Floor, **arguments: Any) -> WarehouseEnv:
    made = gym.make(f"whenv/{name_of(floor)}-v0", floor=floor, **arguments)
    return cast(WarehouseEnv, made.unwrapped)
