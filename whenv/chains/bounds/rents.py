"""A Lagrangian bound: let boxes share slots, but charge each slot a rent per request.

Every choice of rents gives a valid bound. So the search for good ones may be rough, and only
`bound_at` has to be exact.
"""

import math

import numpy as np

from whenv.chains.bounds.stays import Stays
from whenv.core.jit import kernel
from whenv.core.types import Array

_SAMPLE = 512
_TEMPERATURES = np.geomspace(1.0, 0.2, 40).tolist()
_MOMENTUM = 0.8
_TINY = 1e-3  # Keeps an unused slot's logarithm finite.


class _Kinds:
    """Stays counted by trip and duration."""

    def __init__(self, stays: Stays) -> None:
        requests = int(stays.begins[-1])
        kinds, self.counts = np.unique(
            stays.trip * (requests + 1) + stays.ends - stays.begins, return_counts=True
        )
        self.trip, self.durations = np.divmod(kinds, requests + 1)
        self.room = stays.room(requests)[:, 0]
        self.travel = stays.travel


def by_rents(stays: Stays) -> tuple[int, Array]:
    """Boxes compete for the slots that lie on their way. Returns the bound and its rents."""
    kinds = _Kinds(stays)
    rents = _search(kinds)
    return _bound_at(kinds, rents), rents


def bound_at(stays: Stays, rents: Array) -> int:
    """What all stays pay at their best slots, less the most rent that the slots can collect."""
    return _bound_at(_Kinds(stays), rents)


def rounded_up(paid: float, taken: float) -> int:
    return math.ceil(paid - taken - 1e-8 * (paid + taken))  # Rounding errors must not raise it.


def _bound_at(stays: _Kinds, rents: Array) -> int:
    edges = np.searchsorted(stays.trip, np.arange(stays.trip[-1] + 2))
    paid = 0.0
    for trip in range(len(edges) - 1):
        travel, kinds = stays.travel(trip), slice(edges[trip], edges[trip + 1])
        cheapest = np.full(travel.max() + 1, np.inf)
        paid += _least_paid(travel, rents, cheapest, stays.durations[kinds], stays.counts[kinds])
    return rounded_up(paid, float((rents * stays.room).sum()))


@kernel
def _least_paid(
    travel: Array, rents: Array, cheapest: Array, durations: Array, counts: Array
) -> float:
    """The sum over the stays of one trip. Of slots with equal travel only the cheapest matters."""
    for slot in range(len(travel)):
        cheapest[travel[slot]] = min(cheapest[travel[slot]], rents[slot])
    paid = 0.0
    for kind in range(len(durations)):
        least = np.inf
        for length in range(len(cheapest)):
            if cheapest[length] < np.inf:
                least = min(least, length + cheapest[length] * durations[kind])
        paid += counts[kind] * least
    return paid


def _search(stays: _Kinds) -> Array:
    """Search for rents at which a sample of the stays, spread over slots by a softmin, fits."""
    chosen, counts = _sample(stays)
    travel = np.array([stays.travel(trip) for trip in stays.trip[chosen]], np.float32)
    durations = np.maximum(stays.durations[chosen], 1).astype(np.float32)
    demands = (counts * stays.durations[chosen]).astype(np.float32)
    rents = _first_guess(np.average(travel, 0, counts), stays.room, durations, demands)
    before = rents
    for temperature in _TEMPERATURES:
        ahead = np.maximum(0, rents + _MOMENTUM * (rents - before))
        costs = travel + np.outer(durations, ahead.astype(np.float32))
        # The floor on the exponent keeps clear of the denormal numbers, which are slow.
        shares = np.exp(np.maximum(-30, (costs.min(axis=1, keepdims=True) - costs) / temperature))
        weights = demands / shares.sum(axis=1)
        load = np.einsum("k,ks->s", weights, shares) + _TINY
        # Newton's step for each slot alone: its load falls exponentially as its rent rises.
        stiffness = (np.einsum("k,ks->s", weights * durations, shares) + _TINY) / load
        step = temperature * np.log(load / (stays.room + _TINY)) / stiffness
        before, rents = rents, np.maximum(0, ahead + step)
    return rents


def _sample(stays: _Kinds) -> tuple[Array, Array]:
    """Evenly spaced kinds of stay, and how many stays each stands for. Long ones weigh more."""
    weight = np.sqrt(stays.durations + 1)
    running = np.cumsum(stays.counts * weight)
    spacing = running[-1] / _SAMPLE
    picks = np.searchsorted(running, (np.arange(_SAMPLE) + 0.5) * spacing)
    chosen, times = np.unique(picks, return_counts=True)
    return chosen, times * spacing / weight[chosen]


def _first_guess(travel: Array, room: Array, durations: Array, demands: Array) -> Array:
    """The best rents if all trips were alike: shorter stays get nearer slots, and two slots in a
    row differ in rent by just enough that the stay at their boundary likes them equally."""
    nearest, shortest = np.argsort(travel, kind="stable"), np.argsort(durations, kind="stable")
    between = np.searchsorted(np.cumsum(demands[shortest]), np.cumsum(room[nearest])[:-1], "right")
    rises = np.diff(travel[nearest]) / np.append(durations[shortest], np.inf)[between]
    rents = np.zeros(len(travel))
    rents[nearest[:-1]] = np.cumsum(rises[::-1])[::-1]
    return rents
