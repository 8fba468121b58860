"""The network that scores rows, compiled. It has two hidden layers, each followed by a ReLU.

It computes `BLOCK` units at a time, in SIMD registers. Sums are taken in a fixed order and are
never fused, so equal rows get equal scores, and an agent chooses alike on every CPU.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from whenv.core.jit import inlined, inner, kernel
from whenv.core.types import Array
from whenv_agents.checkpoints import LAYERS, Weights

BLOCK = 16


class Layer(NamedTuple):
    blocks: Array  # [block, 0 for the bias or 1 + input, unit of the block]
    outputs: Array  # [row, block * BLOCK + unit]


Network = tuple[Layer, Layer, Layer]


def new_network(weights: Weights, rows: int) -> Network:
    """Each layer is padded with units of no weight, to a whole number of blocks."""
    layers = []
    for layer in LAYERS:
        weight, bias = weights[f"scorer.{layer}.weight"], weights[f"scorer.{layer}.bias"]
        units = np.zeros((len(bias) + -len(bias) % BLOCK, 1 + weight.shape[1]), np.float32)
        units[: len(bias), 0], units[: len(bias), 1:] = bias, weight
        blocks = units.reshape(-1, BLOCK, units.shape[1]).transpose(0, 2, 1).copy()
        layers.append(Layer(blocks, np.zeros((rows, len(units)), np.float32)))
    first, second, last = layers
    return first, second, last


@inner
def best_row(network: Network, features: Array, count: int) -> int:
    """Of the first `count` rows, the first with the highest score."""
    first, second, last = network
    _forward(first, features, count, np.float32(0))
    _forward(second, first.outputs, count, np.float32(0))
    _forward(last, second.outputs, count, np.float32(-np.inf))
    best = 0
    for row in range(1, count):
        if last.outputs[row, 0] > last.outputs[best, 0]:
            best = row
    return best


@kernel
def best_rows(network: Network, lists: Array, best: Array) -> None:
    for lane in range(len(lists)):
        best[lane] = best_row(network, lists[lane], lists.shape[1])


@inlined
def _forward(layer: Layer, inputs: Array, count: int, least: np.float32) -> None:
    for block in range(len(layer.blocks)):
        for row in range(count):
            _units(layer.blocks[block], inputs[row], least, layer.outputs[row, block * BLOCK :])


def _units_in_numpy(block: Array, inputs: Array, least: np.float32, out: Array) -> None:
    sums = block[0].copy()
    for weights, value in zip(block[1:], inputs, strict=False):
        sums += weights * value
    out[:BLOCK] = np.maximum(sums, least)


def _units_in_llvm(typing: Any, block: Any, inputs: Any, least: Any, out: Any) -> Any:
    """The same for contiguous float32 arrays. Numba by itself would keep the sums in memory."""

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> None:
        weights, values, results = (
            context.make_array(signature.args[at])(context, code, arguments[at]) for at in (0, 1, 3)
        )
        vector, index = ir.VectorType(ir.FloatType(), BLOCK), ir.IntType(32)
        rows = code.bitcast(weights.data, vector.as_pointer())

        def repeated(number: Any) -> Any:
            one = code.insert_element(vector(ir.Undefined), number, index(0))
            return code.shuffle_vector(one, one, ir.VectorType(index, BLOCK)(None))

        sums = cgutils.alloca_once_value(code, code.load(rows, align=4))
        length = code.extract_value(weights.shape, 0)
        one = length.type(1)
        with cgutils.for_range(code, code.sub(length, one)) as loop:
            row = code.load(code.gep(rows, [code.add(loop.index, one)]), align=4)
            value = repeated(code.load(code.gep(values.data, [loop.index])))
            code.store(code.fadd(code.load(sums), code.fmul(row, value)), sums)
        total, floor = code.load(sums), repeated(arguments[2])
        total = code.select(code.fcmp_ordered(">", total, floor), total, floor)
        code.store(total, code.bitcast(results.data, vector.as_pointer()), align=4)

    return numba.void(block, inputs, numba.float32, out), generate


_units = _units_in_numpy if numba.config.DISABLE_JIT else intrinsic(_units_in_llvm)
