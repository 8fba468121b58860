"""An order log, once read."""

from collections import Counter
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from whenv.core.errors import WhenvError
from whenv.logs.options import Moment
from whenv.logs.stretch import stretch_of
from whenv.logs.timeline import Timeline, read_only


@dataclass(frozen=True, eq=False)
class OrderLog:
    """The requests of an order log, in playing order. `read_log` makes one.

    Attributes:
        name: The name of the file or folder, or "log".
        items: The distinct items, as first spelled, in order of first request.
        rows: Each request's index into `items`.
        orders: Each request's order, numbered from 0, if the log has orders.
        stations: Each request's station, as its rank in natural order, if the log has stations.
        skipped: How many rows gave no request, by reason.
        columns: The column that was read for each role: item, order, time, quantity, station.
        reading: How the source was understood: its format, encoding, separator and so on.
        notes: What was assumed or left out, for the user to check.
        times: Each request's local time as the log gives it, if it has times. Read-only.
        utc_offsets: The seconds by which each time is ahead of UTC, if the log has time zones.
        order_names: What the log calls each order, if it names them.
        whole_counts: Each item's requests in the whole log, if this is only a stretch of one.

    Example:
        >>> log = whenv.read_log([["tea", "jam"], ["tea"]])
        >>> len(log), log.rows.tolist(), log.orders.tolist()
        (3, [0, 1, 0], [0, 0, 1])
    """

    name: str
    items: tuple[str, ...] = field(repr=False)
    rows: NDArray[np.int32]
    orders: NDArray[np.int32] | None = None
    stations: NDArray[np.int32] | None = None
    skipped: dict[str, int] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    reading: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    times: NDArray[np.datetime64] | None = field(default=None, repr=False)
    utc_offsets: NDArray[np.int32] | None = field(default=None, repr=False)
    order_names: tuple[str, ...] = field(default=(), repr=False)
    whole_counts: NDArray[np.int32] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.times is None:
            return
        try:
            times = np.array(self.times, "datetime64[us]")
        except (TypeError, ValueError, OverflowError):
            times = np.array([], "datetime64[us]")
        if times.shape != (len(self.rows),) or np.isnat(times).any():
            raise WhenvError("an order log needs a time for each request: give that, or None")
        object.__setattr__(self, "times", read_only(times))

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies are built anew, so that their times are read-only too."""
        return type(self), tuple(getattr(self, each.name) for each in fields(self))

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def timeline(self) -> Timeline | None:
        """The seconds between requests and their times of day, or None without `times`."""
        if self.times is None:
            return None
        return Timeline(self.times, self.utc_offsets, self.reading.get("times", ""))

    @property
    def popularity(self) -> NDArray[np.int32]:
        """Each item's number of requests. For a stretch, that is in the whole log."""
        if self.whole_counts is not None:
            return self.whole_counts.copy()
        return np.bincount(self.rows, minlength=len(self.items)).astype(np.int32)

    def between(self, start: Moment | None = None, end: Moment | None = None) -> Self:
        """A stretch of the log. It keeps all items and their popularity, and so the same floor.

        Args:
            start: The first local time to keep, as ISO text, a date or a datetime.
            end: The last. A bare date means the whole day.

        Returns:
            The log of those requests. The others count as skipped.

        Raises:
            WhenvError: The log has no dates, or no request in that stretch.

        Example:
            >>> rows = [{"SKU": "tea", "Date": "2024-05-01"}, {"SKU": "jam", "Date": "2024-05-02"}]
            >>> day = whenv.read_log(rows).between("2024-05-02", "2024-05-02")
            >>> len(day), day.items
            (1, ('tea', 'jam'))
        """
        if start is None and end is None:
            return self
        timeline = self.timeline
        kept = stretch_of(self.name, timeline, start, end)
        assert timeline is not None
        orders, order_names = None, self.order_names
        if self.orders is not None:
            numbers, orders = np.unique(self.orders[kept], return_inverse=True)
            order_names = tuple(order_names[at] for at in numbers) if order_names else ()
        skipped = Counter(self.skipped) + Counter({"outside the stretch": int((~kept).sum())})
        return replace(
            self,
            rows=self.rows[kept],
            orders=None if orders is None else orders.astype(np.int32),
            stations=None if self.stations is None else self.stations[kept],
            skipped=dict(skipped),
            notes=tuple(dict.fromkeys(self.notes + timeline.doubts)),
            times=timeline.times[kept],
            utc_offsets=None if self.utc_offsets is None else self.utc_offsets[kept],
            order_names=order_names,
            whole_counts=self.popularity,
        )

    def most_requested(self, count: int) -> list[tuple[str, int]]:
        """The best sellers. Ties go to the earlier item.

        Args:
            count: How many.

        Returns:
            Each item with its number of requests.

        Example:
            >>> whenv.read_log(["jam", "tea", "tea"]).most_requested(1)
            [('tea', 2)]
        """
        requests = np.bincount(self.rows)
        top = np.argsort(-requests, kind="stable")[:count]
        return [(self.items[index], int(requests[index])) for index in top if requests[index]]
