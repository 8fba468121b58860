"""One round of learning: a rollout and an update of Stable-Baselines3's PPO."""

from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from stable_baselines3 import PPO
from stable_baselines3.common.logger import Logger

from whenv.chains.views.longlist import FEATURES
from whenv.core.types import Array
from whenv_agents.demand import Varied
from whenv_agents.ppo.agent import WIDTHS, FleetPpoAgent, PpoAgent
from whenv_agents.sb3.bare_env import BareVecEnv
from whenv_agents.sb3.policies import ShortlistPolicy
from whenv_agents.sb3.threads import one_thread
from whenv_agents.scenarios import FLEET_IDS, Scenario

_LANES, _FEWEST_LANES = 256, 8  # For the user's workloads in all, and for any one scenario.
_ROLLOUT, _BATCHES = 32, 32
_RATE = 3e-3  # At the start. It falls to 0 with the budget.
_SPAN = 500  # The steps over which a lane's mean reward is taken.
_OPTIONAL = ("urgency", "carried urgency", "slide", "several access points")


class _Recipe(NamedTuple):
    view: str
    gamma: float
    gae_lambda: float
    entropy: float
    optional: list[int]  # Features that some floors or settings leave at 0.


_CHAINS = _Recipe(PpoAgent.whenv_view, 0.97, 0.85, 0, list(map(FEATURES.index, _OPTIONAL)))
# The next steps are other robots', and mostly noise. The potential carries a choice's effects.
_FLEET = _Recipe(FleetPpoAgent.whenv_view, 0.3, 0.3, 0.07, [])


class ScenarioLanes(BareVecEnv):
    """All scenarios as one vector env, on the shaped reward.

    Each lane is centred by itself, since its floor and its demand set its level. To the learner a
    lane never ends: a new episode is just the next request.
    """

    def __init__(self, scenarios: list[Scenario], view: str, rng: Generator) -> None:
        asked = [not isinstance(each.settings.workload, Varied) for each in scenarios]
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
        """The first episodes are cut at random, so that the lanes do not grow old together."""
        observations = []
        for env in self._envs:
            env.reset(seed=int(self._rng.integers(2**40, 2**60)))
            cuts = [
                {"requests": requests[: 1 + self._rng.integers(len(requests))]}
                for requests in (instance.requests for instance in env.instance)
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


class Learner:
    @one_thread()
    def __init__(
        self, scenarios: list[Scenario], seed: list[int], arrays: dict[str, Array], logger: Logger
    ) -> None:
        """`arrays` are from an earlier learner, or empty."""
        rng, self._left = np.random.default_rng(seed), 1.0
        recipe = _FLEET if scenarios[0].env_id in FLEET_IDS else _CHAINS
        env = ScenarioLanes(scenarios, recipe.view, rng)
        self.model = PPO(
            ShortlistPolicy,  # type: ignore[arg-type]
            env,
            policy_kwargs={"widths": WIDTHS, "optimizer_kwargs": {"eps": 1e-5, "fused": True}},
            learning_rate=lambda _: _RATE * self._left,
            n_steps=_ROLLOUT,
            batch_size=_ROLLOUT * env.num_envs // _BATCHES,
            n_epochs=1,
            gamma=recipe.gamma,
            gae_lambda=recipe.gae_lambda,
            ent_coef=recipe.entropy,
            seed=int(rng.integers(2**31)),
            device="cpu",
        )
        self.model.set_logger(logger)
        tensors: dict[str, torch.Tensor] = self.model.policy.mlp_extractor.state_dict()
        self._weights = {name: tensor.numpy() for name, tensor in tensors.items()}
        # A feature that is 0 throughout training must count for nothing where it later is not.
        self._weights["scorer.0.weight"][:, recipe.optional] = 0
        # All rows start alike. Random weights may favour endless chains, which take long to report.
        self._weights["scorer.4.weight"][...] = 0
        for name in self._weights.keys() & arrays.keys():
            self._weights[name][...] = arrays[name]

    @one_thread()
    def learn(self, left: float) -> int:
        """Play a round, with this share of the budget left. Returns its steps."""
        self._left, before = left, self.model.num_timesteps
        self.model.learn(1, reset_num_timesteps=False, log_interval=None)  # type: ignore[arg-type]
        return self.model.num_timesteps - before

    def arrays(self) -> dict[str, Array]:
        return {name: array.copy() for name, array in self._weights.items()}
