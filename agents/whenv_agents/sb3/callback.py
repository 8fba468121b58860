"""Logging what a learner's episodes really cost."""

import warnings
from collections import deque
from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import Any, cast

from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.vec_env import VecMonitor

from whenv import bench
from whenv.core.errors import WhenvError
from whenv.core.registry import family_of
from whenv.policies.specs import BuiltIn
from whenv.policies.unwrap import settings_of
from whenv_agents.sb3.training_env import VecCenterReward, layers

_SEED = 1_000_000  # Far from the seeds of training, and from those that a benchmark starts at.
_EPISODES = 20
_ACTIONS = 1000  # The share of illegal actions is checked after each so many.


class CostCallback(BaseCallback):
    """Logs the cost per request and the illegal actions of the episodes that a learner plays.

    The keys are `rollout/cost_per_request`, `rollout/illegal_actions` and, for each baseline,
    `rollout/vs_NAME`. Each is a mean over the latest episodes or, until one ends, over those that
    are running. It warns once if most actions are illegal.

    Args:
        baselines: What `whenv.bench` takes as `policies`. They are measured once, on five episodes
            of the training env's floor and workload. By default the env's reference policy.

    Attributes:
        baseline_costs: Each baseline's cost per request.
        history: The steps so far and the cost per request, after each rollout.

    Example:
        >>> callback = CostCallback(["block-lru", "frequency"])  # For `model.learn`.
    """

    def __init__(self, baselines: Any = ..., verbose: int = 0) -> None:
        super().__init__(verbose)
        self._baselines = baselines
        self.baseline_costs: dict[str, float] = {}
        self.history: list[tuple[int, float]] = []
        self._ended: deque[Mapping[str, Any]] = deque(maxlen=_EPISODES)
        self._running: list[Mapping[str, Any]] = []
        self._actions = self._illegal = 0
        self._warned = False

    def _init_callback(self) -> None:
        settings, kinds = settings_of(self.training_env), list(map(type, layers(self.training_env)))
        if VecCenterReward in kinds and VecMonitor in kinds[: kinds.index(VecCenterReward)]:
            raise WhenvError(
                "VecMonitor is outside the centring, where every return is about 0: wrap as "
                "VecCenterReward(VecMonitor(env)), which make_training_env has done already"
            )
        self._ended = deque(self._ended, maxlen=max(_EPISODES, self.training_env.num_envs))
        if self.baseline_costs or (isinstance(self._baselines, Iterable) and not self._baselines):
            return
        arguments: dict[str, Any] = {
            name: getattr(settings, name, None) for name in settings.work_arguments()
        }
        reference = BuiltIn(family_of(settings.env_id).reference)
        results = bench(
            settings.name,
            cast(Any, settings.workload),
            reference if self._baselines is ... else self._baselines,
            seed=_SEED,
            quiet=True,
            **arguments,
        )
        if failed := results.failures:
            raise WhenvError(f"cannot measure {failed[0]['policy']}: {failed[0]['error']}")
        self.baseline_costs = {
            row["policy"]: cost
            for row in results.rows
            if (cost := row["cost_per_request"]) is not None
        }

    def _on_step(self) -> bool:
        self._running = infos = self.locals["infos"]
        self._ended.extend(infos[lane] for lane in self.locals["dones"].nonzero()[0])
        self._actions += len(infos)
        self._illegal += sum(info["illegal"] for info in infos)
        if self._actions >= _ACTIONS:
            self._judge()
        return True

    def _on_rollout_end(self) -> None:
        if not (infos := self._ended or self._running):
            return
        cost = fmean(info["cost_per_request"] for info in infos)
        self.history.append((self.num_timesteps, cost))
        self.logger.record("rollout/cost_per_request", cost)
        self.logger.record("rollout/illegal_actions", fmean(i["illegal_actions"] for i in infos))
        for name, other in self.baseline_costs.items():
            if other:
                self.logger.record(f"rollout/vs_{name.replace('-', '_')}", cost / other)

    def _on_training_end(self) -> None:
        if self._actions >= _ACTIONS // 10:
            self._judge()

    def _judge(self) -> None:
        if 2 * self._illegal > self._actions and not self._warned:
            self._warned = True
            settings = settings_of(self.training_env)
            has_list = "shortlist" in family_of(settings.env_id).views(settings)
            other = ", or on view='shortlist', as make_training_env does" * has_list
            warnings.warn(
                f"{self._illegal / self._actions:.0%} of the latest actions were illegal, so the "
                f"learner is hardly choosing: train sb3_contrib's MaskablePPO{other}",
                stacklevel=1,
            )
        self._actions = self._illegal = 0
