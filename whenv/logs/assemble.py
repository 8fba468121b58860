"""From the tables that were read to requests: skip rows, sort them, and number what they name."""

import contextlib
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from whenv.errors import WhenvError
from whenv.logs.cells import (
    CellError,
    Texts,
    distinct_codes,
    has_no_value,
    matches,
    natural_key,
    shown,
)
from whenv.logs.log import OrderLog
from whenv.logs.options import NONE, Options, option
from whenv.logs.quantities import find_returns
from whenv.logs.sequence import playing_order
from whenv.logs.table import Table

_TOTAL = r"(?i)^((grand|sub) ?)?(totals?|sum|summe|gesamt):?$"
_ZERO_DATE = r"^(0000-00-00|00[./]00[./]0000|00000000)"
_ROUNDED_CODE = r"^\d[.,]\d+[eE]\+\d\d$"


class _Rows:
    """The rows of all files that are still in play."""

    def __init__(self, tables: list[Table]) -> None:
        self.names = [table.name for table in tables]
        self.columns = dict(tables[0].columns)
        self.skipped: Counter[str] = Counter()
        self.notes: list[str] = []
        lengths = [table.length for table in tables]
        self.files = np.repeat(np.arange(len(tables), dtype=np.int32), lengths)
        self.cells = {
            role: pa.concat_arrays([batch[role] for table in tables for batch in table.batches])
            for role in tables[0].batches[0].schema.names
        }
        for table in tables:
            table.batches.clear()

    def keep(self, indices: NDArray[np.intp]) -> None:
        self.files = self.files[indices]
        for role, column in self.cells.items():
            self.cells[role] = column.take(indices)

    def skip(self, which: NDArray[np.bool_], reason: str) -> None:
        if which.any():
            self.skipped[reason] += int(which.sum())
            self.keep(np.flatnonzero(~which))

    def forget_if_empty(self, role: str, empty: NDArray[np.bool_]) -> bool:
        if empty.all():
            del self.cells[role]
            self.notes.append(f"the column {shown(self.columns.pop(role))} is empty")
        return bool(empty.all())

    @contextlib.contextmanager
    def locating(self) -> Iterator[None]:
        """Add the file and the row to the complaint about a cell."""
        try:
            yield
        except CellError as error:
            file, row = self.names[self.files[error.index]], self.cells["row"][error.index]
            raise WhenvError(f"{file}, row {row}: {error}") from None


def assemble(name: str, tables: list[Table], options: Options) -> OrderLog:
    """The log that `tables` hold together. It takes their rows."""
    skipped = sum((table.skipped for table in tables), Counter[str]())
    used = [table for table in tables if table.length]
    if not used:
        raise _no_requests(name, skipped)
    _check_alike(used)
    rows = _Rows(used)
    rows.skipped += skipped
    rows.notes += [note for table in tables for note in table.notes]
    rows.notes += [f"{shown(table.name)} has no rows" for table in tables if not table.length]
    reading = _merged_reading(used)
    with rows.locating():
        _skip_rows(rows)
        if not len(rows.files):
            raise _no_requests(name, rows.skipped)
        _skip_untimed(rows)
        if "time" in rows.cells:
            times, clocks = rows.cells.pop("time"), rows.cells.pop("clock", None)
            order, how = playing_order(times, clocks, rows.files, options)
            rows.keep(order)
            reading |= how
    codes, items = distinct_codes(rows.cells["item"])
    if (rounded := matches(items, _ROUNDED_CODE)).any():
        example = shown(items[int(rounded.argmax())].as_py())
        rows.notes.append(f"items like {example} look rounded: export the codes as text")
    orders = _baskets(rows) if reading["layout"] == "baskets" else _orders(rows)
    stations = _stations(rows)
    if "clock" in rows.columns and "time" in rows.columns:
        rows.columns["time"] += "+" + rows.columns.pop("clock")
    return OrderLog(
        name=name,
        items=tuple(items.to_pylist()),
        rows=codes,
        orders=orders,
        stations=stations,
        skipped=dict(rows.skipped),
        columns=rows.columns,
        reading=reading,
        notes=tuple(dict.fromkeys(rows.notes)),
    )


