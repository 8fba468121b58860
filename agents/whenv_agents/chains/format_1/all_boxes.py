"""How soon each box will be wanted, as far as the observations so far can tell."""

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import kernel
from whenv.core.pickling import OwnsArrays
from whenv.core.types import Array, Observation
from whenv_agents.chains.forecasts.features import (
    BOX_FEATURES,
    Memory,
    describe,
    new_memory,
    remember,
)
from whenv_agents.chains.forecasts.horizons import soonness
from whenv_agents.chains.forecasts.mlp import forward, layers_of
from whenv_agents.checkpoints import Weights


class Mlp(OwnsArrays):
    """Maps `[input, column]` to `[output, column]`. Its next call overwrites the result."""

    def __init__(self, weights: Weights, name: str, columns: int) -> None:
        self._layers = layers_of(weights, name, columns)

    def __call__(self, inputs: Array) -> Array:
        forward(self._layers, inputs)
        return self._layers[-1][-1]


class Forecast(OwnsArrays):
    """The expected `soonness` of every box. It follows one episode, request by request."""

    def __init__(self, weights: Weights, boxes: int, lookahead: int) -> None:
        self._network = Mlp(weights, "forecaster", boxes)
        self._memory = new_memory(boxes)
        self._features = np.empty((BOX_FEATURES, boxes), np.float32)
        self._after = soonness(np.arange(lookahead + 1), boxes)
        self._seen = b""

    def __call__(self, observation: Observation, origin: int) -> Array:
        grid, age, shown = (
            observation["grid"].ravel(),
            observation["age"].ravel(),
            observation["request"],
        )
        heat = observation["heat"].reshape(-1, len(grid))
        seen = age.tobytes() + shown[0].tobytes()
        if seen != self._seen:  # The same observation, given twice, is one request.
            self._seen = seen
            remember(self._memory, age, heat, int(shown[0, 0]), origin)
        _describe_all(self._memory, grid, age, heat, self._features)
        values = self._network(self._features)
        _conclude(values, shown, self._after)
        return values


@kernel
def _describe_all(memory: Memory, grid: Array, age: Array, heat: Array, out: Array) -> None:
    """Write the features of every box to the column of its id."""
    for cell, box in enumerate(grid):
        if box >= 0:
            describe(memory, age, heat, box, cell, out, box)


@kernel
def _conclude(values: Array, shown: Array, after: Array) -> None:
    """Turn logits into soonness. A box in the lookahead gets its true one, and any other at most
    that of the lookahead's last request."""
    for horizon, row in enumerate(values):
        for box in range(len(row)):
            row[box] = min(after[horizon, -1], np.float32(1) / (np.float32(1) + np.exp(-row[box])))
        for ahead in range(len(shown) - 1, 0, -1):
            if shown[ahead, 0] != NONE:
                row[shown[ahead, 0]] = after[horizon, ahead]
