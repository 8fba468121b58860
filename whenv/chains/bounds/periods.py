"""Rents that change from period to period.

As with fixed rents, any rents give a valid bound, so only `bound_at` has to be exact.
"""

import math
from typing import NamedTuple

import numpy as np

from whenv.chains.bounds.rents import rounded_up
from whenv.chains.bounds.stays import Stays
from whenv.core.jit import builder, inlined
from whenv.core.types import Array


class Effort(NamedTuple):
    """How hard to search."""

    span: int  # requests in a period, at least
    periods: int  # at most
    work: int  # trips times slots times periods, at most
    steps: int


QUICK = Effort(span=12, periods=64, work=2**22, steps=12)
THOROUGH = Effort(span=1, periods=2**16, work=2**27, steps=150)

_FEWEST_PERIODS = 16  # Fewer add little to fixed rents, and would allow tables of gigabytes.
_MOMENTUM = 0.85
_TEMPERATURES = (1.0, 0.15)  # Of the softmin over a stay's reaches: first and last step.
_POWERS = (8.0, 64.0)  # A slot's appeal is its rent to the minus this: first and last step.
_RENTS = (1e-5, 10.0)  # Lowest and highest. A much wider range would overflow the appeals.
_TINY = 1e-2
_NEGLIGIBLE = 8.0  # A reach that costs this many temperatures more than the best gets no share.


class _Trips(NamedTuple):
    """Each trip's slots, sorted by travel, and its stays. A *reach* is all slots up to a travel."""

    order: Array  # [trip, place] -> slot
    sizes: Array  # [trip, reach] -> the number of slots in the reach before it
    lengths: Array  # [trip, reach] -> its travel
    reaches: Array  # [trip] -> their number
    firsts: Array  # [trip] -> its first stay
    begins: Array  # [stay]
    ends: Array  # [stay]


