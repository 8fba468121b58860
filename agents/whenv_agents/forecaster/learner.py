"""One round of learning: examples for the forecaster, then a rollout of PPO for the scorer."""

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger

from whenv.core.types import Array
from whenv_agents.forecaster.link_env import LinkEnv
from whenv_agents.forecaster.torch_modules import Networks, ScoringPolicy
from whenv_agents.forecasts.fitting import Fitting
from whenv_agents.sb3.threads import one_thread
from whenv_agents.scenarios import Scenario

_LANES, _ROLLOUT = 128, 16
_PPO_RATE = 1e-3  # At the start. It falls to 0 with the budget.


class Learner:
    @one_thread()
    def __init__(
        self, scenarios: list[Scenario], seed: list[int], arrays: dict[str, Array], logger: Logger
    ) -> None:
        """`arrays` are from an earlier learner, or empty."""
        self._rng = np.random.default_rng(seed)
        torch.manual_seed(int(self._rng.integers(2**31)))
        self._networks = Networks()
        tensors = self._networks.state_dict()
        self._weights = {name: tensor.numpy() for name, tensor in tensors.items()}
        for name in self._weights.keys() & arrays.keys():
            self._weights[name][...] = arrays[name]

        self._fitting = Fitting(self._networks.forecaster, scenarios, self._rng)
        lanes = max(1, _LANES // len(scenarios))
        self._left = 1.0
        self._ppo = MaskablePPO(
            ScoringPolicy,
            LinkEnv(scenarios, lanes, self._weights, self._rng),
            policy_kwargs={"networks": self._networks},
            learning_rate=lambda _: _PPO_RATE * self._left,
            n_steps=_ROLLOUT,
            batch_size=_ROLLOUT * lanes * len(scenarios) // 4,
            n_epochs=2,
            gamma=1.0,
            gae_lambda=0.8,
            seed=int(self._rng.integers(2**31)),
            device="cpu",
        )
        self._ppo.set_logger(logger)

    @one_thread()
    def learn(self, left: float) -> int:
        """Play a round, with this share of the budget left. Returns its steps."""
        self._left, before = left, self._ppo.num_timesteps
        self._ppo.logger.record("train/forecast_loss", self._fitting.fit(left))
        self._ppo.learn(1, reset_num_timesteps=False, log_interval=None)  # type: ignore[arg-type]
        return self._ppo.num_timesteps - before

    def arrays(self) -> dict[str, Array]:
        return {name: array.copy() for name, array in self._weights.items()}
