"""Ticks in words: as the local time of day for a log, and as they are for synthetic demand."""

import math
from typing import NamedTuple

from whenv.fleet.timed.demand import SECONDS_A_DAY

_MINUTE, _HOUR = 60, 3600
_MARK_MINUTES = (5, 10, 15, 30, 60, 120, 180, 360, 720)
_LEAST_TICKS, _LEAST_SECONDS = 250, 30 * _MINUTE  # The shortest stretch that a chart spans.


class TickClock(NamedTuple):
    period: float  # of the demand, in ticks

    def time(self, tick: int) -> str:
        return f"tick {tick:,}"

    def day(self, tick: int) -> str:
        """Synthetic demand has no days to count."""
        return ""

    def duration(self, ticks: int) -> str:
        return f"{ticks:,} tick{'s' * (ticks != 1)}"

    def span(self, tick: int) -> float:
        """The ticks that a chart covers at this tick: all so far, up to one period."""
        return max(_LEAST_TICKS, min(tick, self.period))

    def marks(self, start: float, end: float, most: int) -> list[tuple[float, str]]:
        """Up to about `most` round times for an axis, each with its tick."""
        step = _round_up((end - start) / most)
        return [(tick, f"{tick:,}") for tick in _multiples(step, start, end)]


class WallClock(NamedTuple):
    """Its methods are those of `TickClock`."""

    tick_seconds: float
    origin: float  # seconds from the first day's midnight to tick 0, by today's local time

    def time(self, tick: int) -> str:
        seconds = self._seconds(tick)
        return f"{_hour_and_minute(seconds)}:{seconds % _MINUTE:02}"

    def day(self, tick: int) -> str:
        return f"day {self._seconds(tick) // SECONDS_A_DAY + 1:,}"

    def duration(self, ticks: int) -> str:
        seconds = round(ticks * self.tick_seconds)
        if seconds < 2 * _MINUTE:
            return f"{seconds} s"
        hours, minutes = divmod(round(seconds / _MINUTE), 60)
        return f"{hours:,} h {minutes} min" if hours else f"{minutes} min"

    def span(self, tick: int) -> float:
        seconds = max(_LEAST_SECONDS, min(tick * self.tick_seconds, SECONDS_A_DAY))
        return seconds / self.tick_seconds

    def marks(self, start: float, end: float, most: int) -> list[tuple[float, str]]:
        first, last = self._seconds(start), self._seconds(end)
        steps = [minutes * _MINUTE for minutes in _MARK_MINUTES]
        step = next((each for each in steps if each * most >= last - first), SECONDS_A_DAY)
        return [
            ((seconds - self.origin) / self.tick_seconds, _hour_and_minute(seconds))
            for seconds in _multiples(step, first, last)
        ]

    def _seconds(self, tick: float) -> int:
        return round(self.origin + tick * self.tick_seconds)


Clock = TickClock | WallClock


def _round_up(number: float) -> int:
    """The first of 1, 2, 5, 10, 20, 50 and so on that is not below `number`."""
    power: int = 10 ** math.floor(math.log10(max(1, number)))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= number)


def _multiples(step: int, start: float, end: float) -> range:
    return range(math.ceil(start / step) * step, math.floor(end) + 1, step)


def _hour_and_minute(seconds: int) -> str:
    return f"{seconds % SECONDS_A_DAY // _HOUR:02}:{seconds % _HOUR // _MINUTE:02}"
