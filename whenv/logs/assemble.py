"""From tables to requests: skip rows, sort the rest, and number the items, orders and stations."""

from collections import Counter, defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.logs import cells
from whenv.logs.cells import CellError, Texts, is_empty, matches, shown
from whenv.logs.columns.conditions import unmet_values
from whenv.logs.columns.kinds import kinds_note
from whenv.logs.columns.quantities import guess_picks, read_signs
from whenv.logs.columns.sample import CLOCK, DATE
from whenv.logs.columns.times import AS_GIVEN, SORTED, playing_order
from whenv.logs.log import OrderLog
from whenv.logs.options import NONE, ROLES, Options, option
from whenv.logs.table import FILTERED, Table
from whenv.logs.timeline import NUMBERS, Timeline

_TOTAL = r"(?i)^((grand|sub) ?)?(totals?|sum|summe|gesamt):?$"
_DATE_HEADING = r"\b(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})\b"
_NO_TIME = cells.NO_VALUE + r"|^(0000-00-00|0001-01-01|00[./]00[./]0000|00000000)"
_FAULTS = {"no item": "item", "no time": "time", "too few cells": "separator"}
_ROUNDED_CODE = r"^\d[.,]\d+[eE]\+\d\d$"


class _Rows(dict[str, Texts]):
    """The rows of all files that have not been skipped so far, as a column for each role."""

    def __init__(self, tables: list[Table]) -> None:
        used = [table for table in tables if table.length]
        self.columns = dict(used[0].columns)
        self.skipped = sum((table.skipped for table in tables), Counter[str]())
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


def assemble(name: str, tables: list[Table], options: Options) -> OrderLog:
    """The log that `tables` hold together. They are emptied, to save memory."""
    unmet = unmet_values([each for table in tables for each in table.conditions])
    used = [table for table in tables if table.length]
    if unmet and not used:
        raise WhenvError(f"{name}: {unmet[0]}")
    if not used:
        raise _no_requests(name, sum((table.skipped for table in tables), Counter[str]()))
    reading = _common_reading(used)
    rows = _Rows(tables)
    try:
        _skip_itemless(rows, used[0])
        # Sort before returns are skipped: their times also help to tell day from month.
        reading |= _put_in_order(rows, options) if len(rows.files) else {}
        picks = _keep_picks(rows, options)
    except CellError as error:
        file, number = tables[rows.files[error.index]].name, rows.numbers[error.index]
        raise WhenvError(f"{file}, row {number}: {error}") from None
    if not len(rows.files):
        raise _no_requests(name, rows.skipped)
    rows.notes += unmet + _losses(rows)
    if picks != "negative":  # In a signed ledger, the signs already tell picks from receipts.
        rows.notes += kinds_note(_kinds(used))
    if len(used) > 1 and "time" not in rows.columns:
        files = cells.listed([table.name for table in used], 20)
        rows.notes.append(f"without times, the files are played in this order: {files}")
    codes, items = cells.distinct_codes(rows["item"])
    if (rounded := matches(items, _ROUNDED_CODE)).any():
        example = shown(items[int(rounded.argmax())].as_py())
        rows.notes.append(f"items like {example} look rounded: export the codes as text")
    dates = [item for item in items[:20].to_pylist() if DATE.match(item) or CLOCK.match(item)]
    if dates and options.layout in ("items", "baskets"):
        rows.notes.append(
            f"items like {shown(dates[0])} look like times: if this is a table, give "
            f"{option('header_row', 0)} and a number to {option('item')}, in place of the layout"
        )
    orders, order_names = (_baskets(rows), ()) if reading["layout"] == "baskets" else _orders(rows)
    stations = _stations(rows)
    times = None if rows.times is None else rows.times.view("datetime64[us]")
    if times is not None:
        rows.notes += Timeline(times, rows.offsets, reading["times"]).stray_notes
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
        times=times,
        utc_offsets=rows.offsets,
        order_names=order_names,
    )


def _no_requests(name: str, skipped: Counter[str]) -> WhenvError:
    if not skipped:
        return WhenvError(f"{name} is empty: a log needs at least one row with an item")
    reasons = ", ".join(f"{reason}: {count:,}" for reason, count in skipped.items())
    return WhenvError(
        f"{name} has no requests, as every row was skipped ({reasons}): "
        f"check {option('where' if skipped[FILTERED] else 'item')}, "
        f"or give {option('picks', 'all')} to keep every quantity"
    )


