"""The task that PPO sees: choose among an agent's candidates, with a reward from hindsight.

Each chain is an episode. A link earns minus its cost and minus what it will cost later: the rise in
R times a price that is set by how long the carried box truly waits. The future enters the reward
alone, never an observation.
"""

import math
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium import spaces
from gymnasium.vector import AutoresetMode
from numpy.random import Generator
from stable_baselines3.common.vec_env import VecEnv

from whenv.types import Array
from whenv_agents.candidates import CANDIDATES, FEATURES, Candidates
from whenv_agents.network import Weights
from whenv_agents.training.courses import Course

import os

DEPTH = float(os.environ.get("DEPTH", 0))


class _Group:
    """The lanes of one course: a native vector env, and the candidates of each lane."""

    def __init__(self, course: Course, lanes: int, weights: Weights, rng: Generator) -> None:
        settings = course.settings
        self._course, self._weights, self._rng = course, weights, rng
        self._env: Any = gym.make_vec(
            course.env_id,
            lanes,
            autoreset_mode=AutoresetMode.DISABLED,
            **{name: getattr(settings, name) for name in _ARGUMENTS},
        )
        self._seen = self._env.reset(seed=int(rng.integers(2**40, 2**60)))[0]
        self.candidates = [Candidates(settings, weights) for _ in range(lanes)]
        self._wanted = [instance.requests[:, 0] for instance in self._env.instance]
        # The first episodes end at random, so that the lanes do not stay in step.
        self._stops = np.array([rng.integers(course.played(len(w))) + 1 for w in self._wanted])
        self._served = np.zeros(lanes, np.int64)
        for lane in range(lanes):
            self._begin(lane)

    def step(self, choices: list[int]) -> tuple[list[float], Array]:
        """The rewards, and the lanes whose chain ended."""
        close, rewards, actions = self._env.single_action_space.n - 1, [], []
        for lane, (candidates, choice) in enumerate(zip(self.candidates, choices, strict=True)):
            rewards.append(self._hindsight(lane, choice) if candidates.count else 0.0)
            actions.append(candidates.take(choice) if candidates.count else close)
        self._seen, *_, info = self._env.step(np.array(actions))
        self._served += info["served"]
        if (over := self._served == self._stops).any():
            self._restart(over)
        for lane in np.flatnonzero(info["served"]).tolist():
            self._begin(lane)
        return rewards, info["served"]

    def _begin(self, lane: int) -> None:
        self.candidates[lane].begin({key: value[lane].copy() for key, value in self._seen.items()})

    def _restart(self, lanes: Array) -> None:
        self._seen = self._env.reset(options={"reset_mask": lanes})[0]
        for lane in np.flatnonzero(lanes).tolist():
            self.candidates[lane] = Candidates(self._course.settings, self._weights)
            self._wanted[lane] = self._env.instance[lane].requests[:, 0]
            self._served[lane], self._stops[lane] = 0, self._course.played(len(self._wanted[lane]))

    def _hindsight(self, lane: int, choice: int) -> float:
        candidates, boxes = self.candidates[lane], self._course.settings.boxes
        head, (cell, cost, *_) = candidates.chain[-1], candidates.offer.links[choice].item()
        future = self._wanted[lane][self._served[lane] + 1 :][: 8 * boxes]
        again = np.flatnonzero(future == self._seen["grid"][lane].flat[head])
        span = boxes
        if DEPTH:
            span *= DEPTH * (
                0.05 + (candidates.terrain.depth[cell] + candidates.terrain.depth[head]) / 2
            )
        price = 2 * math.exp(-(again[0] + 1) / span) - 1 if len(again) else -1
        rise = candidates.tiles.fetch[cell] - candidates.tiles.fetch[head]
        return float(candidates.offer.aims[choice] - cost - price * rise) / self._env.par


_ARGUMENTS = ("floor", "boxes", "workload", "requests", "lookahead")


class Choices(VecEnv):
    """All courses as one vector env. A request that needs no choice has one legal action."""

    render_mode = None

    def __init__(self, courses: list[Course], lanes: int, weights: Weights, rng: Generator) -> None:
        """Each course gets `lanes` lanes. The forecaster's `weights` may change between steps."""
        self._groups = [_Group(course, lanes, weights, rng) for course in courses]
        space = spaces.Box(-np.inf, np.inf, (CANDIDATES, FEATURES), np.float32)
        self.num_envs = lanes * len(courses)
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

    # The rest of the interface is for lanes that are envs of their own, which these are not.

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name)] * self.num_envs

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        return getattr(self, method_name)(*args, **kwargs)

    def env_is_wrapped(self, wrapper_class: type, indices: Any = None) -> list[bool]:
        return [False] * self.num_envs

    def close(self) -> None:
        self._groups.clear()
