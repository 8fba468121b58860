"""What every format is read into: the columns that matter, as text."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Self, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from whenv.errors import WhenvError
from whenv.limits import MAX_LOG_BYTES, MAX_REQUESTS
from whenv.logs.cells import Texts
from whenv.logs.columns import choose, overlooked
from whenv.logs.options import Options

Thing = TypeVar("Thing")


@dataclass
class Table:
    """The rows of one file.

    Attributes:
        places: The index of the column that plays each role. Bare items and baskets have none.
        columns: Their names.
        batches: Arrow record batches with a column per role, and each row's number in "row".
    """

    reading: dict[str, str] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    batches: list[Any] = field(default_factory=list)
    length: int = 0
    name: str = "log"

    @classmethod
    def with_header(cls, names: Sequence[str], options: Options) -> Self:
        """An empty table, with its columns chosen among `names`."""
        places = choose(names, options)
        columns = {role: names[at] for role, at in places.items()}
        return cls({"layout": "table"}, places, columns, overlooked(names, places, options))

    def add(self, cells: dict[str, Texts], numbers: ArrayLike | None = None) -> None:
        """Append rows. Without their `numbers` in the source, they are numbered straight on."""
        if numbers is None:
            numbers = np.arange(len(cells["item"])) + self.length + 1
        check_rows(self.length + len(cells["item"]))
        self.batches.append(pa.record_batch({"row": np.asarray(numbers, np.int32), **cells}))
        self.length += len(cells["item"])

    def described(self, **reading: str) -> Self:
        """The table, with these facts about its source put first."""
        self.reading = reading | self.reading
        return self


def batched(things: Iterable[Thing], size: int = 600) -> Iterator[list[Thing]]:
    """`things` in lists, by default so short that the garbage collector never walks them."""
    rest = iter(things)
    while batch := list(islice(rest, size)):
        yield batch


def check_rows(count: int) -> None:
    if count > MAX_REQUESTS:
        raise WhenvError(f"over the limit of {MAX_REQUESTS:,} rows: export a shorter period")


def check_bytes(count: int) -> None:
    if count > MAX_LOG_BYTES:
        raise WhenvError(
            f"over the limit of {MAX_LOG_BYTES / 2**30:g} GiB once unpacked: "
            "export a shorter period or fewer columns"
        )