def _kinds(tables: list[Table]) -> dict[str, Counter[str]]:
    kinds = defaultdict[str, Counter[str]](Counter)
    for table in tables:
        for at, counts in table.kinds.items():
            kinds[table.names[at]].update(counts)
    return kinds


def _losses(rows: _Rows) -> list[str]:
    """Notes on the faults that cost over a tenth of the rows."""
    total = len(rows.files) + rows.skipped.total() - rows.skipped[FILTERED]
    return [
        f"{count:,} of {total:,} rows were skipped for {reason}: check {option(keyword)}"
        for reason, keyword in _FAULTS.items()
        if (count := rows.skipped[reason]) > max(1, total / 10)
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


def _skip_itemless(rows: _Rows, table: Table) -> None:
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
    codes, items = cells.distinct(rows["item"])
    blank = matches(items, cells.PLACEHOLDER)
    # A word like NULL may be a name, unless other columns use it too or all else is a code.
    words = np.flatnonzero(matches(items, cells.MAYBE_PLACEHOLDER)).tolist()
    among_codes = matches(items, r"\d").sum() >= max(3, 0.9 * (len(items) - 1)) and table.names
    for at, word in zip(words, (items[at].as_py() for at in words), strict=True):
        blank[at] = word in table.other_cells or bool(among_codes and word != "NA")
    found = cells.listed(items.filter(blank).to_pylist(), 5)
    rows.note(blank[codes], f"rows with the placeholder {found} for an item, skipped")
    rows.skip(blank[codes] | is_empty(rows["item"]), "no item")


def _keep_picks(rows: _Rows, options: Options) -> str:
    """Skip the rows whose quantities are no picks, and give the sign of those that are."""
    signs = read_signs(rows.pop("quantity")) if "quantity" in rows else np.zeros(0)
    if len(signs) and np.isnan(signs).all():
        rows.notes.append(f"the column {shown(rows.columns.pop('quantity'))} is empty")
        signs = np.zeros(0)
    if options.picks == "negative" and len(rows.files) and not len(signs):
        raise WhenvError(f"{option('picks', 'negative')} needs a {option('quantity')}: give one")
    picks = options.picks or guess_picks(signs, rows.columns.get("quantity", ""), rows.notes)
    rows.note(np.isnan(signs), "rows without a quantity, kept as requests")
    if (zeros := signs == 0).sum() > max(1, len(signs) / 10) and picks != "all":
        rows.note(zeros, f"rows with a quantity of 0, skipped without {option('picks', 'all')}")
    if picks == "positive":
        rows.skip(signs <= 0, "return")
    elif picks == "negative":
        rows.skip(signs >= 0, "receipt")
    return picks


def _put_in_order(rows: _Rows, options: Options) -> dict[str, str]:
    """Sort by time, and say how. Rows without one are skipped, if they are the exception."""
    for role in [role for role in ("time", "clock") if role in rows]:
        untimed = matches(rows[role], _NO_TIME)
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
        return {}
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
    return how


def _baskets(rows: _Rows) -> Array:
    starts = (np.diff(rows.numbers) != 0) | (np.diff(rows.files) != 0)
    return np.concatenate([[0], np.cumsum(starts)]).astype(np.int32)


def _orders(rows: _Rows) -> tuple[Array | None, tuple[str, ...]]:
    """Number the orders as they appear, and name them. A row without one is an order of its own."""
    if (alone := _gaps(rows, "order", "each taken as its own")) is None:
        return None, ()
    orders, _ = cells.distinct_codes(rows["order"])
    orders[alone] = -1 - np.arange(alone.sum())
    orders = cells.distinct(pa.array(orders))[0]
    first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(orders), prepend=-1))
    return orders, tuple(rows["order"].take(first_rows).to_pylist())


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
    gaps = matches(rows[role], cells.PLACEHOLDER + "|^(-?|NULL)$")
    rows[role] = pc.if_else(gaps, "", rows[role])
    if gaps.all():
        rows.drop_empty_column(role)
        return None
    rows.note(gaps, f"rows with no {role}, {treatment}")
    return gaps
