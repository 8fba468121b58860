"""Finding the statistics with which a model's observations were normalised in training."""

import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces
from gymnasium.wrappers import NormalizeObservation
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.vec_env import VecNormalize

from whenv.core.errors import WhenvError
from whenv.core.types import Array


class Normalizer(NamedTuple):
    """What Gymnasium's `NormalizeObservation` does."""

    mean: Array
    deviation: Array
    space: spaces.Space[Any] | None  # Of the observations that it was given, where that is known.

    def normalize_obs(self, observation: Array) -> Array:
        return np.asarray((observation - self.mean) / self.deviation, np.float32)


def normalizer_of(model: BaseAlgorithm) -> Normalizer | None:
    """From the wrappers of the model's env. Each lane has its own statistics, which are pooled."""
    lanes: Any = model.env and model.env.unwrapped
    if not lanes or not lanes.has_attr("obs_rms"):
        return None
    own = lanes.get_attr("obs_rms")
    counts = np.array([each.count for each in own])
    if model.num_timesteps and counts.max() < 2:  # A new env, given to a model that was loaded.
        return None
    mean = np.average([each.mean for each in own], 0, counts)
    variance = np.average([each.var + (each.mean - mean) ** 2 for each in own], 0, counts)
    wrapper = getattr(lanes, "envs", [None])[0]
    while wrapper is not None and not isinstance(wrapper, NormalizeObservation):
        wrapper = getattr(wrapper, "env", None)
    space = None if wrapper is None else wrapper.env.observation_space
    return Normalizer(mean, np.sqrt(variance + lanes.get_attr("epsilon")[0]), space)


def was_normalized(data: Mapping[str, Any]) -> bool:
    """Whether a model's attributes show that it was trained behind `VecNormalize`."""
    if data.get("_last_original_obs") is None:
        return False
    if "buffer_size" not in data:
        return True
    # Off-policy learners keep that observation even without VecNormalize. With it, the last
    # observation that they saw lies outside its space. Loading a model with an env clears that one.
    if (last := data.get("_last_obs")) is None:
        return False
    first = {key: each[0] for key, each in last.items()} if isinstance(last, dict) else last[0]
    return first not in data["observation_space"]


def load_statistics(file: Path, space: spaces.Space[Any]) -> VecNormalize:
    try:
        statistics = pickle.loads(file.read_bytes())
    except Exception as error:
        raise WhenvError(
            f"cannot load {file} ({type(error).__name__}: {error}): save it again with env.save()"
        ) from error
    wanted = shapes(space)
    if not isinstance(statistics, VecNormalize) or shapes(statistics.observation_space) != wanted:
        raise WhenvError(
            f"{file} holds no statistics for observations of shape {wanted}: "
            "replace it with those that the model was trained with"
        )
    return statistics


def shapes(space: spaces.Space[Any]) -> object:
    """Bounds are left out, so that a model plays with another number of boxes too."""
    if isinstance(space, spaces.Dict):
        return {key: part.shape for key, part in space.items()}
    return space.shape
