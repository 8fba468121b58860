"""One round of learning: examples for the forecaster, then a rollout of PPO for the scorer."""

import torch
from sb3_contrib import MaskablePPO

from whenv_agents.chains.forecasts.fitting import Fitting
from whenv_agents.chains.format_1.link_env import LinkEnv
from whenv_agents.chains.format_1.torch_modules import Networks, ScoringPolicy
from whenv_agents.learner import Learner, Setup
from whenv_agents.sb3.policies import arrays_of

_LANES, _ROLLOUT = 128, 16
_PPO_RATE = 1e-3  # At the start. It falls to 0 with the budget.


class ForecasterLearner(Learner):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        torch.manual_seed(int(self._rng.integers(2**31)))
        networks, scenarios = Networks(), setup.scenarios
        self._start_with(arrays_of(networks))
        self._fitting = Fitting(networks.forecaster, scenarios, self._rng)
        lanes = max(1, _LANES // len(scenarios))
        self._left = 1.0
        self._ppo = MaskablePPO(
            ScoringPolicy,
            LinkEnv(scenarios, lanes, self.weights, self._rng),
            policy_kwargs={"networks": networks},
            learning_rate=lambda _: _PPO_RATE * self._left,
            n_steps=_ROLLOUT,
            batch_size=_ROLLOUT * lanes * len(scenarios) // 4,
            n_epochs=2,
            gamma=1.0,
            gae_lambda=0.8,
            seed=int(self._rng.integers(2**31)),
            device="cpu",
        )
        self._ppo.set_logger(setup.logger)

    def learn(self, left: float) -> int:
        self._left, before = left, self._ppo.num_timesteps
        self._ppo.logger.record("train/forecast_loss", self._fitting.fit(left))
        self._ppo.learn(1, reset_num_timesteps=False, log_interval=None)  # type: ignore[arg-type]
        return self._ppo.num_timesteps - before
