"""The env ids, and the `Family` of each. No other shared module names a kind of env.

Everything is named here as "module:attribute" and loaded on first use, so that `import whenv`
loads none of the rules.
"""

import importlib
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, get_args

import gymnasium as gym

from whenv.core.errors import unknown_name
from whenv.core.types import Kind, Motion

if TYPE_CHECKING:
    from whenv.core.family import Family

EntryPoint = Callable[..., Any] | str
Ids = Mapping[str, Mapping[str, Any]]
"""Env ids, each with the arguments that it stands for."""

_SUFFIXES = {False: "", True: "Moves"}
_CHAIN_IDS: Ids = {
    f"whenv/{kind.title()}{motion.title()}{_SUFFIXES[moves]}-v0": {
        "kind": kind,
        "motion": motion,
        "single_moves": moves,
    }
    for moves, kind, motion in itertools.product(_SUFFIXES, get_args(Kind), get_args(Motion))
}
_FLEET_IDS: Ids = {
    f"whenv/Fleet{suffix}-v0": {"single_moves": moves} for moves, suffix in _SUFFIXES.items()
}

DEFAULT_IDS = tuple(env_id for env_id, fixed in _CHAIN_IDS.items() if not fixed["single_moves"])
"""What a benchmark plays when it is given no env."""

DEFAULT_ENV = "AtticSwap"
"""What is watched, played or trained on when no env is given."""

MOTION_RULES = "whenv.chains.floor:ChainFloor"
"""The class behind `Floor.fetch_costs` and `Floor.chain_cost`."""

_MOVED = {
    "whenv.envs.single:WarehouseEnv": "whenv.chains.env:WarehouseEnv",
    "whenv.envs.vector:WarehouseVectorEnv": "whenv.chains.env:WarehouseVectorEnv",
    "whenv.envs.fleet:FleetEnv": "whenv.fleet.env:FleetEnv",
    "whenv.envs.fleet:FleetVectorEnv": "whenv.fleet.env:FleetVectorEnv",
}
"""Entry points in the env specs that users have stored, and where each class is defined."""


class Registration(NamedTuple):
    family: "Family | str"
    fixed: Mapping[str, Any]  # the arguments that the id stands for
    single: EntryPoint
    vector: EntryPoint


IDS: dict[str, Registration] = {}


def register(family: "Family | str", ids: Ids, single: EntryPoint, vector: EntryPoint) -> None:
    """Make a kind of env known to whenv and to Gymnasium, with its single and its vector env."""
    for env_id, fixed in ids.items():
        IDS[env_id] = Registration(family, fixed, single, vector)
        gym.register(env_id, entry_point=single, vector_entry_point=vector, kwargs=dict(fixed))


def register_built_in() -> None:
    register(
        "whenv.chains.family:CHAINS",
        _CHAIN_IDS,
        "whenv.envs.single:WarehouseEnv",
        "whenv.envs.vector:WarehouseVectorEnv",
    )
    register(
        "whenv.fleet.family:FLEET",
        _FLEET_IDS,
        "whenv.envs.fleet:FleetEnv",
        "whenv.envs.fleet:FleetVectorEnv",
    )
    register(
        "whenv.fleet.timed.family:TIMED_FLEET",
        {"whenv/TimedFleet-v0": {}},
        "whenv.fleet.timed.env:TimedFleetEnv",
        "whenv.fleet.timed.env:TimedFleetVectorEnv",
    )
    register(
        "whenv.stacks.family:STACKS",
        {"whenv/Stacks-v0": {}},
        "whenv.stacks.env:StackEnv",
        "whenv.stacks.env:StackVectorEnv",
    )


def load(target: object) -> Any:
    """The object that "module:attribute" names. Anything but a string is returned as it is."""
    if not isinstance(target, str):
        return target
    module, _, name = target.partition(":")
    return operator.attrgetter(name)(importlib.import_module(module))


def moved_from(module: str) -> Callable[[str], Any]:
    """A module `__getattr__` for env classes that stored specs name at their old location."""

    def find(name: str) -> Any:
        if f"{module}:{name}" not in _MOVED:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return load(_MOVED[f"{module}:{name}"])

    return find


def family_of(env: str) -> "Family":
    """The family of an id or a short name."""
    family: Family = load(IDS[env if env in IDS else full_id(env)].family)
    return family


def families() -> Iterator["Family"]:
    """Every registered family, each loaded only when its turn comes."""
    return map(load, dict.fromkeys(each.family for each in IDS.values()))


def ids_of(family: "Family") -> list[str]:
    return [env_id for env_id in IDS if family_of(env_id) is family]


def short_name(env_id: str) -> str:
    """`AtticSwap` for `whenv/AtticSwap-v0`."""
    return env_id.removeprefix("whenv:").removeprefix("whenv/").removesuffix("-v0")


def full_id(name: str) -> str:
    """The id for an id or a short name, in any letter case."""
    for env_id in IDS:
        if short_name(env_id).lower() == short_name(str(name)).lower():
            return env_id
    raise unknown_name("env", name, map(short_name, IDS))
