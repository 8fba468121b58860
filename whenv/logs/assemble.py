"""From tables to requests: skip rows, sort the rest, and number the items, orders and stations."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.logs import cells
from whenv.logs.cells import matches, shown
from whenv.logs.columns.quantities import guess_picks, read_signs
from whenv.logs.columns.sample import CLOCK, DATE
from whenv.logs.log import OrderLog
from whenv.logs.merged import Rows, put_in_order, skip_itemless
from whenv.logs.options import ROLES, Options, option
from whenv.logs.table import Table
from whenv.logs.timeline import Timeline

_ROUNDED_CODE = r"^\d[.,]\d+[eE]\+\d\d$"


def assemble(name: str, tables: list[Table], options: Options) -> OrderLog:
    """The log that `tables` hold together. They are emptied, to save memory."""
    rows = Rows(name, tables)
    used, reading = rows.tables, rows.reading
    with rows.naming_errors():
        skip_itemless(rows)
        rows.require_some()
        # Sort before returns are skipped: their times also help to tell day from month.
        put_in_order(rows, options)
        picks = _keep_picks(rows, options)
    rows.require_some()
    rows.notes += rows.losses()
    # In a signed ledger, the signs already tell picks from receipts.
    if picks != "negative" and (splits := ", ".join(rows.kind_splits())):
        advice = f"if only some are picks, keep those with {option('where')}, as COLUMN=VALUE"
        rows.notes.append(f"the rows are of several kinds by {splits}: {advice}")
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


def _keep_picks(rows: Rows, options: Options) -> str:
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


def _baskets(rows: Rows) -> Array:
    starts = (np.diff(rows.numbers) != 0) | (np.diff(rows.files) != 0)
    return np.concatenate([[0], np.cumsum(starts)]).astype(np.int32)


def _orders(rows: Rows) -> tuple[Array | None, tuple[str, ...]]:
    """Number the orders as they appear, and name them. A row without one is an order of its own."""
    if (alone := _gaps(rows, "order", "each taken as its own")) is None:
        return None, ()
    orders, _ = cells.distinct_codes(rows["order"])
    orders[alone] = -1 - np.arange(alone.sum())
    orders = cells.distinct(pa.array(orders))[0]
    first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(orders), prepend=-1))
    return orders, tuple(rows["order"].take(first_rows).to_pylist())


def _stations(rows: Rows) -> Array | None:
    """Rank the stations in natural order. Rows without one share the last rank."""
    if _gaps(rows, "station", "taken as one more") is None:
        return None
    return cells.natural_ranks(rows["station"])


def _gaps(rows: Rows, role: str, treatment: str) -> Array | None:
    """Which rows have no value for `role`; None if no row has one."""
    if role not in rows:
        return None
    gaps = matches(rows[role], cells.BLANK)
    rows[role] = pc.if_else(gaps, "", rows[role])
    if gaps.all():
        rows.drop_empty_column(role)
        return None
    rows.note(gaps, f"rows with no {role}, {treatment}")
    return gaps
