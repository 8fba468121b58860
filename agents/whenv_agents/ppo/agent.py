"""A network that PPO trained, at play. It needs no torch."""

from functools import cache
from importlib import resources
from typing import Any, ClassVar

import numpy as np

from whenv.chains.views import longlist
from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.fleet.views import shortlist
from whenv_agents import checkpoints
from whenv_agents.mlp import LAYERS, Weights, shapes_of

_FILES = resources.files(__package__)
SHIPPED, FLEET_SHIPPED = _FILES / "shipped", _FILES / "shipped-fleet"
WIDTHS = (48, 32)
FORMAT = checkpoints.Format(2, shapes_of("scorer", (len(longlist.FEATURES), *WIDTHS, 1)))
FLEET_FORMAT = checkpoints.Format(4, shapes_of("scorer", (len(shortlist.FEATURES), *WIDTHS, 1)))


class PpoAgent:
    """Scores each row of the longlist with one small network, and takes the best."""

    whenv_view = "longlist"
    _shape: ClassVar[tuple[int, int]] = longlist.ROWS, len(longlist.FEATURES)
    _shipped: ClassVar[str] = SHIPPED.name

    def __init__(self, env: Any, weights: Weights | None = None) -> None:
        weights = weights or _weights_in(self._shipped)
        self._layers = [
            (weights[f"scorer.{layer}.weight"].T.copy(), weights[f"scorer.{layer}.bias"])
            for layer in LAYERS
        ]

    def predict(self, observation: Array, state: Any = None) -> tuple[Any, Any]:
        if (shape := getattr(observation, "shape", ()))[-2:] != self._shape:
            raise WhenvError(
                f"this is not an observation of the {self.whenv_view}: pass what reset() or step() "
                "returned first, from the env given to make_policy"
            )
        values = observation.reshape(-1, self._shape[1])
        for weight, bias in self._layers[:-1]:
            values = np.maximum(values @ weight + bias, 0)
        return (values @ self._layers[-1][0]).reshape(shape[:-1]).argmax(-1), state


class FleetPpoAgent(PpoAgent):
    """The same, on a fleet's shortlist of destinations."""

    whenv_view, whenv_env = "shortlist", "Fleet"
    _shape, _shipped = (shortlist.ROWS, len(shortlist.FEATURES)), FLEET_SHIPPED.name


@cache
def _weights_in(folder: str) -> Weights:
    return checkpoints.load(_FILES / folder, FORMAT, FLEET_FORMAT).arrays
