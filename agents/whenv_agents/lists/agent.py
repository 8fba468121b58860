"""A network that scores rows, at play. It needs no torch."""

from functools import cached_property
from typing import Any

import numpy as np

from whenv.core.errors import WhenvError
from whenv.core.pickling import OwnsArrays
from whenv.core.registry import family_of
from whenv.core.settings import Settings
from whenv.core.simulation import Simulation
from whenv.core.types import Array
from whenv.policies.compiled import Serving
from whenv.policies.unwrap import settings_of
from whenv_agents.checkpoints import LAYERS, Weights
from whenv_agents.lists.game import Game
from whenv_agents.lists.network import best_rows, new_network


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
