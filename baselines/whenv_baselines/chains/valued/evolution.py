"""Learning the parameters on the true cost, by an evolution strategy (Salimans et al. 2017)."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.core.types import Array
from whenv_baselines.chains.valued.trials import Player, Trial
from whenv_baselines.chains.valued.values import KINDS, kind_of, plain_parameters

_PAIRS = 6
_NOISE, _RATE = 0.05, 0.016  # Both at the start.
_DECAY = 0.06  # Towards the plain parameters, so that those which hardly matter do not wander.


class Evolution:
    """Each generation plays one episode with perturbed parameters, and updates them in place."""

    def __init__(
        self,
        parameters: Array,
        cases: Sequence[ChainSettings],
        rng: Generator,
        decay: float = _DECAY,
    ) -> None:
        self._parameters, self._rng, self._decay = parameters, rng, decay
        self._simulations = [ChainSimulation(settings, 2 * _PAIRS) for settings in cases]
        work = np.array([each.requests * (200 + each.floor.slot_indices.size) for each in cases])
        chances = np.minimum(1, np.median(work) / work)  # No case may take up all the time.
        self._chances = chances / chances.sum()
        self._spread = np.zeros(KINDS)

    def breed(self, player: Player, left: float) -> int:
        """One generation, with this share of the budget left. Returns the requests played."""
        simulation = self._simulations[self._rng.choice(len(self._chances), p=self._chances)]
        kind = kind_of(simulation.floor)
        parameters = self._parameters[kind]
        noise = self._rng.normal(size=(_PAIRS, len(parameters)))
        changes = _NOISE * (0.6 + 0.4 * left) * np.concatenate([noise, -noise])
        trial = Trial(simulation, simulation.draw(self._rng), player, parameters + changes)
        costs = np.log1p(trial.play(trial.left))
        gains = costs[_PAIRS:] - costs[:_PAIRS]
        # An episode's update grows with the root of its spread, so that none undoes all others.
        spread, usual = float(np.sqrt(np.mean(gains**2))), self._spread[kind]
        self._spread[kind] = usual = usual + 0.05 * (spread - usual) if usual else spread
        parameters += _RATE * left * self._decay * (plain_parameters()[kind] - parameters)
        if spread:
            parameters += _RATE * left * gains @ noise / (np.sqrt(spread * usual) * _PAIRS**0.5)
        return int(simulation.state.progress["served"].sum())
