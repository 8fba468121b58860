"""Treating single envs and vector envs alike, and their observations too."""

from typing import Any

import numpy as np

from whenv.errors import WhenvError
from whenv.simulation.settings import Settings
from whenv.types import Observation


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


def split(settings: Settings, observation: Any) -> tuple[list[Observation], bool]:
    """The observation of each lane, and whether they came as a batch."""
    shape = settings.floor.ground.shape
    if not hasattr(observation, "keys") or np.shape(observation.get("grid"))[-2:] != shape:
        raise WhenvError(
            f"this is not a state observation of the policy's {shape[1]}x{shape[0]} floor: "
            "pass what reset() or step() returned first, from the env given to make_policy"
        )
    if observation["grid"].ndim == 2:
        return [observation], False
    lanes = range(len(observation["grid"]))
    return [{key: value[lane] for key, value in observation.items()} for lane in lanes], True
