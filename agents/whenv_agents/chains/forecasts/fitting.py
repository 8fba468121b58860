"""Fitting the forecaster to the true waits of fresh episodes."""

import numpy as np
import torch
from numpy.random import Generator
from torch.nn.functional import binary_cross_entropy_with_logits

from whenv_agents.chains.forecasts.dataset import Dataset
from whenv_agents.chains.forecasts.features import BOX_FEATURES
from whenv_agents.chains.forecasts.horizons import HORIZONS
from whenv_agents.learner import Scenario

_NEW_EXAMPLES, _KEPT_EXAMPLES = 12_000, 1_000_000
_UPDATES, _BATCH = 96, 1024
_RATE = 6e-3  # At the start. It falls to 0 with the budget.


class Fitting:
    def __init__(self, network: torch.nn.Module, scenarios: list[Scenario], rng: Generator) -> None:
        self._network, self._rng = network, rng
        self._datasets = [Dataset(scenario.settings) for scenario in scenarios]
        self._features = torch.empty(_KEPT_EXAMPLES, BOX_FEATURES)
        self._targets = torch.empty(_KEPT_EXAMPLES, len(HORIZONS))
        self._examples = 0
        self._optimizer = torch.optim.Adam(network.parameters(), fused=True)

    def _draw_examples(self) -> None:
        """A long episode gives more examples, and so is drawn less often."""
        chances = 1 / np.array([dataset.length for dataset in self._datasets])
        # The first round draws more, or the network would overfit to a few episodes.
        goal = max(self._examples, 4 * _NEW_EXAMPLES) + _NEW_EXAMPLES
        while self._examples < goal:
            dataset = self._datasets[self._rng.choice(len(chances), p=chances / chances.sum())]
            features, targets = dataset.draw(self._rng, min(max(64, dataset.length // 4), 10_000))
            rows = (self._examples + torch.arange(len(features))) % _KEPT_EXAMPLES
            self._features[rows], self._targets[rows] = (
                torch.tensor(features),
                torch.tensor(targets),
            )
            self._examples += len(features)

    def fit(self, left: float) -> float:
        """A round, with this share of the budget left. Returns its mean loss."""
        self._draw_examples()
        self._optimizer.param_groups[0]["lr"] = _RATE * left
        total = 0.0
        for rows in torch.randint(min(self._examples, _KEPT_EXAMPLES), (_UPDATES, _BATCH)):
            logits = self._network(self._features[rows])
            loss = binary_cross_entropy_with_logits(logits, self._targets[rows])
            self._optimizer.zero_grad()
            torch.autograd.backward(loss)
            self._optimizer.step()
            total += loss.item()
        return total / _UPDATES
