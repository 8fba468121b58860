"""Fleet policies whose choice is a kernel, so that one call plays all lanes, or an episode."""

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import Kernel, kernel, pinned
from whenv.core.types import Array
from whenv.fleet.rules.dispatch import assign, is_legal_goal, nearest_goal, offer_goals
from whenv.fleet.rules.play import Terms, drive, forfeit, is_over
from whenv.fleet.rules.state import State, Tables, travel
from whenv.fleet.simulation import FleetSimulation
from whenv.policies.unwrap import ask, settings_of
from whenv.simulation.families import DISPATCH


class Choice:
    """All uses of `choose(tables, memory, state, lane)`, which gives a deciding robot's action."""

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
            """Step lane 0 until so many requests are served. Adds each step's cost to `costs`."""
            progress = state.progress[0]
            while progress.served < until and not is_over(state, terms, 0):
                began, had = progress.tick, progress.served
                progress.illegal += assign(tables, state, 0, choose(tables, memory, state, 0))
                drive(tables, state, terms, 0)
                costs[had] += progress.tick - began + forfeit(state, terms, 0)
            progress.last_ticks = 0
            offer_goals(tables, state, 0)

        self.act, self.play = pinned(act), pinned(play)


class CompiledDispatcher:
    """A policy of `Fleet-v0`'s state view. It keeps nothing from one decision to the next."""

    whenv_env = "Fleet"
    offline = False
    """Whether its kernel reads `state.requests` beyond the window."""
    _choice: ClassVar[Choice]

    def __init__(self, env: Any) -> None:
        self._env, self._settings = env, settings_of(env)
        if self._settings.family is not DISPATCH:
            raise WhenvError(
                f"{type(self).__name__} gives robots their destinations, and {self._settings.name} "
                "takes none: use whenv/Fleet-v0, or on FleetMoves-v0 go through make_policy"
            )
        self._seen: FleetSimulation | None = None
        self._foreseen: dict[int, Any] = {}

    def _memory(self) -> Any:
        """What its kernel is handed. The types are the same for all that share the kernel."""
        raise NotImplementedError

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]:
        lanes = batch_size(observation)
        if self._seen is None or self._seen.lanes != (lanes or 1):
            short = dataclasses.replace(self._settings, requests=1)
            self._seen, self._foreseen = FleetSimulation(short, lanes or 1), {}
        seen, actions = self._seen, np.empty(lanes or 1, np.int64)
        seen.load(observation)
        if self.offline:
            self._foresee(seen)
        self._choice.act(seen.tables, self._memory(), seen.state, actions)
        return actions if lanes else int(actions[0]), state

    def _foresee(self, seen: FleetSimulation) -> None:
        instances = ask(self._env, "instance")
        if len(instances) != seen.lanes:
            raise WhenvError("an offline policy takes its own env's latest observation")
        for lane, instance in enumerate(instances):
            if self._foreseen.get(lane) is not instance:
                seen.write_requests(lane, instance.requests)
                self._foreseen[lane] = instance

    def serve(self, simulation: Any, until: int, costs: Array) -> None:
        """Play a single env's simulation in one compiled call, as `predict` and `step` would."""
        tables, state = simulation.tables, simulation.state
        self._choice.play(tables, self._memory(), state, simulation.terms, until, costs)


def batch_size(observation: Any) -> int | None:
    """Of an observation of the state view; None if it is no batch."""
    grid = observation.get("grid") if isinstance(observation, Mapping) else None
    return next(iter(getattr(grid, "shape", ())[:-2]), None)


@pinned
@kernel
def to_fleet_rows(tables: Tables, state: State, rows: Array, actions: Array) -> None:
    """Turn each lane's destination into the row that has it, or else the nearest to it."""
    rest = len(tables.ground)
    for lane in range(len(actions)):
        action, least = actions[lane], np.inf
        if state.progress[lane].deciding == NONE:
            action = rest
        elif not is_legal_goal(state, lane, action):
            action = nearest_goal(tables, state, lane)
        for row in range(rows.shape[1]):
            cell = rows[lane, row]
            if cell == rest or action == rest:
                ticks = 0 if cell == action else 2**20
            else:
                ticks = travel(tables, 0, action, cell)
            if ticks < least:
                actions[lane], least = row, ticks
