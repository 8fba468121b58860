"""Fleet policies whose choice is a kernel, so that one call plays all lanes, or an episode."""

from abc import abstractmethod
from typing import Any, ClassVar

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import Kernel, kernel, pinned
from whenv.core.types import Array
from whenv.fleet.rules.dispatch import assign, offer_goals
from whenv.fleet.rules.play import Terms, drive, forfeit, is_over
from whenv.fleet.rules.state import State, Tables
from whenv.fleet.settings import FleetSettings
from whenv.fleet.simulation import FleetSimulation
from whenv.grid.instances import Instance
from whenv.policies.compiled import CompiledPolicy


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


class CompiledDispatcher(CompiledPolicy[FleetSimulation]):
    """A policy of `Fleet-v0`'s state view. It keeps nothing from one decision to the next."""

    whenv_env = "Fleet"
    _choice: ClassVar[Choice]
    _settings: FleetSettings

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        if not isinstance(self._settings, FleetSettings) or self._settings.single_moves:
            raise WhenvError(
                f"{type(self).__name__} gives robots their destinations, and {self._settings.name} "
                "takes none: use whenv/Fleet-v0, or on FleetMoves-v0 go through make_policy"
            )

    @abstractmethod
    def _memory(self) -> Any:
        """The `memory` argument of `choose`. Policies that share a kernel use the same types."""

    def _act(self, seen: FleetSimulation, actions: Array) -> None:
        self._choice.act(seen.tables, self._memory(), seen.state, actions)

    def _foresee(self, seen: FleetSimulation, lane: int, instance: Instance) -> None:
        seen.write_requests(lane, instance.requests)

    def serve(self, simulation: FleetSimulation, until: int, costs: Array) -> bool:
        tables, state = simulation.tables, simulation.state
        self._choice.play(tables, self._memory(), state, simulation.terms, until, costs)
        return bool(state.progress["deciding"][0] == NONE)
