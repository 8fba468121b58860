"""Treating single envs and vector envs alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from whenv.core.errors import WhenvError
from whenv.core.settings import Settings
from whenv.core.types import Array, Observation
from whenv.envs.single import SingleEnv
from whenv.envs.vector import NativeVectorEnv


def ask(env: Any, name: str) -> list[Any]:
    """An attribute of each lane of an env: single or vector, Gymnasium's or Stable-Baselines3's."""
    base = env.unwrapped
    return list(base.get_attr(name)) if hasattr(base, "get_attr") else [getattr(base, name)]


def settings_of(env: Any) -> Settings:
    try:
        settings = ask(env, "settings")[0]
    except AttributeError:
        settings = None
    if not isinstance(settings, Settings):
        raise WhenvError(f"{env!r} is not a whenv env: make one with gym.make or gym.make_vec")
    return settings


def lanes_of(env: Any) -> int | None:
    """None for a single env, whose observations and actions have no axis of lanes."""
    return getattr(env.unwrapped, "num_envs", None)


def innermost(env: Any) -> Any:
    """The env under all wrappers. For our `VecEnv`, that is the native vector env inside it."""
    return getattr(env.unwrapped, "lanes", env.unwrapped)


def present(env: Any) -> tuple[Observation, Array | None]:
    """The env's state in the state view, and the actions behind the rows of its list, if any.

    Both may share the env's memory.
    """
    base = innermost(env)
    if isinstance(base, SingleEnv | NativeVectorEnv):
        return base.present
    states, rows = zip(*ask(env, "present"), strict=True)
    stacked = {key: np.stack([state[key] for state in states]) for key in states[0]}
    return stacked, None if rows[0] is None else np.concatenate(rows)


def report_illegal(env: Any, lane: int, reasons: Sequence[str]) -> None:
    """Tell an env of the illegal choices that were replaced on the way to a lane's next action."""
    base, name = innermost(env), "illegal_choices"
    if isinstance(base, SingleEnv):
        base.illegal_choices = tuple(reasons)
    elif isinstance(base, NativeVectorEnv):
        base.illegal_choices[lane] = tuple(reasons)
    elif hasattr(base, "env_method"):  # Stable-Baselines3's vector of single envs.
        base.env_method("set_wrapper_attr", name, tuple(reasons), indices=[lane])
    else:  # Gymnasium's.
        choices = ask(env, name)
        choices[lane] = tuple(reasons)
        base.set_attr(name, choices)
