"""The part of a training method that learns, and what it is given."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from stable_baselines3.common.logger import Logger

from whenv.benchmark.pool import Perform
from whenv.core.registry import IDS, load
from whenv.envs.vector import NativeVectorEnv
from whenv_agents.checkpoints import Weights
from whenv_agents.kinds import Training


class Scenario(NamedTuple):
    """One env with one workload."""

    settings: Any
    varied: bool = False  # Whether `vary` added it to those that the user asked for.

    def make(self, lanes: int, **changes: Any) -> NativeVectorEnv:
        """A native vector env that is reset on the same step."""
        kind: type[NativeVectorEnv] = load(IDS[self.settings.env_id].vector)
        return kind(lanes, autoreset_mode="SameStep", **self.settings.arguments() | changes)


class Setup(NamedTuple):
    training: Training
    scenarios: list[Scenario]
    seed: list[int]
    arrays: Weights  # To start from. Empty for a fresh start.
    logger: Logger
    perform: Perform  # Plays tasks on the run's workers.


class Learner(ABC):
    """`weights` are what a checkpoint stores of it."""

    weights: Weights

    def __init__(self, setup: Setup) -> None:
        self._setup, self._rng = setup, np.random.default_rng(setup.seed)

    @abstractmethod
    def learn(self, left: float) -> int:
        """Play a round, with this share of the budget left. Returns its steps."""

    def _start_with(self, weights: Weights) -> None:
        """Keep these arrays as `weights`, and overwrite those that the setup has values for."""
        self.weights = weights
        for name in weights.keys() & self._setup.arrays.keys():
            weights[name][...] = self._setup.arrays[name]
