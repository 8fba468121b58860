"""Statistics of the access points: which are busy, and at which one each box is usually wanted."""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array

_MOST_VOTES = 5
_RUNS, _ANY_HOME = 0, _MOST_VOTES + 1  # Rows of `guesses`. Row v between is for homes with v votes.
_DOUBT = 20.0  # A prior: this many guesses that did no better than chance.
_PRIOR, _MEMORY = 4.0, 1000.0  # In requests for each access point.
_CLOCK = record(
    ("time", np.int64),  # requests so far
    ("due", np.int64),  # when `shares` is next worked out
    ("edition", np.int64),  # how often `shares` was worked out, over all episodes
    ("latest", np.int64),  # the access point of the last request
)


class Docks(NamedTuple):
    """Statistics by lane. A box's *home* is the access point where it is usually wanted."""

    counts: Array  # [access point]
    shares: Array  # [access point] -> its share of the requests
    homes: Array  # [box] -> its usual access point, and that one's lead in votes
    guesses: Array  # [row] -> correct guesses beyond chance, and the most there could have been
    clock: Array  # _CLOCK


def new_docks(lanes: int, boxes: int, points: int) -> Docks:
    return Docks(
        counts=np.zeros((lanes, points)),
        shares=np.zeros((lanes, points)),
        homes=np.zeros((lanes, boxes, 2), np.int32),
        guesses=np.zeros((lanes, _ANY_HOME + 1, 2)),
        clock=np.zeros(lanes, _CLOCK),
    )


@inner
def forget_docks(docks: Docks, lane: int) -> None:
    docks.counts[lane] = _PRIOR
    docks.shares[lane] = 1 / docks.shares.shape[1]
    docks.homes[lane] = 0
    docks.guesses[lane] = 0
    clock = docks.clock[lane]
    clock.time, clock.due, clock.latest = 0, 0, NONE


@inner
def note_request(docks: Docks, lane: int, box: int, point: int) -> None:
    """Score two guesses at a request's access point, its box's home and the last one; count it."""
    clock, home = docks.clock[lane], docks.homes[lane, box]
    if clock.latest != NONE:
        _score(docks, lane, _RUNS, clock.latest, point)
    if home[1]:
        _score(docks, lane, home[1], home[0], point)
        _score(docks, lane, _ANY_HOME, home[0], point)
    # Boyer and Moore's majority vote, capped so that a box's home can change.
    if home[0] == point:
        home[1] = min(home[1] + 1, _MOST_VOTES)
    elif home[1] > 1:
        home[1] -= 1
    else:
        home[0], home[1] = point, 1
    docks.counts[lane, point] += 1 - stickiness(docks, lane)  # An order's lines count about once.
    clock.time, clock.latest = clock.time + 1, point
    if clock.time > clock.due:
        _update_shares(docks, lane)


@inlined
def stickiness(docks: Docks, lane: int) -> float:
    """How strongly a request tends to come at the last one's access point, from 0 to 1."""
    return _skill(docks, lane, _RUNS)


@inlined
def loyalty(docks: Docks, lane: int, box: int) -> float:
    """How strongly a box tends to be wanted at its home, from 0 to 1. For NONE, over all boxes."""
    row = _ANY_HOME if box == NONE else docks.homes[lane, box, 1]
    return _skill(docks, lane, row) if row else 0.0


@inlined
def _skill(docks: Docks, lane: int, row: int) -> float:
    return float(max(0.0, docks.guesses[lane, row, 0]) / (docks.guesses[lane, row, 1] + _DOUBT))


@inlined
def _score(docks: Docks, lane: int, row: int, guess: int, point: int) -> None:
    guesses, chance = docks.guesses[lane, row], docks.shares[lane, guess]
    kept = 1 - 1 / (_MEMORY + docks.homes.shape[1])
    guesses[0] = kept * guesses[0] + (guess == point) - chance
    guesses[1] = kept * guesses[1] + 1 - chance


@inlined
def _update_shares(docks: Docks, lane: int) -> None:
    counts, clock, total = docks.counts[lane], docks.clock[lane], 0.0
    for count in counts:
        total += count
    for point in range(len(counts)):
        docks.shares[lane, point] = counts[point] / total
        counts[point] *= min(1.0, _MEMORY * len(counts) / total)
    clock.edition += 1
    wait = min(16 + clock.time // 4, 64 + docks.homes.shape[1] // 2)
    clock.due = clock.time + wait if len(counts) > 1 else 2**62
