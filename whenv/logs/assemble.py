"""From tables to requests: skip rows, sort the rest, and number what they name."""

import re
import unicodedata
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from whenv.errors import WhenvError
from whenv.logs import cells
from whenv.logs.cells import CellError, Texts, is_empty, matches, shown
from whenv.logs.log import OrderLog
from whenv.logs.options import NONE, ROLES, Options, option
from whenv.logs.table import Table
from whenv.logs.times import AS_GIVEN, NUMBERS, SORTED, playing_order
from whenv.types import Array

_TOTAL = r"(?i)^((grand|sub) ?)?(totals?|sum|summe|gesamt):?$"
_NO_TIME = cells.NO_VALUE + r"|^(0000-00-00|0001-01-01|00[./]00[./]0000|00000000)"
_ROUNDED_CODE = r"^\d[.,]\d+[eE]\+\d\d$"
# Only the sign matters, so 1,234 and 1.234 need no telling apart.
_QUANTITY = re.compile(
    r"""
    (?P<before>[-\u2212\u2013(]?) \+? \s*
    (?P<digits>[.,]?\d[\d.,'\u2019 ]*+) (?:e[-+]?\d+)?
    (?P<after>[-\u2212]?) \s* (?:[^\W\d][\w./ ]*|×)? \)?
    """,
    re.VERBOSE | re.IGNORECASE,
)


class _Rows(dict[str, Texts]):
    """The rows of all files that are still in play: a column for each role."""

    def __init__(self, tables: list[Table]) -> None:
        used = [table for table in tables if table.length]
        self.columns = dict(used[0].columns)
        self.skipped = sum((table.skipped for table in tables), Counter[str]())
        self.notes = [note for table in tables for note in table.notes]
        self.notes += [f"{shown(table.name)} has no rows" for table in tables if not table.length]
        lengths = [table.length for table in tables]
        self.files = np.repeat(np.arange(len(tables), dtype=np.int32), lengths)
        whole = pa.Table.from_batches([batch for table in used for batch in table.batches])
        for table in used:
            table.batches.clear()  # so that each column is freed once it is copied
        self.numbers = np.asarray(whole["row"])
        for role in whole.column_names[1:]:
            self[role] = pc.utf8_trim(whole[role].combine_chunks(), cells.PADDING)
            whole = whole.drop_columns(role)

    def keep(self, indices: Array) -> None:
        self.files, self.numbers = self.files[indices], self.numbers[indices]
        for role, column in self.items():
            self[role] = column.take(indices)

    def skip(self, which: Array, reason: str) -> None:
        if which.any():
            self.skipped[reason] += int(which.sum())
            self.keep(np.flatnonzero(~which))

    def note(self, which: Array, what: str) -> None:
        if which.any():
            self.notes.append(f"{what}: {which.sum():,}")

    def forget(self, role: str) -> None:
        del self[role]
        self.notes.append(f"the column {shown(self.columns.pop(role))} is empty")


