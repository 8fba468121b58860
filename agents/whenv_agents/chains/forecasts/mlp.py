"""A small dense network that runs without torch."""

import numpy as np

from whenv.core.jit import kernel
from whenv.core.types import Array
from whenv_agents.checkpoints import LAYERS, Weights

Layers = tuple[tuple[Array, Array, Array], ...]
"""Each one's weight, its bias, and room for its outputs."""


def layers_of(weights: Weights, name: str, columns: int) -> Layers:
    """They share the memory of `weights`, and so follow a torch network as it learns."""
    return tuple(
        (weight, weights[f"{name}.{layer}.bias"], np.empty((len(weight), columns), np.float32))
        for layer in LAYERS
        for weight in [weights[f"{name}.{layer}.weight"]]
    )


@kernel
def forward(layers: Layers, inputs: Array) -> None:
    for index, (weight, bias, outputs) in enumerate(layers):
        for unit in range(len(bias)):
            _weigh(weight[unit], bias[unit], inputs, outputs[unit])
        if index < len(layers) - 1:
            for row in outputs:
                for column in range(len(row)):
                    row[column] = row[column] if row[column] > 0 else np.float32(0)
        inputs = outputs


@kernel
def _weigh(weights: Array, bias: np.float32, inputs: Array, out: Array) -> None:
    """Adding four inputs at once saves writes to `out`. Their number must be a multiple of four."""
    out[:] = bias
    for i in range(0, len(weights), 4):
        a, b, c, d = inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3]
        wa, wb, wc, wd = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
        for k in range(len(out)):
            out[k] += (wa * a[k] + wb * b[k]) + (wc * c[k] + wd * d[k])
