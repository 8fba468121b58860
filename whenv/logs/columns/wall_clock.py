"""From the numbers by which rows are sorted to what the clock on the wall showed."""

from typing import NamedTuple

import numpy as np

from whenv.core.types import Array

SECOND = 10**6
DAY = 86_400 * SECOND

_SPREADSHEET_1970 = 25_569  # A spreadsheet's number for 1970-01-01.


class Reading(NamedTuple):
    """One way to read a column of times."""

    keys: Array  # A number for each cell, which sorts as time does.
    local: Array | None  # Microseconds since 1970 on the local clock. None for a mere counter.
    offsets: Array | None = None  # The seconds by which that clock is ahead of UTC, if known.


def from_numbers(numbers: Array) -> Array | None:
    """Microseconds since 1970, if these are a spreadsheet's days or an epoch time in some unit."""
    if not (given := numbers[numbers > 0]).size:
        return None
    low, high = np.quantile(given, [0.05, 0.95], method="nearest")  # Some may be stray.
    if low >= 30_000 and high < 80_000 and np.abs(numbers).max() < 10**6:
        milliseconds = np.rint((numbers - _SPREADSHEET_1970) * (DAY // 1000))
        # A sheet's fractions of a day are often a hair off the second.
        return np.asarray(np.rint(milliseconds / 1000).astype(np.int64) * SECOND)
    for per_second in (1, 10**3, 10**6, 10**9):
        fits = np.abs(numbers).max() < 10**11 * per_second
        if fits and low >= 5e8 * per_second and high < 5e9 * per_second:  # from 1985 to 2128
            return np.asarray(np.rint(numbers * (SECOND / per_second)).astype(np.int64))
    return None


def clock_from_numbers(numbers: Array) -> Array | None:
    """Microseconds since midnight, if these are fractions of a day, or spell 9, 930 or 93000."""
    if numbers.min() < 0 or numbers.max() >= 240_000:
        return None
    if numbers.max() < 1:
        return np.asarray(np.rint(numbers * 86_400).astype(np.int64) * SECOND)
    digits = numbers * (10_000 if numbers.max() < 24 else 100 if numbers.max() < 2400 else 1)
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    if (numbers % 1).any() or max(minutes.max(), seconds.max()) >= 60:
        return None
    return np.asarray((hours * 3600 + minutes * 60 + seconds).astype(np.int64) * SECOND)


def with_clock(dates: Reading, clocks: Reading) -> Reading:
    """Dates and times of day as one reading. Where the dates have a time already, that stays."""
    keys = _rank(dates.keys) * len(dates.keys) + _rank(clocks.keys)
    if dates.local is None or clocks.local is None or (dates.local % DAY).any():
        return dates._replace(keys=keys)
    offsets = dates.offsets if clocks.offsets is None else clocks.offsets
    return Reading(keys, dates.local + clocks.local % DAY, offsets)


def _rank(keys: Array) -> Array:
    return np.unique(keys, return_inverse=True)[1]


def likeliest(readings: list[Reading]) -> Reading:
    """The reading whose times lie closest together. The wrong one turns days into months."""

    def spread(reading: Reading) -> float:
        assert reading.local is not None  # Only dates can be read in several ways.
        return float(np.abs(reading.local - np.median(reading.local)).mean())

    return min(readings, key=spread) if readings[1:] else readings[0]