def by_periods(stays: Stays, fixed: Array, effort: Effort) -> int:
    """Boxes compete for slots period by period. The search starts from the `fixed` rents."""
    periods = min(effort.periods, effort.work // (len(stays.trips) * len(fixed)))
    if periods < _FEWEST_PERIODS:
        return 0
    span, trips = max(effort.span, math.ceil(stays.begins[-1] / periods)), _trips(stays)
    room = stays.room(span)
    rents = _search(trips, fixed, room, span, effort.steps)
    return _bound_at(trips, rents, room, span)


def bound_at(stays: Stays, rents: Array, span: int) -> int:
    """The bound for `rents[slot, period]`, where a period is `span` requests."""
    return _bound_at(_trips(stays), rents, stays.room(span), span)


def _bound_at(trips: _Trips, rents: Array, room: Array, span: int) -> int:
    return rounded_up(_paid(trips, rents, span), float((rents * room).sum()))


def _trips(stays: Stays) -> _Trips:
    travel = np.array([stays.travel(trip) for trip in range(len(stays.trips))])
    order = np.argsort(travel, axis=1)
    travel = np.take_along_axis(travel, order, axis=1)
    is_last = np.diff(travel, axis=1, append=-1) != 0
    (trip, place), reaches = np.nonzero(is_last), is_last.sum(axis=1)
    reach = np.cumsum(is_last, axis=1)[trip, place] - 1
    sizes, lengths = np.zeros((2, len(travel), reaches.max() + 1), np.int64)
    sizes[trip, reach + 1], lengths[trip, reach] = place + 1, travel[trip, place]
    by_trip = np.argsort(stays.trip, kind="stable")
    firsts = np.searchsorted(stays.trip[by_trip], np.arange(len(travel) + 1))
    times = stays.begins[by_trip], stays.ends[by_trip]
    return _Trips(order, sizes, lengths, reaches, firsts, *times)


@builder
def _paid(trips: _Trips, rents: Array, span: int) -> float:
    """The total travel and rent of all stays, if each takes its cheapest reach."""
    paid, periods = 0.0, rents.shape[1]
    cheapest, costs = np.empty(periods), np.empty(trips.sizes.shape[1])
    before = np.zeros((periods + 2, len(costs)))
    for trip, reaches in enumerate(trips.reaches):
        cheapest[:] = np.inf
        for reach in range(reaches):
            for slot in trips.order[trip, trips.sizes[trip, reach] : trips.sizes[trip, reach + 1]]:
                for period in range(periods):
                    cheapest[period] = min(cheapest[period], rents[slot, period])
            for period in range(periods):
                before[period + 1, reach] = before[period, reach] + span * cheapest[period]
        for stay in range(trips.firsts[trip], trips.firsts[trip + 1]):
            paid += _price(trips, trip, stay, before, span, costs)
    return paid


@inlined
def _price(trips: _Trips, trip: int, stay: int, before: Array, span: int, costs: Array) -> float:
    """Write a stay's travel plus rent in each reach to `costs`, and return the least of them.

    `before[period, reach]` is the reach's total rent in all earlier periods.
    """
    first, last = trips.begins[stay] // span, trips.ends[stay] // span
    early, late = trips.begins[stay] / span - first, trips.ends[stay] / span - last
    least = np.inf
    for reach in range(trips.reaches[trip]):
        start = (1 - early) * before[first, reach] + early * before[first + 1, reach]
        stop = (1 - late) * before[last, reach] + late * before[last + 1, reach]
        costs[reach] = trips.lengths[trip, reach] + (stop - start)
        least = min(least, costs[reach])
    return least


def _search(trips: _Trips, fixed: Array, room: Array, span: int, steps: int) -> Array:
    """Search for rents at which the stays, spread over slots by a softmin, fit in each period."""
    lowest, highest = np.log(_RENTS)
    logs = before = np.repeat(np.log(np.clip(fixed, *_RENTS))[:, None], room.shape[1], axis=1)
    temperatures, powers = np.geomspace(*_TEMPERATURES, steps), np.geomspace(*_POWERS, steps)
    for temperature, power in zip(temperatures, powers, strict=True):
        ahead = np.clip(logs + _MOMENTUM * (logs - before), lowest, highest)
        appeal = np.exp(-power * (ahead - (lowest + highest) / 2))
        load = appeal * _load(trips, appeal, appeal * np.exp(ahead), span, temperature)
        step = np.log((load + _TINY) / (room + _TINY)) / power
        before, logs = logs, np.clip(ahead + step, lowest, highest)
    rents: Array = np.exp(logs)
    return rents


@builder
def _load(trips: _Trips, appeal: Array, weighted: Array, span: int, temperature: float) -> Array:
    """`[slot, period]` -> the time that stays spend there, divided by the slot's appeal.

    Within a reach a stay spreads over the slots by their appeal. `weighted` is appeal times rent.
    """
    width, most = appeal.shape[1], trips.sizes.shape[1]
    load, appeals, costs = np.zeros_like(appeal), np.empty((most, width)), np.empty(most)
    before, changes = np.zeros((width + 2, most)), np.zeros((most, width + 2))
    total, rent = np.empty(width), np.empty(width)
    for trip, reaches in enumerate(trips.reaches):
        stays = range(trips.firsts[trip], trips.firsts[trip + 1])
        periods = (trips.ends[stays.start : stays.stop].max() + span - 1) // span
        total[:], rent[:] = 0, 0
        for reach in range(reaches):
            for slot in trips.order[trip, trips.sizes[trip, reach] : trips.sizes[trip, reach + 1]]:
                for period in range(periods):
                    total[period] += appeal[slot, period]
                    rent[period] += weighted[slot, period]
            running = 0.0
            for period in range(periods):
                running += span * rent[period] / total[period]
                appeals[reach, period], before[period + 1, reach] = total[period], running
        changes[:reaches] = 0
        for stay in stays:
            least = _price(trips, trip, stay, before, span, costs)
            _choose(trips, stay, costs[:reaches], least, span, temperature, changes)
        total[:] = 0
        for reach in range(reaches - 1, -1, -1):
            moments = 0.0
            for period in range(periods):
                moments += changes[reach, period]
                if moments > _TINY**4:  # Rounding errors must not count.
                    total[period] += moments / appeals[reach, period]
            for slot in trips.order[trip, trips.sizes[trip, reach] : trips.sizes[trip, reach + 1]]:
                for period in range(periods):
                    load[slot, period] += total[period]
    return load


@inlined
def _choose(
    trips: _Trips, stay: int, costs: Array, least: float, span: int, softness: float, changes: Array
) -> None:
    """Spread a stay over its reaches by a softmin, and add its time in each to `changes`, which
    holds the differences from one period to the next."""
    first, early = divmod(trips.begins[stay], span)
    last, late = divmod(trips.ends[stay], span)
    total = 0.0
    for reach in range(len(costs)):
        excess = (costs[reach] - least) / softness
        costs[reach] = math.exp(-excess) if excess < _NEGLIGIBLE else 0.0
        total += costs[reach]
    for reach in range(len(costs)):
        if costs[reach] > 0:
            share = costs[reach] / total
            changes[reach, first] += share * (span - early)
            changes[reach, first + 1] += share * early
            changes[reach, last] -= share * (span - late)
            changes[reach, last + 1] -= share * late
