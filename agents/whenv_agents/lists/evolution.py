"""An evolution strategy (Salimans et al. 2017) for the network that scores rows.

A generation draws some episodes, and plays each with pairs of opposite changes to the weights. The
two of a pair meet the same requests, so the ratio of their costs shows which way is better.
"""

from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.random import Generator

from whenv.benchmark.episodes import Refusal
from whenv.core.errors import WhenvError
from whenv.core.registry import family_of
from whenv.core.types import Array
from whenv.results.records import Key
from whenv_agents.checkpoints import Weights, shapes_of
from whenv_agents.learner import Learner, Setup
from whenv_agents.lists.game import Trial
from whenv_agents.lists.recipe import Recipe

_SCALES = "scales"  # In a checkpoint: how far each weight is changed, relative to the others.
_MEMORY = 0.9  # How much of a scenario's usual difference is kept after each of its episodes.
_ALWAYS_ON = 64.0  # A bias so large that its unit's ReLU never cuts off.
_HIDDEN = 0.2  # The scale of a new network's weights outside its linear part.


class _Start(NamedTuple):
    weights: dict[str, Array]
    scales: dict[str, Array]


class Evolution(Learner):
    def __init__(self, setup: Setup, recipe: Recipe) -> None:
        super().__init__(setup)
        self._recipe, self._turn = recipe, 0
        start = _trained(setup.arrays) if setup.arrays else _new(recipe, self._rng)
        self._shapes = {name: array.shape for name, array in start.weights.items()}
        self._mean, self._scales = (
            np.concatenate([part[name].ravel() for name in self._shapes], dtype=np.float32)
            for part in start
        )
        if _SCALES in setup.arrays and setup.arrays[_SCALES].shape == self._scales.shape:
            self._scales[:] = setup.arrays[_SCALES]
        self.weights = self._named(self._mean) | {_SCALES: self._scales}
        self._step = torch.zeros(len(self._mean))
        self._adam = torch.optim.Adam([self._step], betas=(0.8, 0.99))
        self._simulations = [
            family_of(each.settings.env_id).simulation(each.settings) for each in setup.scenarios
        ]
        self._order = self._rng.permutation(len(self._simulations))
        self._usual = np.zeros((len(self._simulations), 2))

    def learn(self, left: float) -> int:
        recipe = self._recipe
        noise = self._rng.standard_normal((recipe.episodes, recipe.pairs, len(self._mean)), "f4")
        scenarios = self._order.take(self._turn + np.arange(recipe.episodes), mode="wrap")
        self._turn += recipe.episodes
        trials = list(map(self._trial, range(recipe.episodes), scenarios, noise))
        costs = dict(self._setup.perform(trials))
        if refusals := [each for each in costs.values() if isinstance(each, Refusal)]:
            raise WhenvError(f"a worker failed, for {refusals[0].reason}: try --resume")
        levels = np.log1p([costs[trial.key] for trial in trials]).reshape(recipe.episodes, -1, 2)
        differences = levels[..., 0] - levels[..., 1]
        self._setup.logger.record("train/cost_difference", np.abs(differences).mean())
        relative = np.concatenate(list(map(self._relative, scenarios, differences)))
        ranks = np.sign(relative) * (1 + np.abs(relative).argsort().argsort()) / len(relative)

        # Adam moves `_step` from 0, and the weights then move by that many of their scales.
        self._step.zero_().grad = torch.tensor(ranks @ np.concatenate(noise), dtype=torch.float32)
        self._adam.param_groups[0]["lr"] = recipe.rate * left
        self._adam.step()
        self._mean += self._scales * self._step.numpy()
        return 2 * recipe.pairs * sum(trial.episode.length for trial in trials)

    def _trial(self, number: int, scenario: int, noise: Array) -> Trial:
        simulation, changes = self._simulations[scenario], self._recipe.sigma * self._scales * noise
        episode: Any = simulation.draw(self._rng)
        networks = [self._named(self._mean + way * each) for each in changes for way in (1, -1)]
        settings = simulation.settings.for_episode(episode)
        key = Key(settings.env_id, "", None, number)
        return Trial(key, settings, episode, self._recipe.view, networks, self._recipe.penalty)

    def _relative(self, scenario: int, differences: Array) -> Array:
        """Differences in cost over the scenario's usual ones, so that all scenarios count alike."""
        usual = self._usual[scenario]
        usual[:] = _MEMORY * usual + (np.abs(differences).mean(), 1)
        relative: Array = differences / max(usual[0] / usual[1], 1e-9)
        return relative

    def _named(self, flat: Array) -> dict[str, Array]:
        """The network's arrays, on the memory of `flat`."""
        ends = np.cumsum([np.prod(shape) for shape in self._shapes.values()])
        parts = zip(self._shapes.items(), np.split(flat, ends), strict=False)
        return {name: part.reshape(shape) for (name, shape), part in parts}


def _trained(arrays: Weights) -> _Start:
    """A trained network, each of whose layers changes in proportion to its weights."""
    weights = {name: arrays[name] for name in shapes_of("scorer", (0, 0, 0, 0))}
    return _Start(
        weights,
        {
            name: np.full(array.shape, weights[name.replace("bias", "weight")].std() / 2 or 1)
            for name, array in weights.items()
        },
    )


def _new(recipe: Recipe, rng: Generator) -> _Start:
    """A network that gives all rows one score, and that learns a linear score first.

    Unit 0 of each layer passes on a linear function of the features, whose weights change most.
    The other units start with random inputs, and with no effect on the score.
    """
    shapes: Any = shapes_of("scorer", (recipe.features, *recipe.widths, 1))
    weights = {name: np.zeros(shape) for name, shape in shapes.items()}
    scales = {name: np.full(shape, _HIDDEN) for name, shape in shapes.items()}
    first, second, last = (f"scorer.{layer}.weight" for layer in (0, 2, 4))
    for name in (first, second):
        others = weights[name][1:]
        others[:] = rng.normal(0, others.shape[1] ** -0.5, others.shape)
    scales[first][0], scales[second][1:] = 1, _HIDDEN / 2
    for name in (second, last):
        weights[name][:, 0], scales[name][:, 0] = 0, 0
        weights[name][0, 0] = 1
    weights["scorer.0.bias"][0] = _ALWAYS_ON
    return _Start(weights, scales)
