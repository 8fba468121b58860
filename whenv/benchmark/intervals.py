"""95% confidence intervals over seeds, and over training runs where there are several.

Costs are given by seed, or as `[run][seed]`. Every run plays the same seeds.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from whenv.core.types import Array

Costs = Sequence[float] | Sequence[Sequence[float]] | Array
Interval = tuple[float, float]


def mean_interval(values: Costs) -> Interval | None:
    """Student's interval for the mean. One seed gives none."""
    return _around(float(np.mean(values)), np.atleast_2d(values))


def ratio(values: Costs, others: Costs | None) -> float | None:
    """The ratio of the means, if there is anything to divide by."""
    if others is None or not np.any(others):
        return None
    return float(np.mean(values) / np.mean(others))


def ratio_interval(values: Costs, others: Costs | None) -> Interval | None:
    """The interval for that ratio from paired values, by the delta method.

    A hard instance costs both policies more. That cancels in `value - ratio * other`, which is
    why this is far narrower than the two means' own intervals suggest.
    """
    centre = ratio(values, others)
    if centre is None or others is None:
        return None
    own, other = np.atleast_2d(values), np.atleast_2d(others)
    if np.array_equal(own, other):  # A policy's runs do not vary against themselves.
        own = other = own[:1]
    return _around(centre, own / np.mean(others), -centre * other / np.mean(others))


def score(values: Sequence[Costs], others: Sequence[Costs]) -> tuple[float, Interval | None]:
    """The geometric mean of the cases' ratios, and its interval, by the delta method on its log.

    The cases of one seed share random draws, and those of one run share a model. So the cases are
    averaged first, and only seeds and runs count as independent.
    """
    centre = float(
        np.mean(np.log([np.mean(a) / np.mean(b) for a, b in zip(values, others, strict=True)]))
    )
    own, other = (
        np.mean([np.atleast_2d(case) / np.mean(case) for case in side], axis=0)
        for side in (values, others)
    )
    ends = _around(centre, own, -other)
    return math.exp(centre), ends and (math.exp(ends[0]), math.exp(ends[1]))


def _around(centre: float, *terms: Array) -> Interval | None:
    """For an estimate whose error is that of the sum of the means of `[run][seed]` tables.

    Each source of variance is weighted by its own Student's quantile (Banerjee's interval). The
    interplay of runs and seeds shows in the spread of both, and is counted once.
    """
    seeds = terms[0].shape[1]
    if seeds < 2:
        return None
    of_seeds = np.sum([term.mean(axis=0) for term in terms], axis=0).var(ddof=1) / seeds
    square = 0.0
    for term in terms:
        if (runs := len(term)) > 1:
            square += _student(runs - 1) ** 2 * term.mean(axis=1).var(ddof=1) / runs
            interplay = term - term.mean(axis=0) - term.mean(axis=1, keepdims=True) + term.mean()
            of_seeds -= (interplay**2).sum() / ((runs - 1) * (seeds - 1) * term.size)
    half = math.sqrt(square + _student(seeds - 1) ** 2 * max(of_seeds, 0))
    return centre - half, centre + half


@functools.cache
def _student(freedom: int) -> float:
    """The t within which 95% of Student's distribution lies.

    For whole degrees of freedom, that share is a finite series in `atan(t / sqrt(freedom))`.
    """
    powers = np.arange(freedom % 2, freedom - 1, 2)
    weights = np.cumprod(np.where(powers > 1, 1 - 1 / np.maximum(powers, 1), 1))
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        share = math.sin(angle) * (weights * math.cos(angle) ** powers).sum()
        if freedom % 2:
            share = (angle + share) * 2 / math.pi
        low, high = (angle, high) if share < 0.95 else (low, angle)
    return math.sqrt(freedom) * math.tan(low)
