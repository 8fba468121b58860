"""The env ids. `import whenv` registers them, so this module loads none of the rules."""

import itertools
from collections.abc import Collection
from typing import Any, get_args

import gymnasium as gym

from whenv.core.errors import WhenvError, unknown_name
from whenv.core.types import Kind, Motion

_SUFFIXES = {False: "", True: "Moves"}

IDS: dict[str, dict[str, Any]] = {
    f"whenv/{kind.title()}{motion.title()}{_SUFFIXES[moves]}-v0": {
        "kind": kind,
        "motion": motion,
        "single_moves": moves,
    }
    for moves, kind, motion in itertools.product(_SUFFIXES, get_args(Kind), get_args(Motion))
}
"""Each id without robots, and the arguments that it stands for."""

CHAIN_IDS = tuple(env_id for env_id, fixed in IDS.items() if not fixed["single_moves"])

FLEET_IDS: dict[str, dict[str, Any]] = {
    f"whenv/Fleet{suffix}-v0": {"single_moves": moves} for moves, suffix in _SUFFIXES.items()
}
ALL_IDS = IDS | FLEET_IDS


def register() -> None:
    for ids, single, vector in (
        (IDS, "whenv.envs.single:WarehouseEnv", "whenv.envs.vector:WarehouseVectorEnv"),
        (FLEET_IDS, "whenv.envs.fleet:FleetEnv", "whenv.envs.fleet:FleetVectorEnv"),
    ):
        for env_id, fixed in ids.items():
            gym.register(env_id, entry_point=single, vector_entry_point=vector, kwargs=fixed)


def short_name(env_id: str) -> str:
    """`AtticSwap` for `whenv/AtticSwap-v0`."""
    return env_id.removeprefix("whenv:").removeprefix("whenv/").removesuffix("-v0")


def full_id(name: str, among: Collection[str] = IDS) -> str:
    """The id for an id or a short name, in any letter case. Pass `ALL_IDS` to admit fleets."""
    names = list(map(short_name, among))
    for env_id in ALL_IDS:
        if short_name(env_id).lower() == short_name(str(name)).lower():
            if env_id not in among:
                raise WhenvError(f"{name} cannot be used here: choose from {', '.join(names)}")
            return env_id
    raise unknown_name("env", name, names)
