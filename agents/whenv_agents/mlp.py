"""A small dense network that runs without torch."""

from collections.abc import Mapping

import numpy as np

from whenv.core.jit import kernel
from whenv.core.pickling import OwnsArrays
from whenv.core.types import Array

Weights = Mapping[str, Array]
"""Float32 arrays under torch's names, such as `scorer.0.weight`."""

LAYERS = (0, 2, 4)
"""The places of the linear layers in the `torch.nn.Sequential`, with a ReLU between each two."""


Layers = tuple[tuple[Array, Array, Array], ...]
"""Each one's weight, its bias, and room for its outputs."""


def shapes_of(name: str, widths: tuple[int, ...]) -> dict[str, tuple[int, ...]]:
    """Of the arrays of a network with these widths, from inputs to outputs."""
    return {
        f"{name}.{layer}.{part}": shape
        for layer, inputs, outputs in zip(LAYERS, widths[:-1], widths[1:], strict=True)
        for part, shape in (("weight", (outputs, inputs)), ("bias", (outputs,)))
    }


def layers_of(weights: Weights, name: str, columns: int) -> Layers:
    """They share the memory of `weights`, and so follow a torch network as it learns."""
    return tuple(
        (weight, weights[f"{name}.{layer}.bias"], np.empty((len(weight), columns), np.float32))
        for layer in LAYERS
        for weight in [weights[f"{name}.{layer}.weight"]]
    )


class Mlp(OwnsArrays):
    """Maps `[input, column]` to `[output, column]`. Its next call overwrites the result."""

    def __init__(self, weights: Weights, name: str, columns: int) -> None:
        self._layers = layers_of(weights, name, columns)

    def __call__(self, inputs: Array) -> Array:
        forward(self._layers, inputs)
        return self._layers[-1][-1]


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
    """Four inputs a pass, which quarters the stores. Every layer takes a multiple of four."""
    out[:] = bias
    for i in range(0, len(weights), 4):
        a, b, c, d = inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3]
        wa, wb, wc, wd = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
        for k in range(len(out)):
            out[k] += (wa * a[k] + wb * b[k]) + (wc * c[k] + wd * d[k])
