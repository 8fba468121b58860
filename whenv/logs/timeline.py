"""When the requests of a log arrive: the time that passes between them, and the time of day."""

from datetime import date, datetime
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from whenv.core.errors import WhenvError
from whenv.logs.options import option

NUMBERS, TIME_OF_DAY = "numbers", "time of day"
"""What `OrderLog.reading["times"]` says of epoch or spreadsheet numbers, and of bare clocks."""

_SECOND, _DAY = np.timedelta64(1, "s"), np.timedelta64(1, "D")
_Array = TypeVar("_Array", bound=NDArray[Any])


class Timeline:
    """The times of a log, made fit to play. Each array is read-only, with an entry a request.

    A stray time, such as 1970 in a log of 2024, is moved to the nearest time that is not stray.

    Attributes:
        times: The local times as they were given, and `offsets` their seconds ahead of UTC.
        stray: Whether the time was moved so.
        local: The local wall-clock time. It steps back where summer time ends.
        has_dates: False if the log gives only times of day. They then fall on 1970-01-01.
    """

    def __init__(
        self, times: NDArray[np.datetime64], offsets: NDArray[np.int32] | None, spelling: str
    ) -> None:
        self.times, self.offsets, self._spelling = times, offsets, spelling
        self.has_dates = spelling != TIME_OF_DAY
        instants = times if offsets is None else times - offsets * _SECOND
        if (falls := np.diff(instants) < -_DAY).any():
            raise WhenvError(
                f"the times fall at request {falls.argmax() + 1}: sort the log by time"
            )
        first, last = _sound_range(instants)
        nearest = np.arange(len(times)).clip(first, last)
        self.stray = read_only(nearest != np.arange(len(times)))
        self.local = read_only(times[nearest])
        self._instants = instants[nearest]

    @cached_property
    def elapsed(self) -> NDArray[np.float64]:
        """Seconds since the first request. They never fall, and take time zones into account."""
        seconds = (self._instants - self._instants[0]) / _SECOND
        return read_only(np.maximum.accumulate(seconds))

    @cached_property
    def time_of_day(self) -> NDArray[np.float64]:
        """Seconds since local midnight."""
        seconds: NDArray[np.float64] = (self.local - self.local.astype("datetime64[D]")) / _SECOND
        return read_only(seconds)

    @property
    def has_clock(self) -> bool:
        """False if the log has only dates: all at midnight, or on every day at one same time."""
        varies = (self.time_of_day != self.time_of_day[0]).any()
        return bool(varies or (self.time_of_day[0] and not self.elapsed[-1]))

    @property
    def busiest_day(self) -> date:
        """The day with the most requests, or the first of several."""
        return self.busiest("D")[0].date()

    @property
    def busiest_hour(self) -> datetime:
        """The start of the hour with the most requests, or of the first of several."""
        return self.busiest("h")[0]

    def busiest(self, unit: str) -> tuple[datetime, int]:
        """The start of the busiest day ("D") or hour ("h"), and its number of requests."""
        starts, counts = np.unique(self.local.astype(f"datetime64[{unit}]"), return_counts=True)
        return starts[counts.argmax()].astype("datetime64[us]").item(), int(counts.max())

    def show(self, time: np.datetime64) -> str:
        """A time for a message, without the parts that this log lacks."""
        day, clock = str(time.astype("datetime64[s]")).split("T")
        return " ".join([day] * self.has_dates + [clock] * (self.has_clock or not self.has_dates))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed about the times. It matters only where they are played or shown."""
        dates_only = (
            "the log has dates but no time of day, so a whole day's orders arrive at once: "
            f"if a column has the time, give {option('time', 'DATE+TIME')}"
        )
        return self.doubts if self.has_clock else (dates_only, *self.doubts)

    @property
    def doubts(self) -> tuple[str, ...]:
        """A note if the dates could have been read in another way."""
        first = self.show(self.local[0])
        if self._spelling == NUMBERS:
            return (f"the times are numbers, read as starting at {first} (epoch times are UTC)",)
        if " first or " in self._spelling:
            advice = f"if that is wrong, give {option('date_order')}"
            return (f"the dates may be {self._spelling}, and were read to start {first}: {advice}",)
        return ()

    @property
    def stray_notes(self) -> tuple[str, ...]:
        """A note on the stray times, if there are any."""
        if not self.stray.any():
            return ()
        example = self.times[self.stray.argmax()].astype("datetime64[D]")
        return (
            f"requests with a stray time, such as {example}: {self.stray.sum():,}; they are played "
            f"first or last, and cost no time: to leave them out, give {option('start')} and "
            f"{option('end')}",
        )


def _sound_range(instants: NDArray[np.datetime64]) -> tuple[int, int]:
    """The first and the last request whose time is not stray.

    Gaps of over half a year part the log into groups. A group at either end is stray if it has at
    most 2% of the requests, or is smaller than the largest group and over ten years away from it.
    """
    starts = np.flatnonzero(np.diff(instants, prepend=instants[:1]) > 183 * _DAY)
    starts, ends = np.append(0, starts), np.append(starts, len(instants))
    sizes, times = ends - starts, instants[starts]
    main = sizes.argmax()
    gaps = np.maximum(times[main] - instants[ends - 1], times - instants[ends[main] - 1])
    stray = (sizes < sizes[main]) & ((sizes <= 0.02 * len(instants)) | (gaps > 3653 * _DAY))
    return int(starts[~stray][0]), int(ends[~stray][-1]) - 1


def read_only(array: _Array) -> _Array:
    """The array itself, now closed to writing."""
    array.flags.writeable = False
    return array
