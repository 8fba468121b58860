"""Policies whose choice is a kernel, so that one call plays all lanes, or many requests."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Generic

import numpy as np

from whenv.core.errors import WhenvError
from whenv.core.registry import family_of
from whenv.core.settings import Settings
from whenv.core.simulation import SimulationT
from whenv.core.types import Array
from whenv.policies.unwrap import ask, settings_of


class Serving(ABC, Generic[SimulationT]):
    """A policy that can play its own single env without a Python call for each step."""

    def can_serve(self, settings: Settings) -> bool:
        return True

    @abstractmethod
    def serve(self, simulation: SimulationT, until: int, costs: Array) -> bool:
        """Play as `predict` and `step` would, until so many requests are served in all.

        Each step's cost is added to `costs[requests served before it]`. Returns whether the episode
        has ended.
        """


class StatePolicy(ABC, Generic[SimulationT]):
    """A policy of the state view, which reads a private simulation in the observed state."""

    offline = False
    """Whether it reads requests that the observations do not show."""

    def __init__(self, env: Any) -> None:
        self._env, self._settings = env, settings_of(env)
        self._seen: SimulationT | None = None
        self._foreseen: dict[int, object] = {}

    @abstractmethod
    def _act(self, seen: SimulationT, actions: Array) -> None:
        """Write an action for each lane."""

    def _foresee(self, seen: SimulationT, lane: int, instance: Any) -> None:
        """An offline policy is told each lane's instance, once in an episode."""

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]:
        seen = self._seen or self._new_simulation(1)
        lanes = seen.lanes_in(observation)
        if seen.lanes != (lanes or 1):
            seen = self._new_simulation(lanes or 1)
        seen.load(observation)
        if self.offline:
            self._tell_instances(seen)
        actions = np.empty(seen.lanes, np.int64)
        self._act(seen, actions)
        return actions if lanes else int(actions[0]), state

    def _new_simulation(self, lanes: int) -> SimulationT:
        short = dataclasses.replace(self._settings, requests=1)
        seen: SimulationT = family_of(short.env_id).simulation(short, lanes)
        self._seen, self._foreseen = seen, {}
        return seen

    def _tell_instances(self, seen: SimulationT) -> None:
        instances = ask(self._env, "instance")
        if len(instances) != seen.lanes:
            raise WhenvError("an offline policy takes its own env's latest observation")
        self._foresee_new(seen, instances)

    def _foresee_new(self, seen: SimulationT, instances: Iterable[object]) -> None:
        """Call `_foresee` for each lane that has begun another episode since the last call."""
        for lane, instance in enumerate(instances):
            if self._foreseen.get(lane) is not instance:
                self._foresee(seen, lane, instance)
                self._foreseen[lane] = instance


class CompiledPolicy(StatePolicy[SimulationT], Serving[SimulationT]):
    """A `StatePolicy` whose choice is a kernel, so that it can also `serve`."""

    def can_serve(self, settings: Settings) -> bool:
        """A subclass that has its own `predict` is played through that."""
        is_own = getattr(self.predict, "__func__", None) is CompiledPolicy.predict
        return is_own and settings.view == "state"
