"""Policies of stacks whose choice is a kernel, and how they are handed their env."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.policies.builder import Builder
from whenv.policies.compiled import CompiledPolicy
from whenv.policies.unwrap import ask, innermost, lanes_of
from whenv.stacks.rules.choosing import Choice
from whenv.stacks.settings import StackSettings
from whenv.stacks.simulation import StackSimulation
from whenv.stacks.tables import stack_tables


class CompiledStacker(CompiledPolicy[StackSimulation]):
    """A policy of the state view of `Stacks-v0`. It keeps nothing from one step to the next."""

    whenv_env = "Stacks"
    _choice: ClassVar[Choice]
    _settings: StackSettings

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        if not isinstance(settings := self._settings, StackSettings):
            raise WhenvError(
                f"{type(self).__name__} chooses stacks, and {settings.name} has none: "
                "use whenv/Stacks-v0"
            )
        self._tables = stack_tables(settings.floor, settings.lift, settings.travel)

    @abstractmethod
    def _memory(self) -> Any:
        """What its kernel is handed. The types are the same for all that share the kernel."""

    def _act(self, seen: StackSimulation, actions: Array) -> None:
        self._choice.act(seen.tables, self._memory(), seen.state, actions)

    def serve(self, simulation: StackSimulation, until: int, costs: Array) -> bool:
        tables, state = simulation.tables, simulation.state
        self._choice.play(tables, self._memory(), state, simulation.terms, until, costs)
        return bool(state.progress["served"][0] >= state.progress["length"][0])


class OfflineStacker(CompiledStacker):
    """One that knows the requests to come.

    An observation does not say which lot of those requests a box belongs to. So it reads the env's
    own state, and `predict` is always for the latest observation.
    """

    offline = True

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self._copies: list[OfflineStacker] = []

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]:
        base = innermost(self._env)
        is_whole = isinstance(getattr(base, "simulation", None), StackSimulation)
        simulations = [base.simulation] if is_whole else ask(self._env, "simulation")
        _check_is_latest(observation, simulations)
        if not is_whole and not self._copies:  # A vector of single envs: each gets its own policy.
            self._copies = [type(self)(self._env) for _ in simulations]
        players = self._copies or [self]
        actions = np.concatenate(list(map(OfflineStacker._choose, players, simulations)))
        return actions if lanes_of(self._env) else int(actions[0]), state

    def can_serve(self, settings: Any) -> bool:
        return type(self).predict is OfflineStacker.predict and settings.view == "state"

    def serve(self, simulation: StackSimulation, until: int, costs: Array) -> bool:
        self._look_ahead(simulation)
        return super().serve(simulation, until, costs)

    def _choose(self, simulation: StackSimulation) -> Array:
        self._look_ahead(simulation)
        actions = np.empty(simulation.lanes, np.int64)
        self._act(simulation, actions)
        return actions

    def _look_ahead(self, simulation: StackSimulation) -> None:
        self._foresee_new(simulation, map(simulation.instance, range(simulation.lanes)))


def _check_is_latest(observation: Any, simulations: list[StackSimulation]) -> None:
    heights = np.concatenate([each.floor.capacity - each.state.room for each in simulations])
    given = observation.get("height") if isinstance(observation, Mapping) else None
    if not isinstance(given, np.ndarray) or not np.array_equal(given.ravel(), heights.ravel()):
        raise WhenvError(
            "an offline policy takes its own env's latest observation: pass what reset() or step() "
            "last returned first, from the env given to make_policy"
        )


class StackBuilder(Builder):
    def _policy_env(self) -> Any:
        """An `OfflineStacker` gets the real env, whatever its view."""
        factory = getattr(self._factory, "func", self._factory)
        is_offline = isinstance(factory, type) and issubclass(factory, OfflineStacker)
        return self._lens.env if is_offline else super()._policy_env()
