"""Turn a planner's chains into actions: links, or single moves."""

import itertools
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.observed import Reader
from whenv.chains.policies.compiled import (
    CompiledPlanner,
    Search,
    chain_settings_of,
    is_compiled,
    new_plans,
)
from whenv.chains.policies.proposals import Proposals
from whenv.chains.rules.links import slide_plan
from whenv.chains.rules.state import State
from whenv.chains.simulation import ChainSimulation
from whenv.core.cells import DX, DY, EMPTY, NONE
from whenv.core.errors import WhenvError
from whenv.core.pickling import OwnsArrays
from whenv.core.types import Array, Observation
from whenv.policies.compiled import Serving
from whenv.policies.lens import Lens
from whenv.policies.unwrap import ask


class Adapter(OwnsArrays, ABC):
    """Gives a planner a `predict`. Each lane has its own Python planner, reset each episode."""

    def __init__(self, lens: Lens, first: Any, new_planner: Callable[[int], Any]) -> None:
        self._lens, self._new_planner = lens, new_planner
        self._settings = chain_settings_of(lens.env)
        self._floor, self._reader = self._settings.floor, Reader(self._settings)
        self._compiled: CompiledPlanner = first if is_compiled(first) else Proposals(lens.env)
        self._planners: dict[int, Any] = {0: first}
        self._used: set[int] = set()
        self._lanes = 0
        self.offline = hasattr(first, "foresee")
        """Whether it sees requests that the observations do not show."""

    @property
    def _search(self) -> Search:
        return self._compiled._search

    def set_random_seed(self, seed: int) -> None:
        if hasattr(self._compiled, "set_random_seed"):
            self._compiled.set_random_seed(seed)
            self._lanes = 0

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]:
        seen, rows = self._lens.read(observation)
        lanes = self._reader.read(seen)
        self._allocate(len(lanes.grid))
        if episode_start is not None:
            for lane in np.flatnonzero(np.ravel(episode_start)[: self._lanes]).tolist():
                self._forget(lane)
        actions = self._act(observation, seen, lanes, rows)
        if seen["grid"].ndim == 3:
            return actions, state
        return actions[0] if actions.ndim > 1 else int(actions[0]), state

    @abstractmethod
    def _act(self, observation: Any, seen: Observation, state: State, rows: Array | None) -> Array:
        """An action for each lane."""

    def _allocate(self, lanes: int) -> None:
        if lanes != self._lanes:
            self._lanes, self._memory = lanes, self._compiled._new_memory(self._settings, lanes)
            self._plans = new_plans(self._settings.boxes, lanes)

    def _prepare(
        self, observation: Any, seen: Observation, state: State, due: Iterable[int]
    ) -> None:
        """Do what must be done in Python, before the search plans for the lanes that are `due`."""
        if self.offline:
            instances, served = ask(self._lens.env, "instance"), ask(self._lens.env, "served")
            if len(served) != self._lanes:
                raise WhenvError("an offline policy takes its own env's latest observation")
            state.progress["served"] = served
            self._memory = self._compiled._foresee(self._memory, instances)
        if not self._compiled._consults:
            return
        shown = None
        for lane in due:
            if shown is None:
                shown = self._lens.show(observation, seen, self.offline)
            planner = self._planner(lane, state)
            if self.offline:
                planner.foresee(instances[lane], served[lane])
            own = _copy_of(shown, lane if seen["grid"].ndim == 3 else None)
            self._compiled._consult(planner, self._memory, state, lane, own)

    def _planner(self, lane: int, state: State) -> Any:
        access = state.draft[lane, 1]
        # No heat anywhere means a new episode. The access point usually has some: look there first.
        if not (state.heat[lane, -1, access] or state.heat[lane, -1].any()):
            self._forget(lane)
        if lane not in self._planners:
            self._planners[lane] = self._new_planner(lane)
        self._used.add(lane)
        return self._planners[lane]

    def _forget(self, lane: int) -> None:
        """Drop a lane's plan and reset its planner, as a new episode begins."""
        self._plans.course["origin"][lane] = NONE
        if lane in self._used:
            self._used.remove(lane)
            if hasattr(self._planners[lane], "reset"):
                self._planners[lane].reset()
            else:
                del self._planners[lane]


