"""One episode, played side by side with different parameters."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from whenv.chains.policies.compiled import CompiledPlanner, new_plans
from whenv.chains.simulation import ChainSimulation, Episode
from whenv.core.types import Array

Player = Callable[[Any, Array], CompiledPlanner]
"""Builds a planner from an env and `[lane, parameter]`. All its lanes get the same requests."""


class Trial:
    """`parameters` has a row for each lane of the simulation."""

    def __init__(
        self, simulation: ChainSimulation, episode: Episode, player: Player, parameters: Array
    ) -> None:
        for lane in range(simulation.lanes):
            simulation.start(lane, episode)
        planner = player(SimpleNamespace(unwrapped=simulation), parameters)
        memory = planner._new_memory(simulation.settings, 1)
        self._memory = planner._foresee(memory, [simulation.instance(0)])
        self._plans = new_plans(simulation.settings.boxes, simulation.lanes)
        self._simulation, self._search, self.left = simulation, planner._search, episode.length

    def play(self, requests: int) -> Array:
        """Serve up to this many more requests. Returns each lane's cost so far."""
        simulation, costs = self._simulation, np.zeros(min(requests, self.left))
        state, self.left = simulation.state, self.left - len(costs)
        self._search.play(
            simulation.tables, self._memory, state, self._plans, simulation.terms, costs
        )
        spent: Array = state.progress["spent"]
        return spent