def _no_requests(name: str, skipped: Counter[str]) -> WhenvError:
    if not skipped:
        return WhenvError(f"{name} is empty: a log needs at least one row with an item")
    reasons = ", ".join(f"{reason}: {count:,}" for reason, count in skipped.items())
    return WhenvError(
        f"{name} has no requests, as every row was skipped ({reasons}): "
        f"check {option('item')}, or give {option('quantity', NONE)} to keep returns"
    )


def _check_alike(tables: list[Table]) -> None:
    def content(table: Table) -> str:
        return ", ".join(table.columns) or f"bare {table.reading['layout']}"

    for table in tables[1:]:
        if content(table) != content(tables[0]):
            raise WhenvError(
                f"the files are not alike: {tables[0].name} has {content(tables[0])} and "
                f"{table.name} has {content(table)}: move one out of the folder, "
                f"leave a column out with {NONE!r}, or give {option('layout')}"
            )


def _merged_reading(tables: list[Table]) -> dict[str, str]:
    values: dict[str, dict[str, None]] = {}
    for table in tables:
        for key, value in table.reading.items():
            values.setdefault(key, {})[value] = None
    files = {"files": str(len(tables))} if len(tables) > 1 else {}
    return files | {key: ", ".join(found) for key, found in values.items()}


def _is_empty(column: Texts) -> NDArray[np.bool_]:
    return matches(column, "^$")


def _skip_rows(rows: _Rows) -> None:
    """Skip the rows that are no requests."""
    if rows.columns:
        # "Total" can be an item, but then it has an order or a time and does not end its file.
        marks = [_is_empty(rows.cells[role]) for role in ("order", "time") if role in rows.cells]
        apart = np.all(marks, axis=0) if marks else np.diff(rows.files, append=-1) != 0
        rows.skip(matches(rows.cells["item"], _TOTAL) & apart, "total")
    rows.skip(_is_empty(rows.cells["item"]), "no item")
    if "quantity" in rows.cells:
        rows.skip(find_returns(rows.cells["quantity"]), "return")
        if unknown := has_no_value(rows.cells.pop("quantity")).sum():
            rows.notes.append(f"rows without a quantity, kept as requests: {unknown:,}")


def _skip_untimed(rows: _Rows) -> None:
    """Skip the rows that have no place in time, as long as they are the exception."""
    for role in ("time", "clock"):
        if role not in rows.cells:
            continue
        untimed = has_no_value(rows.cells[role]) | matches(rows.cells[role], _ZERO_DATE)
        if rows.forget_if_empty(role, untimed):
            continue
        if untimed.mean() > 0.5:
            raise CellError(
                int(untimed.argmax()),
                f"{shown(rows.columns[role])} is empty, as in most rows: fill it in, "
                f"or give {option('time', NONE)} to keep the file's order",
            )
        rows.skip(untimed, "no time")
    if "clock" in rows.cells and "time" not in rows.cells:
        rows.cells["time"] = rows.cells.pop("clock")
        rows.columns["time"] = rows.columns.pop("clock")


def _baskets(rows: _Rows) -> NDArray[np.int32]:
    starts = (np.diff(np.asarray(rows.cells["row"])) != 0) | (np.diff(rows.files) != 0)
    return np.concatenate([[0], np.cumsum(starts)]).astype(np.int32)


def _orders(rows: _Rows) -> NDArray[np.int32] | None:
    """Number the orders as they appear. A row without one is an order of its own."""
    if "order" not in rows.cells:
        return None
    alone = _is_empty(rows.cells["order"])
    if rows.forget_if_empty("order", alone):
        return None
    orders, _ = distinct_codes(rows.cells["order"])
    if not alone.any():
        return orders
    rows.notes.append(f"rows without an order, each taken as its own: {alone.sum():,}")
    orders[alone] = -1 - np.arange(alone.sum())
    return np.array(pa.array(orders).dictionary_encode().indices, dtype=np.int32)


def _stations(rows: _Rows) -> NDArray[np.int32] | None:
    """Rank the stations in natural order. Rows without one share the last rank."""
    if "station" not in rows.cells:
        return None
    unknown = _is_empty(rows.cells["station"])
    if rows.forget_if_empty("station", unknown):
        return None
    if unknown.any():
        rows.notes.append(f"rows without a station, taken as one more: {unknown.sum():,}")
    stations, names = distinct_codes(rows.cells["station"])
    keys = [(not name, natural_key(name), name) for name in names.to_pylist()]
    ranks = np.argsort(sorted(range(len(keys)), key=keys.__getitem__)).astype(np.int32)
    return ranks[stations]
