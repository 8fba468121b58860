"""The task that PPO sees: choose among an agent's candidates.

Each chain is an episode. A link earns minus its true cost, and minus what it is expected to cost
later: its rise in R times the carried box's price. The env's own reward would pay for a choice only
hundreds of noisy steps after it.
"""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.random import Generator

from whenv.core.types import Array, Observation
from whenv_agents.chains.format_1.candidates import CANDIDATES, FEATURES, Candidates
from whenv_agents.checkpoints import Weights
from whenv_agents.learner import Scenario
from whenv_agents.sb3.bare_env import BareVecEnv


class _Group:
    """The lanes of one scenario: a native vector env, and the candidates of each lane."""

    def __init__(self, scenario: Scenario, lanes: int, weights: Weights, rng: Generator) -> None:
        self._settings, self._weights = scenario.settings, weights
        self._env: Any = scenario.make(lanes)
        self.candidates = [Candidates(self._settings, weights) for _ in range(lanes)]
        observations, _ = self._env.reset(seed=int(rng.integers(2**40, 2**60)))
        self._begin(observations, np.ones(lanes, bool))

    def step(self, choices: list[int]) -> tuple[list[float], Array]:
        """The rewards, and the lanes whose chain ended."""
        close, rewards, actions = self._env.single_action_space.n - 1, [], []
        for candidates, choice in zip(self.candidates, choices, strict=True):
            rewards.append(-candidates.weight(choice) / self._env.par if candidates.count else 0.0)
            actions.append(candidates.take(choice) if candidates.count else close)
        observations, _, terminated, truncated, info = self._env.step(np.array(actions))
        for lane in np.flatnonzero(terminated | truncated).tolist():
            self.candidates[lane] = Candidates(self._settings, self._weights)
        served = info["served"] | terminated | truncated
        self._begin(observations, served)
        return rewards, served

    def _begin(self, observations: Observation, lanes: Array) -> None:
        for lane in np.flatnonzero(lanes).tolist():
            own = {key: arrays[lane].copy() for key, arrays in observations.items()}
            self.candidates[lane].begin(own)


class LinkEnv(BareVecEnv):
    """All scenarios as one vector env. A request that needs no choice has one legal action."""

    def __init__(
        self, scenarios: list[Scenario], lanes: int, weights: Weights, rng: Generator
    ) -> None:
        """Each scenario gets `lanes` lanes. The forecaster's `weights` may change between steps."""
        self._groups = [_Group(scenario, lanes, weights, rng) for scenario in scenarios]
        space = spaces.Box(-np.inf, np.inf, (CANDIDATES, FEATURES), np.float32)
        self.num_envs = lanes * len(scenarios)
        super().__init__(self.num_envs, space, spaces.Discrete(CANDIDATES))

    def reset(self) -> Array:
        return np.array([each.offer.features.T for each in self._candidates()])

    def step_async(self, actions: Array) -> None:
        self._choices = actions.reshape(len(self._groups), -1).tolist()

    def step_wait(self) -> tuple[Array, Array, Array, list[dict[str, Any]]]:
        rewards, ended = zip(*map(_Group.step, self._groups, self._choices), strict=True)
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        return self.reset(), np.concatenate(rewards), np.concatenate(ended), infos

    def action_masks(self) -> Array:
        counts = np.array([max(1, each.count) for each in self._candidates()])
        return np.arange(CANDIDATES) < counts[:, None]

    def _candidates(self) -> list[Candidates]:
        return [each for group in self._groups for each in group.candidates]