def assemble(name: str, tables: list[Table], options: Options) -> OrderLog:
    """The log that `tables` hold together. It takes their rows."""
    used = [table for table in tables if table.length]
    if not used:
        raise _no_requests(name, sum((table.skipped for table in tables), Counter[str]()))
    reading = _common_reading(used)
    rows = _Rows(tables)
    try:
        _skip_itemless(rows)
        # Returns go last, as their times too show how the file runs and how it spells dates.
        reading |= _put_in_order(rows, options) if len(rows.files) else {}
        _skip_returns(rows)
    except CellError as error:
        file, number = tables[rows.files[error.index]].name, rows.numbers[error.index]
        raise WhenvError(f"{file}, row {number}: {error}") from None
    if not len(rows.files):
        raise _no_requests(name, rows.skipped)
    if len(used) > 1 and "time" not in rows.columns:
        names = cells.listed([table.name for table in used])
        rows.notes.append(f"without times, the files are played in this order: {names}")
    codes, items = cells.distinct_codes(rows["item"])
    if (rounded := matches(items, _ROUNDED_CODE)).any():
        example = shown(items[int(rounded.argmax())].as_py())
        rows.notes.append(f"items like {example} look rounded: export the codes as text")
    orders = _baskets(rows) if reading["layout"] == "baskets" else _orders(rows)
    stations = _stations(rows)
    return OrderLog(
        name=name,
        items=tuple(items.to_pylist()),
        rows=codes,
        orders=orders,
        stations=stations,
        skipped=dict(rows.skipped),
        columns={role: rows.columns[role] for role in ROLES if role in rows.columns},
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


def _common_reading(tables: list[Table]) -> dict[str, str]:
    """How the files were read, if they are alike enough to be one log."""
    contents = [", ".join(table.columns) or f"bare {table.reading['layout']}" for table in tables]
    values: dict[str, dict[str, None]] = {"files": {str(len(tables)): None}} if tables[1:] else {}
    for table, content in zip(tables, contents, strict=True):
        if content != contents[0]:
            raise WhenvError(
                f"the files are not alike: {tables[0].name} has {contents[0]} and {table.name} "
                f"has {content}: move one out of the folder, leave a column out with {NONE!r}, "
                f"or give {option('layout')}"
            )
        for key, value in table.reading.items():
            values.setdefault(key, {})[value] = None
    return {key: ", ".join(found) for key, found in values.items()}


def _skip_itemless(rows: _Rows) -> None:
    if rows.columns:
        # "Total" can be an item, but then it has an order or a time, or does not end its file.
        marks = [is_empty(rows[role]) for role in ("order", "time") if role in rows]
        totals = np.all(marks, axis=0) if marks else np.diff(rows.files, append=-1) != 0
        totals[totals] = matches(rows["item"].filter(totals), _TOTAL)
        rows.skip(totals, "total")
    rows.skip(is_empty(rows["item"]), "no item")


def _skip_returns(rows: _Rows) -> None:
    if "quantity" in rows:
        signs = _signs(rows.pop("quantity"))
        rows.note(np.isnan(signs), "rows without a quantity, kept as requests")
        rows.skip(signs <= 0, "return")


def _signs(quantities: Texts) -> Array:
    """1, 0 or -1 for each quantity, or NaN if it is not given."""
    codes, values = cells.distinct(quantities)
    signs, texts = np.full(len(values), np.nan, np.float32), values.to_pylist()
    for at in np.flatnonzero(~matches(values, cells.NO_VALUE)).tolist():
        number = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", texts[at]))
        if number is None:
            problem = f"is not a quantity: correct it, or give another {option('quantity')}"
            raise CellError(quantities, np.argmax(codes == at), f"{problem} or {NONE!r}")
        size = any(digit.isdecimal() and int(digit) for digit in number["digits"])
        signs[at] = -size if number["before"] or number["after"] else size
    return signs[codes]


def _put_in_order(rows: _Rows, options: Options) -> dict[str, str]:
    """Sort by time, and say how. Rows without one are skipped, if they are the exception."""
    for role in [role for role in ("time", "clock") if role in rows]:
        untimed = matches(rows[role], _NO_TIME)
        if untimed.all():
            rows.forget(role)
        elif untimed.mean() > 0.5:
            raise CellError(
                rows[role],
                untimed.argmax(),
                f"is no time, as in most rows of {shown(rows.columns[role])}: fill it in, "
                f"or give {option('time', NONE)} to keep the file's order",
            )
        else:
            rows.skip(untimed, "no time")
    roles = [role for role in ("time", "clock") if role in rows]
    if not roles:
        return {}
    times, *clocks = map(rows.pop, roles)
    order, how = playing_order(times, clocks[0] if clocks else None, rows.files, options)
    if how["sequence"] != AS_GIVEN:
        rows.keep(order)
    rows.columns["time"] = "+".join(map(rows.columns.pop, roles))
    if how == {"times": NUMBERS, "sequence": SORTED} and options.time is None:
        rows.notes.append(
            f"the rows were sorted by the numbers in {shown(rows.columns['time'])}: "
            f"if those are no points in time, give {option('time', NONE)}"
        )
    return how


def _baskets(rows: _Rows) -> Array:
    starts = (np.diff(rows.numbers) != 0) | (np.diff(rows.files) != 0)
    return np.concatenate([[0], np.cumsum(starts)]).astype(np.int32)


def _orders(rows: _Rows) -> Array | None:
    """Number the orders as they appear. A row without one is an order of its own."""
    if (alone := _gaps(rows, "order", "each taken as its own")) is None:
        return None
    orders, _ = cells.distinct_codes(rows["order"])
    orders[alone] = -1 - np.arange(alone.sum())
    return cells.distinct(pa.array(orders))[0]


def _stations(rows: _Rows) -> Array | None:
    """Rank the stations in natural order. Rows without one share the last rank."""
    if _gaps(rows, "station", "taken as one more") is None:
        return None
    stations, names = cells.distinct_codes(rows["station"])
    keys = [(not name, cells.natural_key(name), name) for name in names.to_pylist()]
    ranks = np.argsort(sorted(range(len(keys)), key=keys.__getitem__)).astype(np.int32)
    return ranks[stations]


def _gaps(rows: _Rows, role: str, treatment: str) -> Array | None:
    """Which rows have no value for `role`; None if no row has one."""
    if role not in rows:
        return None
    gaps = is_empty(rows[role])
    if gaps.all():
        rows.forget(role)
        return None
    rows.note(gaps, f"rows with no {role}, {treatment}")
    return gaps
