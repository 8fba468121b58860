"""Whole episodes in compiled code: a list view's kernel, the network and the rules in one loop."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from whenv.core.jit import Kernel, kernel, pinned
from whenv.core.registry import family_of
from whenv.core.settings import Settings
from whenv.core.simulation import Episode, Simulation
from whenv.core.types import Array
from whenv.core.view import ListView
from whenv.results.records import Key
from whenv_agents.checkpoints import Weights
from whenv_agents.lists.network import Network, best_row, new_network

_STRETCH = 1024  # Requests in one compiled call, which Ctrl-C has to wait for.


class Game:
    """Plays lane 0 of a simulation by its list view, with no Python call between the steps."""

    def __init__(self, simulation: Simulation, view: str) -> None:
        settings = simulation.settings
        kind: Any = family_of(settings.env_id).views(settings)[view]
        listed: ListView = kind(simulation)
        self.simulation, self._play = simulation, _loop(listed.list_rows, simulation.rules.step)
        features = np.zeros(listed.shape(settings), np.float32)
        self.rows = len(features)
        self._room = listed.new_scratch(simulation.tables), listed.rows[0], features

    def play(self, network: Network, until: int, costs: Array) -> bool:
        """As `Serving.serve`."""
        lane = self.simulation.tables, self.simulation.state, self.simulation.terms
        return bool(self._play(*lane, *self._room, network, until, costs))


class Trial(NamedTuple):
    """One episode, to be played by each of several networks. It is a task for any worker."""

    key: Key
    settings: Settings
    episode: Episode
    view: str
    networks: Sequence[Weights]
    penalty: Callable[[Any], float] | None = None  # As in `Recipe`.

    def perform(self, spec: None) -> list[float]:
        """The episode's cost under each."""
        simulation = family_of(self.settings.env_id).simulation(self.settings)
        game, totals = Game(simulation, self.view), []
        for weights in self.networks:
            network, costs = new_network(weights, game.rows), np.zeros(self.episode.length + 1)
            simulation.start(0, self.episode)
            for until in range(_STRETCH, len(costs) + _STRETCH, _STRETCH):
                if game.play(network, until, costs):
                    break
            totals.append(float(costs.sum()) * (self.penalty(simulation) if self.penalty else 1))
        return totals


@cache
def _loop(list_rows: Kernel, step: Kernel) -> Kernel:
    @kernel
    def play(
        tables: Any,
        state: Any,
        terms: Any,
        scratch: Any,
        actions: Array,
        features: Array,
        network: Network,
        until: int,
        costs: Array,
    ) -> bool:
        over = False
        while not over and state.progress[0].served < until:
            served = state.progress[0].served
            count = list_rows(tables, state, 0, scratch, actions, features)
            row = best_row(network, features, count) if count > 1 else 0
            features[:count] = 0
            outcome = step(tables, state, terms, 0, actions[row])
            costs[served] += outcome[1]
            over = outcome[4] or outcome[5]
        return over

    return pinned(play)
