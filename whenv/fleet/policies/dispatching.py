"""Fleet policies whose choice is a kernel, so that one call plays all lanes, or an episode."""

from abc import abstractmethod
from typing import Any, ClassVar, Protocol

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import Kernel, kernel, pinned
from whenv.core.types import Array
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.fleet.rules.dispatch import assign, offer_goals
from whenv.fleet.rules.play import Terms, drive, forfeit, is_over
from whenv.fleet.rules.state import State, Tables
from whenv.fleet.settings import FleetSettings
from whenv.policies.compiled import CompiledPolicy


class Uses(Protocol):
    """A choice's entry points. Each is called with the state of the id that it was made for."""

    @property
    def act(self) -> Kernel: ...

    @property
    def play(self) -> Kernel: ...


class Choice:
    """Kernels built around `choose(tables, memory, state, lane)`, which returns a destination."""

    def __init__(self, choose: Kernel) -> None:
        @kernel
        def act(tables: Tables, memory: Any, state: State, actions: Array) -> None:
            for lane in range(len(actions)):
                over = state.progress[lane].deciding == NONE
                actions[lane] = len(tables.ground) if over else choose(tables, memory, state, lane)

        @kernel
        def play(
            tables: Tables, memory: Any, state: State, terms: Terms, until: int, costs: Array
        ) -> None:
            """Step lane 0 until `until` requests are served. Adds each step's cost to `costs`."""
            progress = state.progress[0]
            while progress.served < until and not is_over(state, terms, 0):
                began, had = progress.tick, progress.served
                progress.illegal += assign(tables, state, 0, choose(tables, memory, state, 0))
                drive(tables, state, terms, 0)
                costs[had] += progress.tick - began + forfeit(state, terms, 0)
            progress.last_ticks = 0
            offer_goals(tables, state, 0)

        self.act, self.play = pinned(act), pinned(play)


class CompiledDispatcher(CompiledPolicy[RobotSimulation]):
    """A policy of `Fleet-v0`'s state view. It keeps nothing from one decision to the next."""

    whenv_env: ClassVar[str] = "Fleet"
    _choice: ClassVar[Uses]
    _settings: FleetSettings

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        if self._settings.name != self.whenv_env:  # Its kernel would misread any other state.
            raise WhenvError(
                f"{type(self).__name__} gives the destinations of whenv/{self.whenv_env}-v0, and "
                f"{self._settings.name} takes none of them: use that id, or give make_policy the "
                "policy's name"
            )

    @abstractmethod
    def _memory(self) -> Any:
        """The `memory` argument of `choose`. Policies that share a kernel use the same types."""

    def _act(self, seen: RobotSimulation, actions: Array) -> None:
        self._choice.act(seen.tables, self._memory(), seen.state, actions)

    def _foresee(self, seen: RobotSimulation, lane: int, instance: object) -> None:
        seen.write_requests(lane, instance)

    def serve(self, simulation: RobotSimulation, until: int, costs: Array) -> bool:
        tables, state = simulation.tables, simulation.state
        self._choice.play(tables, self._memory(), state, simulation.terms, until, costs)
        return bool(state.progress["deciding"][0] == NONE)
