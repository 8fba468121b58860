"""Synthetic flows. Each episode comes with a history, so that policies start with what to go by."""

import math
import numbers
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random import Generator

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError, whole_number
from whenv.core.types import Array
from whenv.logs.flow.flow import Flow
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.instances import DUE, ITEM, SIZE
from whenv.stacks.limits import MAX_PLACES, MAX_STACK_PLACES
from whenv.stacks.workloads.events import admit, reorder, send_and_return
from whenv.workloads.specs import as_workload, draw_requests

_REORDER_POINT = 0.4  # Of an item's lot. Its mean stock is then 0.9 of a lot.


@dataclass(frozen=True)
class Lots:
    """Items with Zipf demand. Each is reordered in a lot when it runs low, and leaves oldest first.

    A lot's boxes go by the square root of its item's demand, as an economic order quantity does.

    Args:
        items: How many there are. By default one for every ten places.
        exponent: The item of rank r has the weight `1 / r**exponent`.
        history: The requests that policies have seen before the episode, for each place.

    Example:
        >>> env = gym.make("whenv/Stacks-v0", workload=Lots(items=10))
    """

    items: int | None = None
    exponent: float = 1.0
    history: float = 4.0

    def __post_init__(self) -> None:
        if self.items is not None:
            whole_number("items", self.items, 1, MAX_PLACES)
        checked_number("exponent", self.exponent, 0, 10)
        checked_number("history", self.history, 0, 100)

    def __call__(
        self, rng: Generator, floor: StackFloor, fill: float, count: int
    ) -> tuple[Flow, int]:
        start, most = round(self.history * floor.places), _most_places(floor, fill)
        items = self.items or max(1, floor.places // 10)
        demand = rng.permutation(np.arange(1.0, items + 1) ** -self.exponent)
        share = np.sqrt(demand) / np.sqrt(demand).sum()
        batch = np.rint(share * floor.places * fill / (_REORDER_POINT + 0.5)).astype(np.int64)
        batch = batch.clip(min(2, most), most)
        low = (_REORDER_POINT * batch).astype(np.int64)
        stock = np.repeat(np.arange(items), low + 1 + rng.integers(batch))
        if len(stock) > most:
            stock = np.sort(rng.permutation(stock)[:most])
        requests, lot_items = reorder(
            stock, batch, low, demand.cumsum(), most, start + count, rng.random(start + count)
        )
        return Flow(requests, _plain_lots(lot_items), stock, name="lots"), start


@dataclass(frozen=True)
class Stays:
    """Single boxes, as containers are. Their items are classes, whose stays differ.

    Boxes arrive at random, and stays are log-normal. A box that finds the floor full stays away.

    Args:
        classes: How many there are. The logarithms of their mean stays are standard normal.
        spread: The standard deviation of the logarithm of a stay, within a class.
        sizes: The places that a box may fill. Each box draws one of these.
        due_noise: If given, each box announces when it leaves. The stay that it announces is the
            true one times a log-normal error with this deviation, so 0 is the truth.
        history: The requests that policies have seen before the episode, for each place.

    Example:
        >>> env = gym.make("whenv/Stacks-v0", workload=Stays(sizes=(1, 2), due_noise=0.3))
    """

    classes: int = 12
    spread: float = 0.5
    sizes: tuple[int, ...] = (1,)
    due_noise: float | None = None
    history: float = 4.0

    def __post_init__(self) -> None:
        whole_number("classes", self.classes, 1, MAX_PLACES)
        checked_number("spread", self.spread, 0, 3)
        if not isinstance(self.sizes, list | tuple) or not self.sizes:
            raise WhenvError(f"sizes={self.sizes!r} is not a list: give one such as (1, 1, 2)")
        sizes = tuple(whole_number("sizes: size", each, 1, MAX_STACK_PLACES) for each in self.sizes)
        object.__setattr__(self, "sizes", sizes)
        if self.due_noise is not None:
            checked_number("due_noise", self.due_noise, 0, 3)
        checked_number("history", self.history, 0, 100)

    def __call__(
        self, rng: Generator, floor: StackFloor, fill: float, count: int
    ) -> tuple[Flow, int]:
        start, most = round(self.history * floor.places), _most_places(floor, fill)
        if max(self.sizes) > floor.capacity.max():
            raise WhenvError(
                f"a box of size {max(self.sizes)} is larger than every stack: the largest has "
                f"{floor.capacity.max()} places. Use more levels, deeper stacks or smaller sizes"
            )
        most = max(min(most, _always_fitting(floor, self.sizes)), *self.sizes)
        # Time is in arrivals. By Little's law the mean stay is then the mean stock.
        means = np.exp(rng.standard_normal(self.classes))
        means *= fill * floor.places / np.mean(self.sizes) / means.mean()

        arrivals, requests = (start + count) * 0.6 + 32, np.zeros(0)
        while len(requests) < start + count:  # Again with more, if too many stayed away.
            items, comes, goes = self._draw_boxes(rng, means, int(arrivals))
            sizes = np.array(self.sizes)[rng.integers(len(self.sizes), size=len(items))]
            opening = len(items) - int(arrivals)
            requests, boxes, spans = admit(comes, goes, sizes, opening, most, start + count)
            arrivals *= 2

        lots = _plain_lots(items[boxes])
        lots[:, SIZE] = sizes[boxes]
        if self.due_noise is not None:
            came, leaves = spans.T
            due = came + (leaves - came) * rng.lognormal(0, self.due_noise, len(lots))
            lots[:, DUE] = np.rint(due).clip(0, 2**30)
        return Flow(requests, lots, np.flatnonzero(boxes < opening), name="stays"), start

    def _draw_boxes(
        self, rng: Generator, means: Array, arrivals: int
    ) -> tuple[Array, Array, Array]:
        """Each box's class and its times of arrival and departure, the opening stock first."""
        # That stock is a steady state's, in which long stays are met more often than they arrive.
        spread, weights = self.spread, means.cumsum()
        there = np.searchsorted(weights, rng.random(round(means.mean())) * weights[-1])
        stays = means[there] * rng.lognormal(spread**2 / 2, spread, len(there))
        ages = stays * rng.random(len(there))
        oldest_first = np.argsort(-ages)

        new, comes = (
            rng.integers(self.classes, size=arrivals),
            rng.exponential(1, arrivals).cumsum(),
        )
        goes = comes + means[new] * rng.lognormal(-(spread**2) / 2, spread, arrivals)
        return (
            np.concatenate([there[oldest_first], new]),
            np.concatenate([np.zeros(len(there)), comes]),
            np.concatenate([(stays - ages)[oldest_first], goes]),
        )


@dataclass(frozen=True)
class Returns:
    """Cube storage: each box is an item of its own, and is back a few requests after it leaves.

    It comes back by the dock that it left by if that is a way in too. Demand for a box that is away
    is met where it is.

    Args:
        demand: Which boxes are wanted: any workload of the other envs, or an order log.
        away: How many boxes are out at a time.
        history: The requests that policies have seen before the episode, for each place.

    Example:
        >>> env = gym.make("whenv/Stacks-v0", workload=Returns("drift"))
    """

    demand: Any = "zipf"
    away: int = 2
    history: float = 4.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "demand", as_workload(self.demand))
        whole_number("away", self.away, 0, MAX_PLACES)
        checked_number("history", self.history, 0, 100)

    def __call__(
        self, rng: Generator, floor: StackFloor, fill: float, count: int
    ) -> tuple[Flow, int]:
        start, boxes = round(self.history * floor.places), max(1, int(fill * floor.places))
        exits = len(floor.out_docks)
        wanted = draw_requests(self.demand, rng, boxes, exits, start + count)
        if wanted.dtype.kind not in "iu" or wanted.min() < 0 or (wanted >= (boxes, exits)).any():
            raise WhenvError(
                f"the demand must name boxes from 0 to {boxes - 1} and access points from 0 to "
                f"{exits - 1}, as whole numbers"
            )
        rank_in = {dock: rank for rank, dock in enumerate(floor.in_docks.tolist())}
        way_back = np.array([rank_in.get(dock, NONE) for dock in floor.out_docks.tolist()])
        requests = send_and_return(
            np.ascontiguousarray(wanted, np.int64), boxes, self.away, way_back, start + count
        )
        flow = Flow(requests, _plain_lots(np.arange(boxes)), np.arange(boxes), name="returns")
        return flow, max(0, len(requests) - count)  # A short log gives less history.


