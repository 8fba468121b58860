"""A user's own Stable-Baselines3 model as a policy, in whichever view it was trained."""

import dataclasses
import inspect
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces
from sb3_contrib.ars.policies import ARSPolicy
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.policies import BasePolicy
from stable_baselines3.common.save_util import load_from_zip_file
from stable_baselines3.common.vec_env import VecNormalize

from whenv.core import registry
from whenv.core.errors import WhenvError
from whenv.core.registry import family_of
from whenv.core.settings import Settings
from whenv.core.types import Array
from whenv.policies.lens import Replica
from whenv.policies.specs import STATISTICS, statistics_for
from whenv_agents.kinds import trainings
from whenv_agents.sb3.statistics import (
    Normalizer,
    load_statistics,
    normalizer_of,
    shapes,
    was_normalized,
)


class Model:
    """A network with its statistics. It is its own factory, and always plays its best action."""

    _deterministic = True

    def __init__(
        self,
        network: BasePolicy,
        statistics: VecNormalize | None,
        note: str = "",
        normalizer: Normalizer | None = None,
    ) -> None:
        self._network, self._normalizer = network, normalizer
        self._statistics = statistics if statistics and statistics.norm_obs else None
        self.whenv_notes = [note] if note else []
        self.whenv_masked = "action_masks" in inspect.signature(network.predict).parameters

    @property
    def needs_whenv(self) -> bool:
        """Whether its own `predict` would not do for the state view."""
        is_state = isinstance(self._network.observation_space, spaces.Dict)
        return bool(self._statistics or self.whenv_notes or not is_state)

    def __call__(self, env: Any) -> "Model":
        return self

    def whenv_settings(self, settings: Settings) -> Settings:
        """Find the view and the actions that the network was made for."""
        seen, actions = shapes(self._network.observation_space), self._network.action_space
        offered = []
        for each in settings.playable():
            for view in family_of(each.env_id).views(each):
                fitted = dataclasses.replace(each, view=view)
                env = Replica(fitted, None).env
                if (shapes(env.observation_space), env.action_space) == (seen, actions):
                    self._check_unwrapped(env.observation_space, view)
                    return fitted
                if each is settings:
                    offered.append(
                        f"{view!r} {shapes(env.observation_space)} and {env.action_space}"
                    )
        floor = settings.floor
        raise WhenvError(
            f"the model takes observations of shape {seen} and actions of {actions}, which no "
            f"view of this {floor.width}x{floor.height} floor has. It has {'; '.join(offered)}. "
            "Use the env, size and lookahead that the model was trained with, or train on the "
            "shortlist view, which fits every floor"
        )

    def _check_unwrapped(self, own: spaces.Space[Any], view: str) -> None:
        """A wrapper that changes the values of observations changes their bounds too."""
        seen: Any = self._network.observation_space
        if self._normalizer:
            seen = self._normalizer.space or own
        if isinstance(own, spaces.Box):
            fits = np.array_equal(seen.low, own.low) and np.array_equal(seen.high, own.high)
        else:  # The state view's bounds depend on the env's arguments, but they are finite.
            fits = all(np.isfinite(getattr(part, "high", 0)).all() for part in seen.values())
        if not fits:
            raise WhenvError(
                f"the model's observations have other bounds than the {view!r} view, so a wrapper "
                "changed them in training. For NormalizeObservation, give the model itself while "
                "it holds the env that it trained on, or train behind VecNormalize, whose "
                "statistics can be saved. "
                "For other wrappers, give a policy whose predict applies them"
            )

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        action_masks: Array | None = None,
    ) -> tuple[Any, Any]:
        if self._normalizer:
            observation = self._normalizer.normalize_obs(observation)
        if self._statistics:
            observation = self._statistics.normalize_obs(observation)
        masks: dict[str, Any] = {"action_masks": action_masks} if self.whenv_masked else {}
        greedy = self._deterministic
        return self._network.predict(observation, state, episode_start, greedy, **masks)


def _model(network: BasePolicy, *others: Any) -> Model:
    own = (registry.load(name) for kind in trainings() for name in kind.models)
    player: type[Model] = next((each for each in own if each.takes(network)), Model)
    return player(network, *others)


def in_memory(model: Any) -> Model:
    if isinstance(model, BasePolicy):
        return _model(model, None)
    if not isinstance(model, BaseAlgorithm):
        raise WhenvError(f"{model!r} is not a policy spec: give a Stable-Baselines3 algorithm")
    statistics = model.get_vec_normalize_env()
    note = (
        "this model was trained behind VecNormalize but holds no such env, so it plays without "
        "its statistics: call model.set_env(VecNormalize.load(path, env)) first"
    )
    is_lost = not statistics and was_normalized(vars(model))
    return _model(model.policy, statistics, note * is_lost, normalizer_of(model))


def load(path: Path) -> Model:
    """Any algorithm's file. This unpickles it, and so runs any code in it."""
    try:
        contents: Any = load_from_zip_file(path, device="cpu")
        data, parameters, _ = contents
        kind, options = data["policy_class"], dict(data["policy_kwargs"])
        schedule = [] if issubclass(kind, ARSPolicy) else [lambda _: 0.0]
        network = kind(data["observation_space"], data["action_space"], *schedule, **options)
        network.load_state_dict(parameters["policy"])
    except Exception as error:
        raise WhenvError(
            f"cannot load {path} as a Stable-Baselines3 model ({type(error).__name__}: {error}): "
            "give a file from model.save(), with the libraries that wrote it installed"
        ) from error
    if hasattr(network, "lstm_actor"):
        raise WhenvError(f"{path} is a recurrent model: load it, and give the model itself")
    normalized = was_normalized(data)
    # If the model was trained without statistics, any file of them beside it is another model's.
    if (normalized or data.get("_last_obs") is None) and (file := statistics_for(path)):
        return _model(network, load_statistics(file, network.observation_space))
    note = (
        f"{path} was trained behind VecNormalize, and plays without its statistics. Unless only "
        f"rewards were normalised, save them beside it, as {STATISTICS}"
    )
    return _model(network, None, note * normalized)
