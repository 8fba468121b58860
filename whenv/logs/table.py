"""What every format is read into: the columns that matter, as text."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import inf
from typing import Any, Literal, Self, TypeVar

import numpy as np
import pyarrow as pa

from whenv.core.errors import WhenvError
from whenv.core.limits import MAX_LOG_BYTES, MAX_REQUESTS, MAX_ROW_CELLS, MAX_ROW_CHARACTERS
from whenv.core.types import Array
from whenv.logs import cells
from whenv.logs.cells import Texts
from whenv.logs.columns.conditions import Condition, conditions_of
from whenv.logs.columns.kinds import MAX_KINDS, kind_columns
from whenv.logs.columns.roles import choose_columns
from whenv.logs.columns.sample import Places, Sample
from whenv.logs.columns.unused import overlooked
from whenv.logs.options import FLOW_ROLES, Options

Thing = TypeVar("Thing")

FILTERED = "filtered out"


@dataclass
class Table:
    """The rows of one file."""

    reading: dict[str, str] = field(default_factory=dict)
    names: Sequence[str] = ()  # The header. Bare items and baskets have none.
    places: Places = field(default_factory=dict)
    conditions: list[Condition] = field(default_factory=list)
    kinds: dict[int, Counter[str]] = field(default_factory=dict)  # Counts, for `kind_splits`.
    other_cells: set[str] = field(default_factory=set)  # The sample's values, but for the items.
    notes: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    batches: list[Any] = field(default_factory=list)  # Arrow batches: "row" and a column per role.
    length: int = 0
    name: str = "log"

    @classmethod
    def with_header(cls, sample: Sample, options: Options) -> Self:
        """An empty table, with its columns chosen among those of the sample."""
        places, notes = choose_columns(sample, options)
        table = cls({"layout": "table"}, sample.names, places)
        table.conditions = conditions_of(sample.names, options)
        wanted = [condition.at for condition in table.conditions]
        used = places | {"where": wanted} if wanted else places
        table.notes = notes
        if type(options) is Options:  # Other options choose their own columns, with their notes.
            table.notes += overlooked(sample, used, options)
        table.kinds = {at: Counter() for at in kind_columns(sample, places) if at not in wanted}
        others = sample.unused({"item": places["item"]})
        table.other_cells = {cell for at in others for cell in sample[at]}
        return table

    @property
    def columns(self) -> dict[str, str]:
        """The name of each role's column."""
        return {role: "+".join(self.names[at] for at in own) for role, own in self.places.items()}

    @property
    def needed(self) -> set[int]:
        """The columns that are read."""
        return {each.at for each in self.conditions}.union(*self.places.values())

    @property
    def last_required(self) -> int:
        """The last column that a row must have. Those of a flow are often empty, and left off."""
        optional = [at for role in FLOW_ROLES for at in self.places.get(role, [])]
        return max(self.needed.difference(optional), default=0)

    def add_columns(self, column: Callable[[int], Texts], numbers: Array | None = None) -> None:
        """Append the rows that meet the conditions. `column` fetches a column by its index."""
        roles = {role: cells.joined(list(map(column, own))) for role, own in self.places.items()}
        if numbers is None:
            numbers = np.arange(len(roles["item"])) + self.length + self.skipped[FILTERED] + 1
        kept = None
        if self.conditions:
            kept = np.all([each.holds(column(each.at)) for each in self.conditions], axis=0)
            self.skipped += Counter({FILTERED: int((~kept).sum())})
            roles, numbers = {role: own.filter(kept) for role, own in roles.items()}, numbers[kept]
        self.add(roles, numbers)
        for at, counts in list(self.kinds.items()):
            try:
                counts.update(cells.counts(column(at) if kept is None else column(at).filter(kept)))
            except WhenvError:  # An unreadable cell does no harm in a column without a role.
                del self.kinds[at]
        self.kinds = {at: counts for at, counts in self.kinds.items() if len(counts) <= MAX_KINDS}

    def add(self, roles: dict[str, Texts], numbers: Array) -> None:
        """Append rows, with their numbers in the source."""
        self.length += len(numbers)
        check_limit("rows", self.length + self.skipped[FILTERED])
        self.batches.append(pa.record_batch({"row": numbers.astype(np.int32), **roles}))

    def described(self, **reading: str) -> Self:
        """The table, with these facts about its source put first."""
        self.reading = reading | self.reading
        return self


def batched(things: Iterable[Thing], size: int = 600) -> Iterator[list[Thing]]:
    """`things` in lists. The default size is too small to trigger the garbage collector."""
    rest = iter(things)
    while batch := list(islice(rest, size)):
        yield batch


def check_limit(unit: Literal["rows", "bytes", "characters", "cells"], count: int) -> None:
    """Refuse a log with too many rows or bytes, or a row with too many characters or cells."""
    if unit == "rows" and count > MAX_REQUESTS:
        raise WhenvError(f"over the limit of {MAX_REQUESTS:,} rows: export a shorter period")
    if unit == "bytes" and count > MAX_LOG_BYTES:
        size = f"{MAX_LOG_BYTES / 2**30:g} GiB once unpacked"
        raise WhenvError(f"over the limit of {size}: export a shorter period or fewer columns")
    if count > (limit := {"characters": MAX_ROW_CHARACTERS, "cells": MAX_ROW_CELLS}.get(unit, inf)):
        advice = "save the log with one order line a row"
        raise WhenvError(f"a row is over the limit of {limit:,} {unit}: {advice}")
