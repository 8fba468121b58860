"""An episode's demand: what is requested, in which orders, when, and at which access point."""

import math
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.random import Generator

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import kernel
from whenv.core.limits import MAX_ACCESS_POINTS, MAX_REQUESTS
from whenv.core.types import Array
from whenv.fleet.timed.settings import TimedSettings
from whenv.grid.instances import checked_requests
from whenv.workloads import Mix, Replay
from whenv.workloads.specs import NAMED, draw_requests

MAX_TICK = 2**40
"""The latest arrival. At the default `tick_seconds` that is 23,000 years."""
SECONDS_A_DAY, _SECONDS_AN_HOUR = 86_400, 3600
_SINE_POINTS = 4096  # The integral of the arrival rate is inverted on a table of this size.


@runtime_checkable
class InOrders(Protocol):
    """A workload, such as `Baskets`, that says which of its requests make an order."""

    def in_orders(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array: ...


class Demand(NamedTuple):
    """One entry of each array for each request, in order of arrival."""

    requests: Array  # box, access point
    arrivals: Array  # ticks
    orders: Array  # numbered from 0
    day_times: Array  # the time of day of the arrival, from 0 to 1
    day: float  # in ticks


def draw_demand(settings: TimedSettings, rng: Generator, par: float) -> Demand:
    """The access point is NONE where the workload leaves it open: see `assign_orders`."""
    workload, shape = settings.workload, (settings.boxes, len(settings.floor.access))
    while isinstance(workload, Mix):
        workload = workload.workloads[rng.integers(len(workload.workloads))]
    if isinstance(workload, Replay):
        return _from_log(workload, rng, settings)
    if isinstance(workload, InOrders):
        drawn = np.asarray(workload.in_orders(rng, *shape, settings.requests))
        if drawn.shape != (settings.requests, 3) or (np.diff(drawn[:, 2]) < 0).any():
            raise WhenvError(
                f"the workload's in_orders must return {settings.requests} rows of box, access "
                "point and order, with orders that never fall"
            )
        drawn, orders = drawn[:, :2], _renumbered(drawn[:, 2])
    else:
        drawn = draw_requests(workload, rng, *shape, settings.requests)
        orders = np.arange(len(drawn))
    requests = checked_requests(settings.floor, settings.boxes, drawn)
    if isinstance(workload, InOrders) or type(workload) in NAMED.values():
        requests[:, 1] = NONE  # Any other workload has chosen its access points.
    return _with_synthetic_arrivals(requests, orders, rng, settings, par)


def given_demand(settings: TimedSettings, rng: Generator, par: float, requests: Array) -> Demand:
    """For the reset option `requests`. Each is an order of its own."""
    demand = _with_synthetic_arrivals(requests, np.arange(len(requests)), rng, settings, par)
    return _in_days_of(demand, _day_of_a_log(settings)) if settings.plays_a_log else demand


def arriving_at(demand: Demand, given: object, keep_orders: bool) -> Demand:
    """For the reset option `arrivals`. Tick 0 is then midnight.

    Without `keep_orders`, an order is what arrives together at one access point.
    """
    arrivals, points = _checked_arrivals(given, len(demand.requests)), demand.requests[:, 1]
    orders = demand.orders if keep_orders else _renumbered(arrivals * MAX_ACCESS_POINTS + points)
    return _in_days_of(demand._replace(arrivals=arrivals, orders=orders), demand.day)


def _in_days_of(demand: Demand, day: float) -> Demand:
    return demand._replace(day_times=demand.arrivals / day % 1, day=day)


def _day_of_a_log(settings: TimedSettings) -> float:
    return SECONDS_A_DAY / settings.tick_seconds


def _with_synthetic_arrivals(
    requests: Array, orders: Array, rng: Generator, settings: TimedSettings, par: float
) -> Demand:
    """Orders arrive as a Poisson process whose rate follows a sine. Its period is the day."""
    count, period = int(orders.max()) + 1, settings.period
    gap = par / settings.load * len(orders) / count
    # Draw the times that a steady rate would give, and stretch each period to follow the sine.
    days, steady = np.divmod(rng.exponential(gap, count).cumsum() / period, 1)
    phases = np.linspace(0, 1, _SINE_POINTS)
    arrived = phases + settings.swing * (1 - np.cos(2 * np.pi * phases)) / (2 * np.pi)
    ticks = (days + np.interp(steady, arrived, phases)) * period
    arrivals = _whole_ticks(ticks[orders], f"load={settings.load:g}", "a higher load")
    return Demand(requests, arrivals, orders, arrivals / period % 1, period)


def _from_log(replay: Replay, rng: Generator, settings: TimedSettings) -> Demand:
    log, timeline, points = replay.log, replay.log.timeline, len(settings.floor.access)
    assert timeline is not None  # The settings refuse a log without times.
    rows, wanted = replay.draw_rows(rng, settings.boxes, settings.requests)
    orders = _renumbered(rows if log.orders is None else log.orders[rows])
    elapsed, clock = timeline.elapsed[rows] - timeline.elapsed[rows[0]], timeline.time_of_day[rows]
    lines = np.arange(len(rows))
    if settings.growth != 1:
        lines, orders, elapsed, clock = _grown(rng, settings.growth, orders, elapsed, clock)
    at = np.full(len(lines), NONE) if log.stations is None else log.stations[rows[lines]] % points
    cause = f"tick_seconds={settings.tick_seconds:g}"
    arrivals = _whole_ticks(elapsed / settings.tick_seconds, cause, "longer ticks or a shorter log")
    requests = np.column_stack([wanted[lines], at])
    return Demand(requests, arrivals, orders, clock / SECONDS_A_DAY, _day_of_a_log(settings))


def _grown(
    rng: Generator, growth: float, orders: Array, elapsed: Array, clock: Array
) -> tuple[Array, Array, Array, Array]:
    """Add copies of random orders, or with a growth below 1 drop some.

    Returns, for each request: the one that it copies, its order, and its two times in seconds.
    """
    count, lines = int(orders.max()) + 1, np.arange(len(orders))
    if growth * len(orders) > MAX_REQUESTS:
        raise WhenvError(
            f"growth={growth:g} would make over {MAX_REQUESTS:,} requests, which is the limit: "
            "use less growth or a shorter stretch of the log"
        )
    if growth < 1:
        lines = lines[rng.permutation(count)[orders] < max(1, round(growth * count))]
        return lines, _renumbered(orders[lines]), elapsed[lines], clock[lines]

    added, sizes = round((growth - 1) * count), np.bincount(orders)
    by_order, starts = np.argsort(orders, kind="stable"), sizes.cumsum() - sizes
    # Each order is copied as often as any other, give or take one.
    copied = np.resize(rng.permutation(count), added)
    copy = np.repeat(np.arange(added), sizes[copied])
    within = np.arange(len(copy)) - (sizes[copied].cumsum() - sizes[copied])[copy]
    # A copy arrives at a random time in the same hour of the same day as some order of the log.
    beside = by_order[starts[rng.permutation(np.resize(rng.permutation(count), added))]]
    past_hour = clock[beside] % _SECONDS_AN_HOUR
    earliest = np.maximum(-past_hour, -elapsed[beside])
    latest = np.minimum(_SECONDS_AN_HOUR - past_hour, elapsed[-1] - elapsed[beside])
    shift = rng.uniform(earliest, latest) * clock.any()  # Dates without a time stay at midnight.

    lines = np.concatenate([lines, by_order[starts[copied][copy] + within]])
    orders = np.concatenate([orders, count + copy])
    elapsed = np.concatenate([elapsed, (elapsed[beside] + shift)[copy]])
    clock = np.concatenate([clock, (clock[beside] + shift)[copy]])
    in_time = np.argsort(elapsed, kind="stable")
    return lines[in_time], _renumbered(orders[in_time]), elapsed[in_time], clock[in_time]


def _renumbered(orders: Array) -> Array:
    numbers: Array = np.unique(orders, return_inverse=True)[1]
    return numbers


def _whole_ticks(ticks: Array, cause: str, way_out: str) -> Array:
    if not ticks[-1] <= MAX_TICK:
        raise WhenvError(
            f"with {cause} the orders span {ticks[-1]:.3g} ticks, and the clock ends at "
            f"{MAX_TICK:.3g}: use {way_out}"
        )
    return np.rint(ticks).astype(np.int64)


def _checked_arrivals(given: object, count: int) -> Array:
    """The reset option `arrivals`, for `count` requests."""
    try:
        ticks = np.asarray(given)
    except ValueError:  # Lists of different lengths.
        ticks = np.zeros(())
    is_whole = ticks.dtype.kind in "iu" or (
        ticks.dtype.kind == "f" and (ticks == ticks.round()).all()
    )
    if ticks.ndim != 1 or not is_whole:
        raise WhenvError("the arrivals must be a list of integers: give a tick for each request")
    if len(ticks) != count:
        raise WhenvError(
            f"there are {len(ticks):,} arrivals for {count:,} requests: give a tick for each "
            "request, and the requests too with the option 'requests'"
        )
    if len(outside := np.flatnonzero((ticks < 0) | (ticks > MAX_TICK))):
        raise WhenvError(
            f"request {outside[0]} arrives at tick {ticks[outside[0]]}, which is not on the "
            f"clock: give ticks from 0 to {MAX_TICK:,}"
        )
    if len(falls := np.flatnonzero(ticks[1:] < ticks[:-1])):
        at = falls[0] + 1
        raise WhenvError(
            f"the arrivals fall, from tick {ticks[at - 1]} to {ticks[at]} at request {at}: "
            "sort the requests by their arrival"
        )
    return ticks.astype(np.int64)


def assign_orders(demand: Demand, points: int, pick: int) -> Array:
    """The requests, where each order without an access point has the one that is free first.

    That is judged as if each served a request in `2 * pick` ticks, whatever the policy does.
    """
    requests = demand.requests
    if requests[0, 1] != NONE:
        return requests
    chosen = np.full(int(demand.orders.max()) + 1, NONE)
    free = np.full(points, -math.inf)
    _choose_points(demand.orders.astype(np.int64), demand.arrivals, 2 * pick, free, chosen)
    return np.column_stack([requests[:, 0], chosen[demand.orders]])


@kernel
def _choose_points(orders: Array, arrivals: Array, ticks: int, free: Array, chosen: Array) -> None:
    for request in range(len(orders)):
        order = orders[request]
        if chosen[order] == NONE:
            chosen[order] = 0
            for point in range(len(free)):
                if free[point] < free[chosen[order]]:
                    chosen[order] = point
        point = chosen[order]
        free[point] = max(free[point], arrivals[request]) + ticks
