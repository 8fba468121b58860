"""A Stable-Baselines3 model of one robot, as the policy of a whole fleet."""

import copy
import dataclasses
from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from stable_baselines3.common.policies import BasePolicy

from whenv.core.errors import WhenvError
from whenv.core.registry import family_of
from whenv.core.settings import Settings
from whenv.core.types import Array
from whenv.fleet.rules.state import MOVE_COUNT
from whenv.fleet.views.local import WIDTH
from whenv_agents.sb3.models import Model


class RobotModel(Model):
    """One robot's network, played by all. Each samples its move, since two robots that block each
    other would otherwise repeat the same moves for ever."""

    _deterministic = False

    @classmethod
    def takes(cls, network: BasePolicy) -> bool:
        seen, actions = network.observation_space, network.action_space
        return seen.shape == (WIDTH,) and actions == spaces.Discrete(MOVE_COUNT)

    def __call__(self, env: Any) -> "RobotModel":
        own = copy.copy(self)
        own.set_random_seed(None)
        return own

    def set_random_seed(self, seed: int | None) -> None:
        self._rng = np.random.default_rng(seed)

    def whenv_settings(self, settings: Settings) -> Settings:
        if "local" not in family_of(settings.env_id).views(settings):
            raise WhenvError(
                f"this model drives robots, and {settings.name} takes no such moves: "
                "use whenv/FleetMoves-v0"
            )
        self._check_unwrapped(spaces.Box(-1, 1, (WIDTH,)), "local")
        return dataclasses.replace(settings, view="local")

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        action_masks: Array | None = None,
    ) -> tuple[Any, Any]:
        masks = None if action_masks is None else action_masks.reshape(-1, MOVE_COUNT)
        starts = None if episode_start is None else episode_start.repeat(observation.shape[-2])
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(int(self._rng.integers(2**62)))
            moves, state = super().predict(observation.reshape(-1, WIDTH), state, starts, masks)
        return moves.reshape(observation.shape[:-1]), state
