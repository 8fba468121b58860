"""Open requests on a clock: each access point has a queue, whose oldest `window` are open.

`state.shown` lists the open requests of all access points, oldest first and without gaps.
"""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array
from whenv.fleet.rules.state import State, Tables, index_window
from whenv.fleet.rules.tick import request_here

RATE_SPANS = (1, 4, 16)
"""The recent rate of arrivals is counted over so many mean plain trips."""

COUNTS = record(
    ("arrived", np.int64),  # requests so far, which is also the number of the next one
    ("open", np.int64),  # the places of `state.shown` that are in use
    ("quiet", np.int64),  # ticks since a request last waited
    ("cost", np.int64),  # the ticks that all requests have waited so far
)


class Queues(NamedTuple):
    """What the clock adds to a fleet's `State`. The first axis of each array is the lane."""

    arrivals: Array  # [request] -> tick
    orders: Array  # [request] -> the number of its order, which only reports read
    day_times: Array  # [request] -> the time of day of its arrival, from 0 to 1
    day: Array  # the ticks in a day
    counts: Array  # COUNTS
    numbers: Array  # [place in `state.shown`] -> the request's number
    lengths: Array  # [access point] -> waiting requests, open or not
    opened: Array  # [access point] -> the number of the last request that opened there
    # What `write_readings` derives from the above, for views and policies.
    waited: Array  # [place in `state.shown`] -> ticks
    rates: Array  # [RATE_SPANS] -> arrivals a tick
    time_of_day: Array  # [0] -> from 0 to 1


def new_queues(lanes: int, points: int, window: int) -> Queues:
    """Allocate the queues of `lanes` episodes. The arrays by request start empty."""
    return Queues(
        arrivals=np.zeros((lanes, 0), np.int64),
        orders=np.zeros((lanes, 0), np.int32),
        day_times=np.zeros((lanes, 0)),
        day=np.ones(lanes),
        counts=np.zeros(lanes, COUNTS),
        numbers=np.full((lanes, points * window), NONE, np.int32),
        lengths=np.zeros((lanes, points), np.int32),
        opened=np.full((lanes, points), NONE, np.int32),
        waited=np.full((lanes, points * window), NONE, np.int64),
        rates=np.zeros((lanes, len(RATE_SPANS)), np.float32),
        time_of_day=np.zeros((lanes, 1), np.float32),
    )


@inlined
def backlog(state: State, queues: Queues, lane: int) -> int:
    """The requests that have arrived and are not served."""
    return int(queues.counts[lane].arrived - state.progress[lane].served)


@inlined
def window_of(queues: Queues) -> int:
    return int(queues.numbers.shape[1] // queues.lengths.shape[1])


@inlined
def admit(state: State, queues: Queues, lane: int) -> bool:
    """Queue the requests whose tick has come. Returns whether there were any."""
    counts, progress = queues.counts[lane], state.progress[lane]
    had = counts.arrived
    while (
        counts.arrived < progress.drawn and queues.arrivals[lane, counts.arrived] <= progress.tick
    ):
        point = state.requests[lane, counts.arrived, 1]
        queues.lengths[lane, point] += 1
        if queues.lengths[lane, point] <= window_of(queues):
            _open(state, queues, lane, counts.arrived)
        counts.arrived += 1
    if counts.arrived == had:
        return False
    index_window(state, lane)
    return True


@inner
def close_served(tables: Tables, state: State, queues: Queues, lane: int) -> None:
    """Close the requests that the last tick served, and open the next of their queues."""
    shown, numbers, counts = state.shown[lane], queues.numbers[lane], queues.counts[lane]
    for number in range(state.robots.shape[1]):
        if not state.plans[lane, number].served:
            continue
        place = request_here(tables, state, lane, state.robots[lane, number])
        box, point, request = shown[place, 0], shown[place, 1], numbers[place]
        state.waits[lane, request] = state.progress[lane].tick - queues.arrivals[lane, request]
        counts.open -= 1
        for at in range(place, counts.open):
            _shift(shown, numbers, at + 1, at)
        shown[counts.open] = numbers[counts.open] = state.wanted[lane, box] = NONE
        queues.lengths[lane, point] -= 1
        if queues.lengths[lane, point] >= window_of(queues):
            request = queues.opened[lane, point] + 1
            while state.requests[lane, request, 1] != point:
                request += 1
            _open(state, queues, lane, request)
        index_window(state, lane)


@inner
def _open(state: State, queues: Queues, lane: int, request: int) -> None:
    shown, numbers, counts = state.shown[lane], queues.numbers[lane], queues.counts[lane]
    place = counts.open
    while place and numbers[place - 1] > request:
        _shift(shown, numbers, place - 1, place)
        place -= 1
    box, point = state.requests[lane, request, 0], state.requests[lane, request, 1]
    shown[place, 0], shown[place, 1], numbers[place] = box, point, request
    queues.opened[lane, point] = request
    counts.open += 1


@inlined
def _shift(shown: Array, numbers: Array, source: int, target: int) -> None:
    shown[target, 0], shown[target, 1] = shown[source, 0], shown[source, 1]
    numbers[target] = numbers[source]


@inner
def write_readings(state: State, queues: Queues, lane: int, trip: float) -> None:
    """Bring `waited`, `rates` and `time_of_day` up to date. `trip` is the mean plain trip."""
    progress, counts, arrivals = state.progress[lane], queues.counts[lane], queues.arrivals[lane]
    progress.oldest = queues.numbers[lane, 0] if counts.open else counts.arrived
    queues.waited[lane, counts.open :] = NONE
    for place in range(counts.open):
        queues.waited[lane, place] = progress.tick - arrivals[queues.numbers[lane, place]]
    for scale in range(len(RATE_SPANS)):
        span = RATE_SPANS[scale] * trip
        earlier = _arrived_by(arrivals, counts.arrived, progress.tick - span)
        queues.rates[lane, scale] = (counts.arrived - earlier) / span
    # Counting from the last arrival follows a log's wall clock through a change of summer time.
    days = progress.tick / queues.day[lane]
    if counts.arrived:
        last = counts.arrived - 1
        days = queues.day_times[lane, last] + (progress.tick - arrivals[last]) / queues.day[lane]
    queues.time_of_day[lane, 0] = days % 1


@inlined
def _arrived_by(arrivals: Array, count: int, tick: float) -> int:
    """How many of the first `count` requests had arrived by this tick. A binary search."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        if arrivals[middle] <= tick:
            low = middle + 1
        else:
            high = middle
    return low