class LinkAdapter(Adapter, Serving[ChainSimulation]):
    """Plays the chain link by link."""

    def _act(self, observation: Any, seen: Observation, state: State, rows: Array | None) -> Array:
        tables, actions = chain_floor(self._floor).shared_tables(), np.empty(self._lanes, np.int64)
        self._prepare(observation, seen, state, self._due(state))
        self._search.act(tables, self._memory, state, self._plans, actions)
        if rows is not None:
            self._search.to_rows(tables, self._memory, state, self._plans, rows, actions)
        return actions

    def _due(self, state: State) -> Iterable[int]:
        links, planned = state.progress["links"].tolist(), self._plans.course["origin"].tolist()
        for lane, count in enumerate(links):
            if count in (1, 2) or (count and planned[lane] != state.draft[lane, 0]):
                yield lane

    def serve(self, simulation: ChainSimulation, until: int, costs: Array) -> bool:
        due = costs[simulation.state.progress["served"][0] : until]
        self._allocate(1)
        tables, state, terms = simulation.tables, simulation.state, simulation.terms
        seen = {key: array[0] for key, array in simulation.arrays.items()}
        play, consult = self._search.play, self._compiled._consult
        parts = due[:, None] if self._compiled._consults else [due]
        is_plain = self._lens.replica is None and not self.offline
        for at, part in enumerate(parts):
            if at and is_plain:  # `_prepare` has built the planner for the first request.
                own = {key: array.copy() for key, array in seen.items()}
                consult(self._planners[0], self._memory, state, 0, own)
            else:
                self._prepare(seen, seen, state, (0,))
            play(tables, self._memory, state, self._plans, terms, part)
        return until == len(costs)


class MoveAdapter(Adapter):
    """Plays the chain as swaps in reverse order, or as the unit moves of its slide plan."""

    def __init__(self, lens: Lens, first: Any, new_planner: Callable[[int], Any]) -> None:
        super().__init__(lens, first, new_planner)
        self._courses: dict[int, tuple[deque[list[int]], Array, list[int]]] = {}
        self._offsets = [dx + dy * self._floor.width for dx, dy in zip(DX, DY, strict=True)]

    def _act(self, observation: Any, seen: Observation, state: State, rows: Array | None) -> Array:
        grids, requests = state.grid.copy(), state.shown[:, 0].tolist()
        left = [self._moves_left(lane, grids[lane], requests[lane]) for lane in range(self._lanes)]
        due = [lane for lane, moves in enumerate(left) if not moves and requests[lane][0] != NONE]
        if due:
            if state.progress["strays"][due].any():
                raise WhenvError(
                    "a box stands in a corridor, where this policy did not put it: "
                    "a chain policy must play each request from its first move"
                )
            self._prepare(observation, seen, state, due)
        for lane in due:
            left[lane] = deque(self._moves(state, lane))
        self._courses = dict(enumerate(zip(left, grids, requests, strict=True)))
        return np.array([self._action(moves) for moves in left])

    def _action(self, moves: deque[list[int]]) -> Any:
        start, end = moves[0] if moves else (0, 0)
        if self._floor.motion == "swap":
            return start, end
        return start * 4 + self._offsets.index(end - start) if moves else 0

    def _moves_left(self, lane: int, grid: Array, request: list[int]) -> deque[list[int]]:
        """The rest of the plan, if the observation is where the plan expected to be."""
        moves, before, planned_for = self._courses.get(lane, (deque(), grid, request))
        if moves and planned_for == request:
            if np.array_equal(grid, before):
                return moves
            start, end = moves.popleft()
            before[[start, end]] = before[[end, start]]
            if np.array_equal(np.maximum(grid, EMPTY), np.maximum(before, EMPTY)):
                return moves
        return deque()

    def _moves(self, state: State, lane: int) -> list[list[int]]:
        tables = chain_floor(self._floor).shared_tables()
        chain = self._search.chain(tables, self._memory, state, lane)
        if self._floor.motion == "slide":
            moves: list[list[int]] = slide_plan(tables, state.grid[lane], chain).tolist()
            return moves
        cells = chain[:-1] if len(chain) > 1 and chain[-1] == chain[0] else chain
        return [list(pair) for pair in itertools.pairwise(cells.tolist())][::-1]

    def _forget(self, lane: int) -> None:
        super()._forget(lane)
        self._courses.pop(lane, None)


def _copy_of(observation: Any, lane: int | None) -> Any:
    """A copy of one lane's observation, so that a planner may modify what it is given."""
    if isinstance(observation, np.ndarray):
        return (observation if lane is None else observation[lane]).copy()
    if hasattr(observation, "keys"):
        return {key: _copy_of(value, lane) for key, value in observation.items()}
    return observation if lane is None else observation[lane]
