"""A user's own Stable-Baselines3 model as a policy, in whichever view it was trained."""

import dataclasses
import inspect
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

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


class Model:
    """A network with its statistics. It is its own factory, and always plays its best action."""

    _deterministic = True

    def __init__(
        self, network: BasePolicy, statistics: VecNormalize | None, note: str = ""
    ) -> None:
        self._network = network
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
        seen, actions = _shapes(self._network.observation_space), self._network.action_space
        offered = []
        for each in settings.playable():
            for view in family_of(each.env_id).views(each):
                fitted = dataclasses.replace(each, view=view)
                env = Replica(fitted, None).env
                if (_shapes(env.observation_space), env.action_space) == (seen, actions):
                    return fitted
                if each is settings:
                    offered.append(
                        f"{view!r} {_shapes(env.observation_space)} and {env.action_space}"
                    )
        floor = settings.floor
        raise WhenvError(
            f"the model takes observations of shape {seen} and actions of {actions}, which no "
            f"view of this {floor.width}x{floor.height} floor has. It has {'; '.join(offered)}. "
            "Use the env, size and lookahead that the model was trained with, or train on the "
            "shortlist view, which fits every floor"
        )

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        action_masks: Array | None = None,
    ) -> tuple[Any, Any]:
        if self._statistics:
            observation = self._statistics.normalize_obs(observation)
        masks: dict[str, Any] = {"action_masks": action_masks} if self.whenv_masked else {}
        greedy = self._deterministic
        return self._network.predict(observation, state, episode_start, greedy, **masks)


def _model(network: BasePolicy, statistics: VecNormalize | None, note: str = "") -> Model:
    own = (registry.load(name) for kind in trainings() for name in kind.models)
    player: type[Model] = next((each for each in own if each.takes(network)), Model)
    return player(network, statistics, note)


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
    return _model(
        model.policy, statistics, note * (not statistics and _was_normalized(vars(model)))
    )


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
    normalized = _was_normalized(data)
    # If the model was trained without statistics, any file of them beside it is another model's.
    if (normalized or data.get("_last_obs") is None) and (file := statistics_for(path)):
        return _model(network, _load_statistics(file, network))
    note = (
        f"{path} was trained behind VecNormalize, and plays without its statistics. Unless only "
        f"rewards were normalised, save them beside it, as {STATISTICS}"
    )
    return _model(network, None, note * normalized)


def _was_normalized(data: Mapping[str, Any]) -> bool:
    if data.get("_last_original_obs") is None:
        return False
    if "buffer_size" not in data:
        return True
    # Off-policy learners keep that observation even without VecNormalize. With it, the last
    # observation that they saw lies outside its space.
    last = data["_last_obs"]
    first = {key: each[0] for key, each in last.items()} if isinstance(last, dict) else last[0]
    return first not in data["observation_space"]


def _load_statistics(file: Path, network: BasePolicy) -> VecNormalize:
    try:
        statistics = pickle.loads(file.read_bytes())
    except Exception as error:
        raise WhenvError(
            f"cannot load {file} ({type(error).__name__}: {error}): save it again with env.save()"
        ) from error
    wanted = _shapes(network.observation_space)
    if not isinstance(statistics, VecNormalize) or _shapes(statistics.observation_space) != wanted:
        raise WhenvError(
            f"{file} holds no statistics for observations of shape {wanted}: "
            "replace it with those that the model was trained with"
        )
    return statistics


def _shapes(space: spaces.Space[Any]) -> object:
    """Bounds are left out, so that a model plays with another number of boxes too."""
    if isinstance(space, spaces.Dict):
        return {key: part.shape for key, part in space.items()}
    return space.shape
