"""Synthetic demand."""

import math
import numbers
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from whenv.core.errors import WhenvError, whole_number
from whenv.core.jit import kernel
from whenv.core.limits import MAX_CELLS
from whenv.core.types import Array


@dataclass(frozen=True)
class Uniform:
    """Every box is as likely as any other.

    Example:
        >>> Uniform()(np.random.default_rng(0), boxes=9, access_points=2, count=5).shape
        (5, 2)
    """

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        return anywhere(rng, rng.integers(boxes, size=count), access_points)


@dataclass(frozen=True)
class Zipf:
    """A few boxes are popular: the box of rank r has the weight `1 / r**exponent`.

    Args:
        exponent: From 0, which is uniform, up.

    Example:
        >>> env = gym.make("whenv/AtticSwap-v0", workload=Zipf(exponent=0.8))
    """

    exponent: float = 1.0

    def __post_init__(self) -> None:
        _check("exponent", self.exponent, 0, 100)

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        ranks = _zipf(rng, boxes, self.exponent, count)
        return anywhere(rng, rng.permutation(boxes)[ranks], access_points)


@dataclass(frozen=True)
class Drift:
    """Zipf, with popularity that changes slowly.

    Args:
        exponent: As for `Zipf`.
        rate: The chance, before each request, that two boxes trade ranks.

    Example:
        >>> env = gym.make("whenv/AtticSwap-v0", workload=Drift(rate=0.5))
    """

    exponent: float = 1.0
    rate: float = 0.1

    def __post_init__(self) -> None:
        _check("exponent", self.exponent, 0, 100)
        _check("rate", self.rate, 0, 1)

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        wanted = _zipf(rng, boxes, self.exponent, count)
        first = rng.integers(boxes, size=count)
        apart = rng.integers(1, max(2, boxes), size=count) * (rng.random(count) < self.rate)
        _rank_to_box(wanted, rng.permutation(boxes), first, (first + apart) % boxes)
        return anywhere(rng, wanted, access_points)


@dataclass(frozen=True)
class Phases:
    """Demand that changes abruptly: each phase is uniform over a fresh set of boxes.

    Args:
        share: The share of the boxes in a set.
        length: The requests in a phase, as a multiple of all the boxes.

    Example:
        >>> env = gym.make("whenv/AtticSwap-v0", workload=Phases(share=0.25))
    """

    share: float = 0.125
    length: float = 2.0

    def __post_init__(self) -> None:
        _check("share", self.share, 0, 1)
        _check("length", self.length, 0, 1e9)

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        size, length = max(1, int(self.share * boxes)), max(1, int(self.length * boxes))
        phases = [
            rng.choice(rng.choice(boxes, size, replace=False), min(length, count - start))
            for start in range(0, count, length)
        ]
        return anywhere(rng, np.concatenate(phases), access_points)


@dataclass(frozen=True)
class Scan:
    """All boxes in a cycle: the worst case for anything that keeps recent boxes near.

    Example:
        >>> Scan()(np.random.default_rng(0), 3, 1, 6)[:, 0].tolist()
        [2, 0, 1, 2, 0, 1]
    """

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        return anywhere(rng, np.resize(rng.permutation(boxes), count), access_points)


@dataclass(frozen=True)
class Baskets:
    """Orders of items that are bought together, each order to one access point.

    An order picks a family of boxes, and takes one or more of them in random order.

    Args:
        family: How many boxes a family has.
        take: The chance that each further box of the family is taken.
        exponent: Families are picked by Zipf's law with this exponent.

    Example:
        >>> env = gym.make("whenv/WarehouseSwap-v0", workload=Baskets(family=4))
    """

    family: int = 8
    take: float = 0.6
    exponent: float = 0.8

    def __post_init__(self) -> None:
        whole_number("family", self.family, 1, MAX_CELLS)
        _check("take", self.take, 0, 1)
        _check("exponent", self.exponent, 0, 100)

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        return self.in_orders(rng, boxes, access_points, count)[:, :2]

    def in_orders(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        """What a call gives, with the number of each request's order as a third column.

        Args:
            rng: The source of randomness.
            boxes: How many the floor has.
            access_points: How many the floor has.
            count: How many requests to draw.

        Returns:
            `[request]` -> box, access point, order.

        Example:
            >>> Baskets(family=2, take=1).in_orders(np.random.default_rng(0), 4, 1, 4)[:, 2]
            array([0, 0, 1, 1])
        """
        size = min(self.family, boxes)
        families = np.resize(rng.permutation(boxes), (math.ceil(boxes / size), size))
        batch = math.ceil(count / (1 + (size - 1) * self.take)) + 8
        requests = np.zeros((0, 3), np.int64)
        while len(requests) < count:
            orders = rng.permuted(families[_zipf(rng, len(families), self.exponent, batch)], axis=1)
            taken = rng.random(orders.shape) < self.take
            taken[:, 0] = True
            order = np.repeat(np.arange(batch), taken.sum(axis=1))
            points = rng.integers(access_points, size=batch)[order]
            earlier = requests[-1, 2] + 1 if len(requests) else 0
            drawn = np.column_stack([orders[taken], points, earlier + order])
            requests = np.concatenate([requests, drawn])
        return requests[:count]


def anywhere(rng: Generator, wanted: Array, access_points: int) -> Array:
    """Requests for the `wanted` boxes, each at a random access point."""
    requests = np.zeros((len(wanted), 2), np.int64)
    requests[:, 0] = wanted
    if access_points > 1:
        requests[:, 1] = rng.integers(access_points, size=len(wanted))
    return requests


def _zipf(rng: Generator, ranks: int, exponent: float, count: int) -> Array:
    weights = np.cumsum(np.arange(1.0, ranks + 1) ** -exponent)
    found = np.zeros(count, np.int64)
    _search(weights, rng.random(count) * weights[-1], found)
    return found


@kernel
def _search(rising: Array, values: Array, found: Array) -> None:
    """A branchless `np.searchsorted`. NumPy's own would take a third of the time of a reset."""
    size = len(rising)
    while size > 1:
        half = size // 2
        for index in range(len(values)):
            found[index] += half * (rising[found[index] + half - 1] < values[index])
        size -= half


@kernel
def _rank_to_box(wanted: Array, box_of: Array, first: Array, second: Array) -> None:
    for time in range(len(wanted)):
        box_of[first[time]], box_of[second[time]] = box_of[second[time]], box_of[first[time]]
        wanted[time] = box_of[wanted[time]]


def _check(name: str, value: object, low: float, high: float) -> None:
    if not (isinstance(value, numbers.Real) and low <= float(value) <= high):
        raise WhenvError(f"{name}={value!r} is out of range: give a number from {low} to {high:g}")
