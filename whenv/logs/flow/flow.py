"""Boxes that arrive and leave, on no floor in particular."""

from dataclasses import dataclass, field

import numpy as np

from whenv.core.types import Array


@dataclass(frozen=True, eq=False)
class Flow:
    """Arrivals and departures of boxes, in playing order. `read_flow` makes one.

    A flow knows no floor. Its dock k is a floor's k-th dock among those that take boxes in that
    direction, counted round and round. The seed chooses the dock of a request that has -1.

    Attributes:
        requests: Rows of lot, dock and direction: 1 for an arrival, -1 for a departure.
        lots: A row for each lot: its item, its boxes' size in places, the request at which it is
            due, and the dock by which it will leave. The last two are -1 unless they are announced.
            Of two lots in the opening stock, the one with the lower number is the older.
        stock: The lot of each box that is there before the first request. It has no place yet.
        items: The name of each item, if they have names.
        name: The name of the file or folder, or "flow".
        skipped: How many rows gave no request, by reason.
        columns: The column that was read for each role.
        reading: How the source was understood: its format, encoding, separator and so on.
        notes: What was assumed or left out, for the user to check.

    Example:
        >>> requests = np.array([[0, -1, 1], [0, -1, 1], [0, -1, -1]])
        >>> flow = whenv.Flow(requests, lots=np.array([[0, 1, -1, -1]]))
        >>> len(flow), flow.peak
        (3, 2)
    """

    requests: Array = field(repr=False)
    lots: Array = field(repr=False)
    stock: Array = field(default_factory=lambda: np.zeros(0, np.int32), repr=False)
    items: tuple[str, ...] = field(default=(), repr=False)
    name: str = "flow"
    skipped: dict[str, int] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    reading: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.requests)

    @property
    def peak(self) -> int:
        """The most places that its boxes fill at one time."""
        sizes = self.lots[:, 1].astype(np.int64)
        changes = sizes[self.requests[:, 0]] * self.requests[:, 2]
        return int(sizes[self.stock].sum() + changes.cumsum().max(initial=0))
