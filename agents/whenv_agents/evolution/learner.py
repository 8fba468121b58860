"""One round of learning: examples for the forecaster, then generations for the values."""

import dataclasses
from functools import partial

import numpy as np
import torch
from stable_baselines3.common.logger import Logger

from whenv.core.types import Array
from whenv_agents.demand import Docked, Varied
from whenv_agents.evolution.agent import EvolvedAgent
from whenv_agents.forecasts.fitting import Fitting
from whenv_agents.forecasts.horizons import WIDTHS
from whenv_agents.sb3.policies import dense
from whenv_agents.sb3.threads import one_thread
from whenv_agents.scenarios import Scenario
from whenv_baselines.chains.valued.evolution import Evolution
from whenv_baselines.chains.valued.values import plain_parameters

_GENERATIONS = 4


class Learner:
    @one_thread()
    def __init__(
        self, scenarios: list[Scenario], seed: list[int], arrays: dict[str, Array], logger: Logger
    ) -> None:
        """`arrays` are from an earlier learner, or empty."""
        rng, self._logger = np.random.default_rng(seed), logger
        torch.manual_seed(int(rng.integers(2**31)))
        network = dense(*WIDTHS)
        self._weights = {f"forecaster.{k}": v.numpy() for k, v in network.state_dict().items()}
        self._weights["values"] = plain_parameters()
        for name in self._weights.keys() & arrays.keys():
            self._weights[name][...] = arrays[name]
        self._fitting = Fitting(network, scenarios, rng)
        cases = [
            dataclasses.replace(each, workload=Docked(each.workload))
            if isinstance(each.workload, Varied)
            else each
            for _, each in scenarios
        ]
        self._evolution = Evolution(self._weights["values"], cases, rng)

    @one_thread()
    def learn(self, left: float) -> int:
        """Play a round, with this share of the budget left. Returns its requests."""
        self._logger.record("train/forecast_loss", self._fitting.fit(left))
        player = partial(EvolvedAgent, weights=self._weights)
        return sum(self._evolution.breed(player, left) for _ in range(_GENERATIONS))

    def arrays(self) -> dict[str, Array]:
        return {name: array.copy() for name, array in self._weights.items()}
