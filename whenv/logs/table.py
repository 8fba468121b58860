"""What every format is read into: the columns that matter, as text."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from whenv.errors import WhenvError
from whenv.limits import MAX_LOG_BYTES, MAX_REQUESTS
from whenv.logs.cells import Texts
from whenv.logs.columns import overlooked
from whenv.logs.options import Options

BATCH = 8192
"""How many rows exist as Python objects at a time."""


@dataclass
class Table:
    """The rows of one file.

    Attributes:
        columns: The name of the column that plays each role. Bare items and baskets have none.
        batches: Record batches with a column per role, and each row's number in "row".
    """

    columns: dict[str, str] = field(default_factory=dict)
    reading: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    batches: list[Any] = field(default_factory=list)
    length: int = 0
    name: str = "log"

    @classmethod
    def with_columns(cls, names: Sequence[str], chosen: dict[str, int], options: Options) -> Self:
        """An empty table, for the columns that were chosen among `names`."""
        columns = {role: names[at] for role, at in chosen.items()}
        return cls(columns, {"layout": "table"}, overlooked(names, chosen, options))

    def add(self, numbers: ArrayLike, cells: dict[str, Texts]) -> None:
        """Append rows, given their numbers in the source and their cells by role."""
        batch = pa.record_batch({"row": np.asarray(numbers, dtype=np.int64), **cells})
        self.length += len(batch)
        check_rows(self.length)
        self.batches.append(batch)

    def extend(self, cells: dict[str, Texts]) -> None:
        """Append rows that are numbered straight on."""
        self.add(np.arange(len(cells["item"])) + self.length + 1, cells)


def check_rows(count: int) -> None:
    """Refuse a log with too many rows."""
    if count > MAX_REQUESTS:
        raise WhenvError(f"over the limit of {MAX_REQUESTS:,} rows: export a shorter period")


def check_bytes(count: int) -> None:
    """Refuse a log that is too large once unpacked."""
    if count > MAX_LOG_BYTES:
        raise WhenvError(
            f"over the limit of {MAX_LOG_BYTES / 2**30:g} GiB once unpacked: "
            "export a shorter period or fewer columns"
        )
