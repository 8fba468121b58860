"""The rows of all of a log's files together: skipping those without an item, and sorting."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.logs import cells
from whenv.logs.cells import CellError, Texts, is_empty, matches, shown
from whenv.logs.columns.conditions import unmet_values
from whenv.logs.columns.kinds import kind_splits
from whenv.logs.columns.times import AS_GIVEN, SORTED, playing_order
from whenv.logs.options import NONE, Options, option
from whenv.logs.table import FILTERED, Table
from whenv.logs.timeline import NUMBERS

_TOTAL = r"(?i)^((grand|sub) ?)?(totals?|sum|summe|gesamt):?$"
_DATE_HEADING = r"\b(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})\b"
NO_TIME = cells.NO_VALUE + r"|^(0000-00-00|0001-01-01|00[./]00[./]0000|00000000)"
_FAULTS = {"no item": "item", "no time": "time", "too few cells": "separator"}


class Rows(dict[str, Texts]):
    """The rows of all files that have not been skipped so far, as a column for each role."""

    def __init__(self, name: str, tables: list[Table]) -> None:
        """Take the rows of `tables`, which are emptied to save memory."""
        used = [table for table in tables if table.length]
        self.name, self.tables, self._file_names = name, used, [table.name for table in tables]
        self.skipped = sum((table.skipped for table in tables), Counter[str]())
        self._unmet = unmet_values([each for table in tables for each in table.conditions])
        if not used:
            raise WhenvError(f"{name}: {self._unmet[0]}") if self._unmet else self._no_requests()
        self.reading = _common_reading(used)
        self.columns = dict(used[0].columns)
        self.notes = [note for table in tables for note in table.notes]
        empty = [table for table in tables if not table.length and not table.skipped[FILTERED]]
        self.notes += [f"{shown(table.name)} has no rows" for table in empty]
        lengths = [table.length for table in tables]
        self.files = np.repeat(np.arange(len(tables), dtype=np.int32), lengths)
        whole = pa.Table.from_batches([batch for table in used for batch in table.batches])
        for table in used:
            table.batches.clear()  # so that each column is freed once it is copied
        self.numbers = np.asarray(whole["row"])
        self.times: Array | None = None  # Microseconds on the local clock, once they are read.
        self.offsets: Array | None = None
        for role in whole.column_names[1:]:
            self[role] = pc.utf8_trim(whole[role].combine_chunks(), cells.PADDING)
            whole = whole.drop_columns(role)

    def keep(self, indices: Array) -> None:
        self.files, self.numbers = self.files[indices], self.numbers[indices]
        self.times = None if self.times is None else self.times[indices]
        self.offsets = None if self.offsets is None else self.offsets[indices]
        for role, column in self.items():
            self[role] = column.take(indices)

    def skip(self, which: Array, reason: str) -> None:
        if which.any():
            self.skipped[reason] += int(which.sum())
            self.keep(np.flatnonzero(~which))

    def note(self, which: Array, what: str) -> None:
        if which.any():
            self.notes.append(f"{what}: {which.sum():,}")

    def drop_empty_column(self, role: str) -> None:
        del self[role]
        self.notes.append(f"the column {shown(self.columns.pop(role))} is empty")

    @contextlib.contextmanager
    def naming_errors(self) -> Iterator[None]:
        """Add the file and the row to the error of a cell."""
        try:
            yield
        except CellError as error:
            file, number = self._file_names[self.files[error.index]], self.numbers[error.index]
            raise WhenvError(f"{file}, row {number}: {error}") from None

    def require_some(self) -> None:
        if not len(self.files):
            raise self._no_requests()

    def _no_requests(self) -> WhenvError:
        if not self.skipped:
            return WhenvError(f"{self.name} is empty: a log needs at least one row with an item")
        reasons = ", ".join(f"{reason}: {count:,}" for reason, count in self.skipped.items())
        return WhenvError(
            f"{self.name} has no requests, as every row was skipped ({reasons}): "
            f"check {option('where' if self.skipped[FILTERED] else 'item')}, "
            f"or give {option('picks', 'all')} to keep every quantity"
        )

    def kind_splits(self) -> list[str]:
        """The columns that split the rows of all files into kinds."""
        kinds = defaultdict[str, Counter[str]](Counter)
        for table in self.tables:
            for at, counts in table.kinds.items():
                kinds[table.names[at]].update(counts)
        return kind_splits(kinds)

    def losses(self) -> list[str]:
        """Notes on filter values that no row has, and on faults that cost a tenth of the rows."""
        total = len(self.files) + self.skipped.total() - self.skipped[FILTERED]
        return self._unmet + [
            f"{count:,} of {total:,} rows were skipped for {reason}: check {option(keyword)}"
            for reason, keyword in _FAULTS.items()
            if (count := self.skipped[reason]) > max(1, total / 10)
        ]


def _common_reading(tables: list[Table]) -> dict[str, str]:
    """How the files were read, if they are alike enough to be one log."""
    contents = [", ".join(table.columns) or f"bare {table.reading['layout']}" for table in tables]
    values: dict[str, dict[str, None]] = {"files": {str(len(tables)): None}} if tables[1:] else {}
    alike: dict[tuple[str, ...], Table] = {}
    for table, content in zip(tables, contents, strict=True):
        if content != contents[0]:
            raise WhenvError(
                f"the files are not alike: {tables[0].name} has {contents[0]} and {table.name} "
                f"has {content}: move one out of the folder or archive, leave a column out "
                f"with {NONE!r}, or give {option('layout')}"
            )
        other = alike.setdefault(tuple(table.names), table)
        if other.places.get("item") != table.places.get("item"):
            raise WhenvError(
                f"the items seem to be {shown(other.columns['item'])} in {other.name} but "
                f"{shown(table.columns['item'])} in {table.name}: choose with {option('item')}"
            )
        for key, value in table.reading.items():
            values.setdefault(key, {})[value] = None
    return {key: ", ".join(found) for key, found in values.items()}


def skip_itemless(rows: Rows) -> None:
    """Skip a row of totals, and the rows whose item is empty or a placeholder such as "--"."""
    if rows.columns:
        # "Total" is a footer only if it has no order and no time or, without those, comes last.
        marks = [is_empty(rows[role]) for role in ("order", "time") if role in rows]
        totals = np.all(marks, axis=0) if marks else np.diff(rows.files, append=-1) != 0
        totals[totals] = matches(rows["item"].filter(totals), _TOTAL)
        rows.skip(totals, "total")
    if others := [is_empty(rows[role]) for role in ("order", "time", "quantity") if role in rows]:
        headings = np.all(others, axis=0)  # A row's number or the like may stand beside one.
        headings[headings] = matches(rows["item"].filter(headings), _DATE_HEADING)
        rows.note(headings, "rows with only a date for an item, passed over as headings")
        rows.skip(headings, "heading")
    table, (codes, items) = rows.tables[0], cells.distinct(rows["item"])
    blank = matches(items, cells.PLACEHOLDER)
    # A word like NULL may be a name, unless other columns use it too or all else is a code.
    words = np.flatnonzero(matches(items, cells.MAYBE_PLACEHOLDER)).tolist()
    among_codes = matches(items, r"\d").sum() >= max(3, 0.9 * (len(items) - 1)) and table.names
    for at, word in zip(words, (items[at].as_py() for at in words), strict=True):
        blank[at] = word in table.other_cells or bool(among_codes and word != "NA")
    found = cells.listed(items.filter(blank).to_pylist(), 5)
    rows.note(blank[codes], f"rows with the placeholder {found} for an item, skipped")
    rows.skip(blank[codes] | is_empty(rows["item"]), "no item")


def put_in_order(rows: Rows, options: Options) -> None:
    """Sort by time, and keep the times. Rows without one are skipped, if they are the exception."""
    for role in [role for role in ("time", "clock") if role in rows]:
        untimed = matches(rows[role], NO_TIME)
        if untimed.all():
            rows.drop_empty_column(role)
        elif untimed.mean() > 0.5:
            problem = f"is no time, as in most rows of {shown(rows.columns[role])}"
            advice = f"fill it in, or give {option('time', NONE)} to keep the file's order"
            raise CellError(rows[role], untimed.argmax(), f"{problem}: {advice}")
        else:
            rows.skip(untimed, "no time")
    roles = [role for role in ("time", "clock") if role in rows]
    if not roles:
        return
    times, clock = rows.pop(roles[0]), rows.pop("clock", None)
    order, reading, how = playing_order(times, clock, rows.files, options, rows.notes)
    rows.times, rows.offsets = reading.local, reading.offsets
    if how["sequence"] != AS_GIVEN:
        rows.keep(order)
    rows.columns["time"] = "+".join(map(rows.columns.pop, roles))
    if how == {"times": NUMBERS, "sequence": SORTED} and options.time is None:
        rows.notes.append(
            f"the rows were sorted by the numbers in {shown(rows.columns['time'])}: "
            f"if those are no points in time, give {option('time', NONE)}"
        )
    rows.reading |= how
