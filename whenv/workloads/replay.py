"""An order log as a workload."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.logs import OrderLog
from whenv.workloads.synthetic import anywhere


@dataclass(frozen=True)
class Replay:
    """An order log, cut to its most requested items when the floor has fewer boxes.

    Unlike other workloads this one may return too few requests, and the episode then terminates.

    Args:
        log: From `whenv.read_log` or `retail_log`.
        part: The stretch that episodes keep to, as shares of the kept rows.
        from_start: Whether episodes start where the stretch does, and not where the seed says.

    Example:
        >>> log = whenv.read_log(["tea", "jam", "tea", "tea", "oil"])
        >>> train, test = Replay(log, part=(0, 0.6)), Replay(log, part=(0.6, 1), from_start=True)
    """

    log: OrderLog
    part: tuple[float, float] = (0.0, 1.0)
    from_start: bool = False
    _cuts: dict[int, tuple[Array, Array]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        if not isinstance(self.log, OrderLog):
            raise WhenvError("Replay takes an order log: get one from whenv.read_log")
        try:
            start, stop = self.part
            is_stretch = 0 <= start < stop <= 1
        except (TypeError, ValueError):
            is_stretch = False
        if not is_stretch:
            raise WhenvError(f"part={self.part} is not a stretch of the log: give, say, (0, 0.7)")

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        rows, wanted = self.draw_rows(rng, boxes, count)
        if self.log.stations is not None:
            return np.column_stack([wanted, self.log.stations[rows] % access_points])
        if self.log.orders is None:
            return anywhere(rng, wanted, access_points)
        orders, order_of = np.unique(self.log.orders[rows], return_inverse=True)
        return np.column_stack([wanted, rng.integers(access_points, size=len(orders))[order_of]])

    def draw_rows(self, rng: Generator, boxes: int, count: int) -> tuple[Array, Array]:
        """Choose an episode's part of the log, and a box for each item.

        Args:
            rng: The source of randomness.
            boxes: How many the floor has.
            count: The most requests to take.

        Returns:
            The requests' positions in the log, and their boxes.

        Example:
            >>> replay = Replay(whenv.read_log(["tea", "jam", "tea"]))
            >>> replay.draw_rows(np.random.default_rng(0), boxes=1, count=9)
            (array([0, 2]), array([0, 0]))
        """
        rows, ranks = self._stretch(boxes)
        start = 0 if self.from_start else int(rng.integers(max(0, len(rows) - count) + 1))
        part = slice(start, start + count)
        return rows[part], rng.permutation(boxes)[ranks[part]]

    def length(self, boxes: int) -> int:
        """The longest episode that it can give.

        Args:
            boxes: How many the floor has.

        Returns:
            The requests in `part`.

        Example:
            >>> Replay(whenv.read_log(["tea", "jam", "tea"])).length(boxes=1)
            2
        """
        return len(self._stretch(boxes)[0])

    def left_out(self, boxes: int) -> float:
        """How much of the log a floor is too small for.

        Args:
            boxes: How many the floor has.

        Returns:
            The share of the rows whose items get no box.

        Example:
            >>> Replay(whenv.read_log(["tea", "jam", "tea", "tea"])).left_out(boxes=1)
            0.25
        """
        return 1 - len(self._cut(boxes)[0]) / len(self.log.rows)

    def _stretch(self, boxes: int) -> tuple[Array, Array]:
        rows, ranks = self._cut(boxes)
        start, stop = (int(share * len(rows)) for share in self.part)
        if start == stop:
            raise WhenvError(f"part={self.part} of {self.log.name} is empty: use a longer log")
        return rows[start:stop], ranks[start:stop]

    def _cut(self, boxes: int) -> tuple[Array, Array]:
        """The rows that are kept, and the popularity rank of each one's item."""
        if boxes not in self._cuts:
            by_popularity = np.argsort(-self.log.popularity, kind="stable")
            ranks = np.argsort(by_popularity)[self.log.rows]
            rows = np.flatnonzero(ranks < boxes)
            self._cuts[boxes] = rows, ranks[rows]
        return self._cuts[boxes]


def summary_of(log: OrderLog) -> str:
    """How many requests were read, and how many rows were skipped."""
    skipped = ", ".join(f"{count:,} {reason}" for reason, count in log.skipped.items())
    counts = f"{len(log):,} requests for {len(log.items):,} items"
    return f"{counts}; rows skipped: {skipped}" if skipped else counts


def left_out_notes(workload: object, boxes: int) -> list[str]:
    """What the user must be told if a log has more items than there are boxes."""
    if not isinstance(workload, Replay) or not (share := workload.left_out(boxes)):
        return []
    return [
        f"only the {boxes:,} most requested of {len(workload.log.items):,} items get a box, "
        f"so {100 * share:.3g}% of the rows are left out"
    ]
