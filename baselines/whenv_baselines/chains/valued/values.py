"""The value of a slot to a box: an estimate of the moves that leaving it there will cause later.

    value(box, slot) = sum over planes of weight(box) * plane(slot) + pull(box) * ℓ1(slot, home)

A few dozen parameters turn a box's *signals* into its weights, and a floor's *shapes* into planes.
They are evolved on the true cost, and are part of checkpoint format 3, as is this formula.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.rules.routes import l1
from whenv.chains.rules.tables import Tables
from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, summing
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv_baselines.chains.valued.docks import Docks, loyalty, stickiness

SOON, SOONER, LATER, STEADY, LOYALTY, HOME_X, HOME_Y = range(SIGNALS := 7)
"""SOON runs from 0 for a box that is never wanted to 1 for one that is wanted at once. The next
three correct it. LOYALTY says how surely the box is wanted at the access point (HOME_X, HOME_Y)."""
WAY, ROOM, MEAN, HERE, HOLE = range(PLANES := 5)
"""WAY is the cost of a fetch, and ROOM an extra cost for a cold box. MEAN is the mean ℓ1 distance
to the access points, and HERE that to the current one. HOLE is the cost of using up a free slot.
A box has weights for the first four."""
PULL, PULL_X, PULL_Y = range(HOLE, TERMS := HOLE + 3)

_KNOTS = (0.0, 0.05, 0.12, 0.22, 0.35, 0.55, 1.0)  # Of SOON, for the price curve.
_SHAPES = 10
_CURVE, _CORRECTIONS, _CONTEXT, _PULLS, _RUNS, _MIXES = 0, 7, 10, 14, 17, 20
PARAMETERS = _MIXES + 3 * _SHAPES
KINDS = 4
"""Kinds of floor, each with its own parameters: swap or slide, one access point or several."""
_f = np.float32


def kind_of(floor: Floor) -> int:
    return 2 * (len(floor.access) > 1) + (floor.motion == "slide")


def plain_parameters() -> Array:
    """`[kind, parameter]` where learning starts: a price that rises with SOON, and a weak pull."""
    parameters = np.zeros((KINDS, PARAMETERS), np.float32)
    parameters[:, _CURVE:_CORRECTIONS] = 2 * np.array(_KNOTS) ** 0.8 - 1
    parameters[:, _PULLS : _PULLS + 2] = 0.3
    return parameters


class Relief(NamedTuple):
    """The fixed features of a floor, by cell, from which the planes are mixed."""

    bends: Array  # R, less ℓ1 and digging
    digging: Array
    outside: Array  # ℓ1 from the rectangle that holds the access points
    unit: float  # the mean R


@lru_cache(maxsize=8)
def relief_of(floor: Floor) -> Relief:
    own = chain_floor(floor)
    xy, points, fetch = own.shared_tables().xy.T, np.array(floor.access), own.costs.fetch
    outside = abs(xy - xy.clip(points.min(0), points.max(0))).sum(1).astype(np.float32)
    unit = max(1.0, float(fetch[floor.slot_indices].mean()))
    return Relief(fetch - own.distances - own.digging, own.digging, outside, unit)


@inner
def draw_planes(
    tables: Tables, relief: Relief, docks: Docks, lane: int, parameters: Array, planes: Array
) -> None:
    """Compute every plane but HERE, which serves as scratch."""
    mean, near, unit = planes[MEAN], planes[HERE], relief.unit
    mean[:] = 0
    near[:] = 2**20
    for point, access in enumerate(tables.access):
        share = docks.shares[lane, point]
        # A seldom used access point counts as further away.
        quiet = unit * (0.5 / (0.5 + share * len(tables.access)) - 1 / 3)
        for cell in range(len(mean)):
            mean[cell] += share * l1(tables, cell, access)
            near[cell] = min(near[cell], l1(tables, cell, access) + quiet)
    loyal = loyalty(docks, lane, NONE)
    for cell in range(len(mean)):
        fetch = float(mean[cell] + relief.bends[cell] + relief.digging[cell])
        shapes = (
            0.3 * fetch,
            0.2 * fetch * fetch / unit,
            0.8 * min(fetch, 0.6 * unit),
            1.2 * min(float(near[cell]), 0.25 * unit),
            0.5 * float(near[cell] - mean[cell]),
            1.5 * float(near[cell] - mean[cell]) * loyal,
            0.3 * float(relief.outside[cell]),
            0.8 * float(relief.digging[cell]),
            1.5 * float(relief.bends[cell]),
            4.0 * _is_access(tables, cell),
        )
        way, room, hole = fetch, 0.0, 0.0
        for shape in range(_SHAPES):
            way += parameters[_MIXES + shape] * shapes[shape]
            room += parameters[_MIXES + _SHAPES + shape] * shapes[shape]
            hole += parameters[_MIXES + 2 * _SHAPES + shape] * shapes[shape]
        planes[WAY, cell], planes[ROOM, cell], planes[HOLE, cell] = way, room, hole


@inlined
def _is_access(tables: Tables, cell: int) -> bool:
    found = False
    for access in tables.access:
        found |= access == cell
    return found


@inner
def weigh_boxes(docks: Docks, lane: int, parameters: Array, signals: Array, weights: Array) -> None:
    """Fill `weights[term, box]`. The loops are kept short so that each is vectorized."""
    soon, sooner, later, steady = signals[SOON], signals[SOONER], signals[LATER], signals[STEADY]
    price, p, boxes = weights[WAY], parameters, len(soon)
    # Where all boxes are about as hot, and early on, the same forecast calls for another price.
    flat, young = 10 * _mean_sum(soon, later) - 1.4, boxes / (boxes + docks.clock[lane].time)
    lift = _f(flat * p[_CONTEXT] + 2 * young * p[_CONTEXT + 1])
    tilt = _f(2 * flat * p[_CONTEXT + 2] + 4 * young * p[_CONTEXT + 3])
    start = p[_CURVE] + lift - _f(0.2) * tilt
    a, b, c = _f(4) * p[_CORRECTIONS], _f(4) * p[_CORRECTIONS + 1], _f(3) * p[_CORRECTIONS + 2]
    for box in range(boxes):
        price[box] = start + tilt * soon[box] + a * sooner[box] + b * later[box] + c * steady[box]
    for knot in range(len(_KNOTS) - 1):
        low, span = _f(_KNOTS[knot]), _f(_KNOTS[knot + 1] - _KNOTS[knot])
        slope = (p[_CURVE + knot + 1] - p[_CURVE + knot]) / span
        for box in range(boxes):
            price[box] += slope * _within(soon[box] - low, _f(0), span)
    room, mean, here, pull = weights[ROOM], weights[MEAN], weights[HERE], weights[PULL]
    for box in range(boxes):
        price[box] = _within(price[box], _f(-1.2), _f(1))
        room[box] = _f(1) - _within(_f(3) * soon[box], _f(0), _f(1))
    a, b, c, loyal = p[_PULLS], p[_PULLS + 1], p[_PULLS + 2], signals[LOYALTY]
    for box in range(boxes):
        pull[box] = loyal[box] * _within(a + b * (_f(1) - room[box]) + c * soon[box], _f(0), _f(1))
    sticky = _f(stickiness(docks, lane))
    a, b, c = sticky * p[_RUNS], 2 * sticky * p[_RUNS + 1], 4 * sticky * p[_RUNS + 2]
    for box in range(boxes):
        here[box] = a + _f(b) * soon[box] + _f(c) * sooner[box]
    for box in range(boxes):
        mean[box] = -pull[box] - here[box]
    for box in range(boxes):
        weights[PULL_X, box], weights[PULL_Y, box] = signals[HOME_X, box], signals[HOME_Y, box]


@inlined
def _within(value: np.float32, low: np.float32, high: np.float32) -> np.float32:
    value = value if value > low else low
    return value if value < high else high


@summing
def _mean_sum(a: Array, b: Array) -> float:
    total = 0.0
    for at in range(len(a)):
        total += a[at] + b[at]
    return total / len(a)


@inlined
def value(weights: Array, column: int, planes: Array, cell: int, x: _f, y: _f) -> np.float32:
    """The value of `cell`, which is at (x, y), to the box in a column of `weights`."""
    w, at, to = weights, np.uint64(column), np.uint64(cell)
    way: np.float32 = w[PULL, at] * (abs(w[PULL_X, at] - x) + abs(w[PULL_Y, at] - y))
    way += w[WAY, at] * planes[WAY, to] + w[ROOM, at] * planes[ROOM, to]
    way += w[MEAN, at] * planes[MEAN, to] + w[HERE, at] * planes[HERE, to]
    return np.float32(way)
