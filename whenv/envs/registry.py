"""The env ids."""

import itertools
from typing import Any, get_args

import gymnasium as gym

from whenv.errors import unknown_name
from whenv.types import Kind, Motion

IDS: dict[str, dict[str, Any]] = {
    f"whenv/{kind.title()}{motion.title()}{'Moves' * single_moves}-v0": {
        "kind": kind,
        "motion": motion,
        "single_moves": single_moves,
    }
    for single_moves, kind, motion in itertools.product(
        (False, True), get_args(Kind), get_args(Motion)
    )
}
"""Each id, and the arguments that it stands for."""

CHAIN_IDS = tuple(env_id for env_id, fixed in IDS.items() if not fixed["single_moves"])


def register() -> None:
    for env_id, fixed in IDS.items():
        gym.register(
            env_id,
            entry_point="whenv.envs.single:WarehouseEnv",
            vector_entry_point="whenv.envs.vector:WarehouseVectorEnv",
            kwargs=fixed,
        )


def short_name(env_id: str) -> str:
    """`AtticSwap` for `whenv/AtticSwap-v0`."""
    return env_id.removeprefix("whenv:").removeprefix("whenv/").removesuffix("-v0")


def full_id(name: str) -> str:
    """The id for an id or a short name, in any letter case."""
    for env_id in IDS:
        if short_name(env_id).lower() == short_name(str(name)).lower():
            return env_id
    raise unknown_name("env", name, map(short_name, IDS))
