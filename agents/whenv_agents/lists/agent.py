"""A network that scores rows, at play. It needs no torch."""

from functools import cache, cached_property
from typing import Any

import numpy as np

from whenv.core.errors import WhenvError
from whenv.core.jit import Kernel, kernel, pinned
from whenv.core.pickling import OwnsArrays
from whenv.core.registry import family_of
from whenv.core.settings import Settings
from whenv.core.simulation import Simulation
from whenv.core.types import Array
from whenv.core.view import ListView
from whenv.policies.compiled import Serving
from whenv.policies.unwrap import settings_of
from whenv_agents.checkpoints import LAYERS, Weights
from whenv_agents.lists.network import Network, best_row, best_rows, new_network


class Game:
    """Plays lane 0 of a simulation by its list view, with no Python call between the steps."""

    def __init__(self, simulation: Simulation, view: str) -> None:
        settings = simulation.settings
        kind: Any = family_of(settings.env_id).views(settings)[view]
        listed: ListView = kind(simulation)
        self.simulation, self._play = simulation, _loop(listed.list_rows, simulation.rules.step)
        features = np.zeros(listed.shape(settings), np.float32)
        self._room = listed.new_scratch(simulation.tables), listed.rows[0], features

    def play(self, network: Network, until: int, costs: Array) -> bool:
        """As `Serving.serve`."""
        lane = self.simulation.tables, self.simulation.state, self.simulation.terms
        return bool(self._play(*lane, *self._room, network, until, costs))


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


class ListAgent(OwnsArrays, Serving[Any]):
    """Takes the row of a list view that its network scores highest."""

    def __init__(self, env: Any, weights: Weights, view: str, made_for: str | None) -> None:
        settings = settings_of(env)
        kind: Any = family_of(settings.env_id).views(settings)[view]
        self.whenv_view, self.whenv_env = view, made_for
        self._env_id, self._shape, self._weights = settings.env_id, kind.shape(settings), weights
        if weights["scorer.0.weight"].shape[1] != self._shape[1]:
            raise WhenvError(
                f"this agent reads the {view} of {made_for}, and that of {settings.name} has other "
                f"features: use whenv/{made_for}-v0, or train an agent on {settings.name}"
            )
        self._network = new_network(weights, self._shape[0])

    def predict(self, observation: Array, state: Any = None) -> tuple[Any, Any]:
        if (shape := getattr(observation, "shape", ()))[-2:] != self._shape:
            raise WhenvError(
                f"this is not an observation of the {self.whenv_view}: pass what reset() or step() "
                "returned first, from the env given to make_policy"
            )
        return self._best(observation.reshape(-1, *self._shape)).reshape(shape[:-2])[()], state

    def _best(self, lists: Array) -> Array:
        best = np.empty(len(lists), np.int64)
        best_rows(self._network, np.require(lists, np.float32, ["C", "W"]), best)
        return best

    def can_serve(self, settings: Settings) -> bool:
        return settings.env_id == self._env_id

    def serve(self, simulation: Simulation, until: int, costs: Array) -> bool:
        return Game(simulation, self.whenv_view).play(self._network, until, costs)


class NumpyAgent(ListAgent):
    """For checkpoint formats 2 and 4. NumPy rounds its sums in another way, and where two rows
    score almost alike these agents must keep the choices that they made when they were stored."""

    @cached_property
    def _layers(self) -> list[tuple[Array, Array]]:
        names, weights = [f"scorer.{layer}" for layer in LAYERS], self._weights
        return [(weights[f"{name}.weight"].T.copy(), weights[f"{name}.bias"]) for name in names]

    def _best(self, lists: Array) -> Array:
        values, (*hidden, (last, _)) = lists.reshape(-1, self._shape[1]), self._layers
        for weight, bias in hidden:
            values = np.maximum(values @ weight + bias, 0)
        best: Array = (values @ last).reshape(len(lists), self._shape[0]).argmax(-1)
        return best

    def can_serve(self, settings: Settings) -> bool:
        return False
