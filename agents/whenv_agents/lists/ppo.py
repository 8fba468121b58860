"""One round of learning: a rollout and an update of Stable-Baselines3's PPO."""

from typing import Any

import numpy as np
from numpy.random import Generator
from stable_baselines3 import PPO

from whenv.core.types import Array
from whenv_agents.learner import Learner, Setup
from whenv_agents.lists.recipe import Recipe
from whenv_agents.sb3.bare_env import BareVecEnv
from whenv_agents.sb3.policies import ShortlistPolicy, arrays_of

_LANES, _FEWEST_LANES = 256, 8  # For the user's workloads in all, and for any one scenario.
_ROLLOUT, _BATCHES = 32, 32
_RATE = 3e-3  # At the start. It falls to 0 with the budget.
_SPAN = 500  # The steps over which a lane's mean reward is taken.


class ScenarioLanes(BareVecEnv):
    """All scenarios as one vector env, on the shaped reward.

    Each lane's reward is centred on its own mean, which depends on its floor and demand. The
    learner is never told that an episode has ended: the next one simply follows.
    """

    def __init__(self, setup: Setup, view: str, rng: Generator) -> None:
        scenarios, self._training = setup.scenarios, setup.training
        asked = [not each.varied for each in scenarios]
        lanes = [max(_FEWEST_LANES, own * _LANES // max(1, sum(asked))) for own in asked]
        self._envs = [
            each.make(count, view=view, reward="shaped")
            for each, count in zip(scenarios, lanes, strict=True)
        ]
        self._starts = np.cumsum(lanes)[:-1]
        self._rng, first = rng, self._envs[0]
        self.num_envs = sum(lanes)
        self._reward, self._served = np.zeros((2, self.num_envs))
        super().__init__(self.num_envs, first.single_observation_space, first.single_action_space)

    def reset(self) -> Array:
        """The first episodes have random lengths, so that the lanes are at different stages."""
        observations = []
        for env in self._envs:
            env.reset(seed=int(self._rng.integers(2**40, 2**60)))
            cuts = [
                self._training.cut(instance, 1 + int(self._rng.integers(len(instance.requests))))
                for instance in env.instance
            ]
            observations.append(env.reset(options=cuts)[0])
        return np.concatenate(observations)

    def step_async(self, actions: Array) -> None:
        self._actions = np.split(actions, self._starts)

    def step_wait(self) -> tuple[Array, Array, Array, list[dict[str, Any]]]:
        steps = [env.step(own) for env, own in zip(self._envs, self._actions, strict=True)]
        reward = np.concatenate([step[1] for step in steps])
        served = np.concatenate([info["served"] + (a | b) for _, _, a, b, info in steps])
        self._reward += reward - self._reward / _SPAN
        self._served += served - self._served / _SPAN
        reward -= served * self._reward / np.maximum(self._served, 1)
        observation = np.concatenate([step[0] for step in steps])
        return observation, reward, np.zeros(self.num_envs, bool), [{}] * self.num_envs


class Ppo(Learner):
    def __init__(self, setup: Setup, recipe: Recipe) -> None:
        super().__init__(setup)
        env, self._left = ScenarioLanes(setup, recipe.view, self._rng), 1.0
        self.model = PPO(
            ShortlistPolicy,  # type: ignore[arg-type]
            env,
            policy_kwargs={
                "widths": recipe.widths_for(setup.arrays),
                "optimizer_kwargs": {"eps": 1e-5, "fused": True},
            },
            learning_rate=lambda _: _RATE * self._left,
            n_steps=_ROLLOUT,
            batch_size=_ROLLOUT * env.num_envs // _BATCHES,
            n_epochs=1,
            gamma=recipe.gamma,
            gae_lambda=recipe.gae_lambda,
            ent_coef=recipe.entropy,
            seed=int(self._rng.integers(2**31)),
            device="cpu",
        )
        self.model.set_logger(setup.logger)
        weights = arrays_of(self.model.policy.mlp_extractor)
        # A feature that stays 0 in training keeps its first weights, which must then do no harm.
        weights["scorer.0.weight"][:, recipe.optional] = 0
        # All rows start with one score. A random start may play so badly that reports take long.
        weights["scorer.4.weight"][...] = 0
        self._start_with(weights)

    def learn(self, left: float) -> int:
        self._left, before = left, self.model.num_timesteps
        self.model.learn(1, reset_num_timesteps=False, log_interval=None)  # type: ignore[arg-type]
        return self.model.num_timesteps - before