def checked_number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise WhenvError(f"{name}={value!r} is not a number: give one from {low:g} to {high:,}")
    if not low <= float(value) <= high:
        raise WhenvError(f"{name}={value} is out of range: give one from {low:g} to {high:,}")
    return float(value)


def _most_places(floor: StackFloor, fill: float) -> int:
    """The stock is kept below this, which leaves room to relocate: 92% at a fill of 80%."""
    return max(1, math.floor(floor.places * (0.6 + 0.4 * fill) + 1e-9))


@lru_cache(maxsize=8)
def _always_fitting(floor: StackFloor, sizes: tuple[int, ...]) -> int:
    """Any boxes that need no more places than this fit, if the largest are put down first.

    A box finds no stack only if each is filled, by boxes at least as large, to less than its size
    from the end. This is the least that the floor can hold then, over the sizes.
    """
    sums = np.zeros(floor.capacity.max() + 1, bool)  # [places] -> whether such boxes add up to it
    sums[0], least = True, floor.places
    for size in sorted(set(sizes), reverse=True):
        for places in range(size, len(sums)):
            sums[places] |= sums[places - size]
        possible = np.flatnonzero(sums)
        held = possible[np.searchsorted(possible, floor.capacity - size, side="right")]
        least = min(least, int(held.sum()))
    return least


def _plain_lots(items: Array) -> Array:
    lots = np.full((len(items), 4), NONE, np.int32)
    lots[:, ITEM], lots[:, SIZE] = items, 1
    return lots
