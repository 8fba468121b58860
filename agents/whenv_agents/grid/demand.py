"""Synthetic demand of many kinds, so that an agent fits no one shop."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from whenv.core.types import Array
from whenv.workloads import Baskets, Drift, Phases, Scan, Workload, Zipf


@dataclass(frozen=True)
class Varied:
    """For each episode a workload with random parameters; at times two of them, interleaved."""

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        requests = _any_workload(rng)(rng, boxes, access_points, count)
        if rng.random() < 0.3:
            other = _any_workload(rng)(rng, boxes, access_points, count)
            run = int(_between(rng, 1, 4 * boxes))
            theirs = np.repeat(rng.random(count // run + 1) < rng.uniform(0, 0.5), run)[:count]
            requests[~theirs] = requests[: np.sum(~theirs)].copy()
            requests[theirs] = other[: np.sum(theirs)]
        if rng.random() < 0.3:
            _echo(rng, requests[:, 0], rng.uniform(0, 0.5), _between(rng, 1, 2 * boxes))
        return requests


@dataclass(frozen=True)
class Docked:
    """A workload whose access points may be unequally busy, and whose boxes may favour one."""

    workload: Workload

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        requests = self.workload(rng, boxes, access_points, count)
        shares = rng.dirichlet(np.full(access_points, _between(rng, 0.5, 30)))
        runs = np.cumsum(np.diff(requests[:, 1], prepend=0) != 0)
        if rng.random() < 0.5:
            requests[:, 1] = rng.choice(access_points, runs[-1] + 1, p=shares)[runs]
        if rng.random() < 0.5:
            loyal = rng.random(count) < rng.uniform(0.3, 1.1)
            requests[loyal, 1] = rng.choice(access_points, boxes, p=shares)[requests[loyal, 0]]
        return requests


@dataclass(frozen=True)
class Shop:
    """Orders of distinct items, whose popularity rises and falls, and that favour a shelf."""

    exponent: float
    lines: float  # in a median order
    fashion: float  # how far the logarithm of an item's popularity swings over time
    season: float  # how long such a swing lasts, in requests per box
    shelf: float  # the share of an order's lines that come from around one place in the catalogue
    listed: bool  # whether an order names its items in the catalogue's order

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        base = (1.0 + rng.permutation(boxes)) ** -self.exponent
        mood, box_of = rng.normal(size=boxes), rng.permutation(boxes)
        stretch = max(32, boxes // 2)
        keep = np.exp(-stretch / (self.season * boxes))
        parts, drawn = [], 0
        while drawn < count:
            mood = keep * mood + np.sqrt(1 - keep**2) * rng.normal(size=boxes)
            weights = base * np.exp(self.fashion * mood)
            orders, items = self._orders(rng, weights / weights.sum(), stretch)
            points = rng.integers(access_points, size=stretch)[orders]
            parts.append(np.column_stack([box_of[items], points]))
            drawn += len(items)
        return np.concatenate(parts)[:count]

    def _orders(self, rng: Generator, chances: Array, lines: int) -> tuple[Array, Array]:
        """The order and the item of each line, for at most `lines` of them."""
        sizes = np.ceil(self.lines * rng.lognormal(0, 0.9, lines))
        orders = np.searchsorted(np.cumsum(sizes), np.arange(lines), side="right")
        anywhere, places = rng.choice(len(chances), (2, lines), p=chances)
        nearby = (places[orders] + np.rint(rng.normal(0, 3, lines)).astype(int)) % len(chances)
        items = np.where(rng.random(lines) < self.shelf, nearby, anywhere)
        firsts = np.unique(orders * len(chances) + items, return_index=True)[1]
        kept = firsts if self.listed else np.sort(firsts)
        return orders[kept], items[kept]


def _any_workload(rng: Generator) -> Workload:
    exponent = rng.uniform(0, 1.3)
    synthetic: list[Workload] = [
        Zipf(exponent),
        Drift(exponent, _between(rng, 0.01, 0.6)),
        Phases(_between(rng, 0.03, 0.5), _between(rng, 0.4, 8)),
        Baskets(int(_between(rng, 2, 24)), rng.uniform(0.2, 1), exponent),
        Scan(),
    ]
    shop = Shop(
        exponent=exponent,
        lines=_between(rng, 0.7, 25),
        fashion=rng.uniform(0, 1.5),
        season=_between(rng, 0.5, 30),
        shelf=rng.uniform(0, 0.7),
        listed=rng.random() < 0.4,
    )
    return shop if rng.random() < 0.45 else synthetic[rng.integers(len(synthetic))]


def _echo(rng: Generator, wanted: Array, share: float, delay: float) -> None:
    """Turn some requests into repeats of what was wanted a little earlier."""
    times = np.flatnonzero(rng.random(len(wanted)) < share)
    wanted[times] = wanted[np.maximum(0, times - rng.geometric(1 / delay, len(times)))]


def _between(rng: Generator, low: float, high: float) -> float:
    """Uniform on a log scale."""
    return float(low * (high / low) ** rng.random())
