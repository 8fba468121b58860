"""A planner that is written in Python: its chain is checked, and then played like any other."""

from typing import Any, NamedTuple

import numpy as np

from whenv.chains.checks import checked_chain
from whenv.chains.policies.compiled import CompiledPlanner, Search, action_for
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.core.cells import EMPTY
from whenv.core.jit import inlined
from whenv.core.types import Array


class Proposed(NamedTuple):
    """The chain that each lane's planner proposed."""

    cells: Array  # of the chain, after the access point
    counts: Array


@inlined
def _as_links(tables: Tables, proposed: Proposed, state: State, lane: int, links: Array) -> int:
    for at in range(proposed.counts[lane]):
        links[at] = action_for(state, lane, proposed.cells[lane, at])
    return int(proposed.counts[lane])


class Proposals(CompiledPlanner):
    _search, _consults = Search(_as_links), True

    def _new_memory(self, settings: ChainSettings, lanes: int) -> Proposed:
        return Proposed(np.zeros((lanes, settings.boxes), np.int32), np.zeros(lanes, np.int64))

    def _consult(
        self, planner: Any, memory: Any, state: State, lane: int, observation: Any
    ) -> None:
        """Check and store the planner's chain. It is ignored if the request leaves no choice."""
        chain, floor, grid = planner.plan(observation), self._settings.floor, state.grid[lane]
        origin, access = state.draft[lane, :2].tolist()
        if state.progress[lane]["links"] > 1 and grid[access] != EMPTY:
            cells = checked_chain(floor.width, grid, chain, (origin, access))[2:]
            memory.cells[lane, : len(cells)], memory.counts[lane] = cells, len(cells)
