"""One round of learning: examples for the forecaster, then generations for the values."""

import dataclasses
from functools import partial

import torch

from whenv_agents.chains.evolution.agent import EvolvedAgent
from whenv_agents.chains.forecasts.fitting import Fitting
from whenv_agents.chains.forecasts.horizons import WIDTHS
from whenv_agents.grid.demand import Docked
from whenv_agents.learner import Learner, Setup
from whenv_agents.sb3.policies import arrays_of, dense
from whenv_baselines.chains.valued.evolution import Evolution
from whenv_baselines.chains.valued.values import plain_parameters

_GENERATIONS = 4


class EvolutionLearner(Learner):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        torch.manual_seed(int(self._rng.integers(2**31)))
        network = dense(*WIDTHS)
        self._start_with(arrays_of(network, "forecaster.") | {"values": plain_parameters()})
        self._fitting = Fitting(network, setup.scenarios, self._rng)
        cases = [
            dataclasses.replace(each, workload=Docked(each.workload)) if varied else each
            for each, varied in setup.scenarios
        ]
        self._evolution = Evolution(self.weights["values"], cases, self._rng)

    def learn(self, left: float) -> int:
        self._setup.logger.record("train/forecast_loss", self._fitting.fit(left))
        player = partial(EvolvedAgent, weights=self.weights)
        return sum(self._evolution.breed(player, left) for _ in range(_GENERATIONS))
