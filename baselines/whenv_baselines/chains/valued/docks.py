"""What the requests say of the access points: which are busy, and which one each box keeps to."""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, record
from whenv.core.types import Array

_MOST_VOTES = 5
_RUNS, _ANY_HOME = 0, _MOST_VOTES + 1  # Rows of `guesses`. Those between go by a home's votes.
_DOUBT = 20.0  # Guesses that count as no better than chance before any is made.
_PRIOR, _MEMORY = 4.0, 1000.0  # In requests for each access point.
_CLOCK = record(
    ("time", np.int64),  # requests so far
    ("due", np.int64),  # when `shares` is next worked out
    ("edition", np.int64),  # how often it has been, over all episodes
    ("latest", np.int64),  # the access point of the last request
)


class Docks(NamedTuple):
    """By lane."""

    counts: Array  # [access point]
    shares: Array  # [access point] -> its share of the requests
    homes: Array  # [box] -> its usual access point, and that one's lead in votes
    guesses: Array  # [row] -> hits beyond chance, and as many as there could have been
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
    """Score two guesses at its access point, the box's home and the last one. Then count it."""
    clock, home = docks.clock[lane], docks.homes[lane, box]
    if clock.latest != NONE:
        _score(docks, lane, _RUNS, clock.latest, point)
    if home[1]:
        _score(docks, lane, home[1], home[0], point)
        _score(docks, lane, _ANY_HOME, home[0], point)
    # Boyer and Moore's majority vote, with a cap so that a box can move house.
    if home[0] == point:
        home[1] = min(home[1] + 1, _MOST_VOTES)
    elif home[1] > 1:
        home[1] -= 1
    else:
        home[0], home[1] = point, 1
    docks.counts[lane, point] += 1 - stickiness(docks, lane)  # An order's lines count about once.
    clock.time, clock.latest = clock.time + 1, point
    if clock.time > clock.due:
        _share_out(docks, lane)


@inlined
def stickiness(docks: Docks, lane: int) -> float:
    """How far the next request tends to come at the last one's access point, from 0 to 1."""
    return _skill(docks, lane, _RUNS)


@inlined
def loyalty(docks: Docks, lane: int, box: int) -> float:
    """How far a box tends to be wanted at its home. For NONE, boxes as a whole."""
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
def _share_out(docks: Docks, lane: int) -> None:
    counts, clock, total = docks.counts[lane], docks.clock[lane], 0.0
    for count in counts:
        total += count
    for point in range(len(counts)):
        docks.shares[lane, point] = counts[point] / total
        counts[point] *= min(1.0, _MEMORY * len(counts) / total)
    clock.edition += 1
    wait = min(16 + clock.time // 4, 64 + docks.homes.shape[1] // 2)
    clock.due = clock.time + wait if len(counts) > 1 else 2**62
