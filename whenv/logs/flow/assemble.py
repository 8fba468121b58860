"""From the tables of a ledger or of stays to a `Flow`."""

from collections.abc import Iterator, Mapping
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from whenv.core.errors import WhenvError
from whenv.core.limits import MAX_REQUESTS
from whenv.core.types import Array
from whenv.logs import cells
from whenv.logs.cells import CellError, Texts, matches
from whenv.logs.flow import ledger, stays
from whenv.logs.flow.amounts import UNIT, read_amounts
from whenv.logs.flow.columns import FlowReading, StockReading
from whenv.logs.flow.flow import Flow
from whenv.logs.flow.lots import NO_LOT, Movement, ShortageError, Store, least_opening_stock
from whenv.logs.formats import read_source
from whenv.logs.merged import Rows, put_in_order, skip_itemless
from whenv.logs.options import option
from whenv.logs.stretch import stretch_of
from whenv.logs.timeline import Timeline

_LARGEST_SIZE = 4096


class _Boxes(NamedTuple):
    """The requests, as the row, lot and direction of each; the lots; and the opening stock."""

    rows: Array
    lots: Array
    directions: Array
    items_and_sizes: Array  # A row for each lot.
    stock: Array
    items: Texts


def assemble_flow(source: Any, options: FlowReading) -> Flow:
    """The flow in a source that `read_log` could take."""
    rows = Rows(*read_source(source, options))
    if not rows.columns:
        raise WhenvError(f"{rows.name} has no header: a flow needs a table with named columns")
    with rows.naming_errors():
        if "arrived" in rows:
            boxes, times, offsets = _from_stays(rows, options)
        else:
            boxes = _from_ledger(rows, options)
            times, offsets = (
                None if each is None else each[boxes.rows] for each in (rows.times, rows.offsets)
            )
    if not len(boxes.rows):
        raise WhenvError(
            f"no whole box arrives or leaves in {rows.name}: check {option('per_box')}"
        )
    requests = np.column_stack([boxes.lots, _docks(rows, boxes), boxes.directions])
    lots = np.column_stack([boxes.items_and_sizes, np.full((len(boxes.items_and_sizes), 2), -1)])
    stock = boxes.stock
    if options.start is not None or options.end is not None:
        local = None if times is None else times.view("datetime64[us]")
        timeline = None if local is None else Timeline(local, offsets, rows.reading["times"])
        kept = np.flatnonzero(stretch_of(rows.name, timeline, options.start, options.end))
        before, requests = requests[: kept[0]], requests[kept[0] : kept[-1] + 1]
        counts = np.bincount(stock, minlength=len(lots)) + np.bincount(
            before[:, 0], before[:, 2], len(lots)
        )
        stock = np.repeat(np.arange(len(lots)), counts.astype(int))
        rows.notes += timeline.doubts if timeline else ()
    return Flow(
        requests=requests.astype(np.int32),
        lots=lots.astype(np.int32),
        stock=stock.astype(np.int32),
        items=tuple(boxes.items.to_pylist()),
        name=rows.name,
        skipped=dict(rows.skipped),
        columns=rows.columns,
        reading=rows.reading,
        notes=tuple(dict.fromkeys(rows.notes + rows.losses())),
    )


def _from_stays(rows: Rows, options: FlowReading) -> tuple[_Boxes, Array | None, Array | None]:
    if misplaced := [name for name in ("per_box", "stock") if getattr(options, name) is not None]:
        raise WhenvError(
            f"a table of stays has a row for each box: leave out {option(misplaced[0])}"
        )
    rows.reading["layout"] = "stays"
    if rows.tables[0].places["item"] == rows.tables[0].places["arrived"][:1]:
        del rows["item"], rows.columns["item"]
    at, directions, times = stays.events(rows, options)
    count = len(rows.files)
    items, names = cells.distinct_codes(rows.get("item", cells.from_strings([""] * count)))
    # Boxes of one item, size and named lot are a lot. Any other box is a lot of its own.
    named = _lot_names(rows.get("lot"), count)
    kinds = np.column_stack(
        [items, _sizes(rows), np.where(named < 0, -1 - np.arange(count), named)]
    )
    arriving = at[directions > 0]
    there = np.setdiff1d(np.arange(count), arriving, assume_unique=True)
    rows.note(np.ones(len(there), bool), "boxes with no time of arrival, taken as opening stock")
    oldest_first = np.append(there, arriving)
    lots = np.empty(count, np.int32)
    lots[oldest_first] = cells.distinct(pa.array(_row_numbers(kinds)[oldest_first]))[0]
    table = np.empty((lots.max() + 1, 2), int)
    table[lots] = kinds[:, :2]
    table[:, 0], used = cells.distinct(pa.array(table[:, 0]))  # Items too go by first arrival.
    names = names.take(used) if "item" in rows else names[:0]
    return _Boxes(at, lots[at], directions, table, lots[there], names), times.local, times.offsets


def _row_numbers(table: Array) -> Array:
    """One number for each distinct row. It is several times as fast as `np.unique` by rows."""
    numbers = np.zeros(len(table), np.int64)
    for column in table.T:
        numbers = cells.distinct(pa.array(numbers * 2**32 + column + 2**31))[0].astype(np.int64)
    return numbers


def _from_ledger(rows: Rows, options: FlowReading) -> _Boxes:
    rows.reading["layout"] = "ledger"
    skip_itemless(rows)
    rows.require_some()
    put_in_order(rows, options)
    at, amounts = ledger.movements(rows, options)
    rows.require_some()
    stock_items, stock_lots, stock_amounts = _read_stock(options.stock, rows.notes)
    count = len(rows.files)
    items, names = cells.distinct_codes(pa.concat_arrays([rows["item"], stock_items]))
    lot_cells = pa.concat_arrays([rows.get("lot", cells.from_strings([""] * count)), stock_lots])
    named, sizes = _lot_names(lot_cells, 0), _sizes(rows)
    table = np.column_stack([items[at], named[at], amounts, sizes[at]])
    if options.stock is None:
        opening = least_opening_stock(_movements(table))
    else:
        item_sizes = np.ones(len(names), int)
        item_sizes[items[:count]] = sizes
        given = [items[count:], named[count:], stock_amounts, item_sizes[items[count:]]]
        opening = list(_movements(np.column_stack(given)[stock_amounts > 0]))
    store = Store(round((options.per_box or 1) * UNIT))
    stock = [change for movement in opening for change in store.move(movement)]
    changes: list[int] = []
    for row, movement in zip(at.tolist(), _movements(table), strict=True):
        try:
            for lot, boxes in store.move(movement):
                changes += (row, lot, boxes)
        except ShortageError:
            advice = f"add to {option('stock')}, or leave that out to have it estimated"
            raise CellError(rows["item"], row, f"leaves before it arrives: {advice}") from None
    in_stock = sum(boxes for _, boxes in stock)
    if (total := in_stock + sum(map(abs, changes[2::3]))) > MAX_REQUESTS:
        raise WhenvError(
            f"{rows.name} moves {total:,} boxes, over the limit of {MAX_REQUESTS:,}: "
            f"say how many units make a box with {option('per_box')}, or export a shorter period"
        )
    if opening and options.stock is None:
        rows.notes.append(
            f"the opening stock was taken to be the least with which nothing runs short, "
            f"{in_stock:,} box{'es' * (in_stock > 1)}: give the real one with {option('stock')}"
        )
    if options.per_box is None and (largest := np.abs(amounts).max() // UNIT) > 100:
        advice = f"if the quantities are units, give {option('per_box')}"
        rows.notes.append(f"one row moves {largest:,} boxes: {advice}")
    moved = np.array(changes).reshape(-1, 3)
    each = np.repeat(moved.astype(np.int32), np.abs(moved[:, 2]), axis=0)
    held = np.array(stock, int).reshape(-1, 2)
    return _Boxes(
        each[:, 0], each[:, 1], np.sign(each[:, 2]), np.array(store.lots), np.repeat(*held.T), names
    )


def _movements(table: Array) -> Iterator[Movement]:
    for start in range(0, len(table), 4096):  # Python's numbers for all rows would be large.
        yield from starmap(Movement, table[start : start + 4096].tolist())


def _read_stock(source: Any, notes: list[str]) -> tuple[Texts, Texts, Array]:
    """The item, the lot and the amount in each row of an opening stock."""
    if isinstance(source, Mapping):
        source = [{"item": item, "quantity": amount} for item, amount in source.items()]
    if source is None or (isinstance(source, list) and not source):
        return cells.from_strings([]), cells.from_strings([]), np.zeros(0, np.int64)
    try:
        rows = Rows(*read_source(source, StockReading()))
        with rows.naming_errors():
            skip_itemless(rows)
            amounts = ledger.amounts_in(rows, "quantity")
            if (amounts < 0).any():
                raise CellError(rows["quantity"], amounts.argmin(), "is below 0: correct it")
    except WhenvError as error:
        raise type(error)(f"in {option('stock')}: {error}") from None
    notes += [f"in the opening stock, {note}" for note in rows.notes]
    return rows["item"], rows.get("lot", cells.from_strings([""] * len(amounts))), amounts


def _lot_names(column: Texts | None, count: int) -> Array:
    """A number for each row's lot, or `NO_LOT` where it names none."""
    if column is None:
        return np.full(count, NO_LOT)
    return np.where(matches(column, cells.BLANK), NO_LOT, cells.distinct_codes(column)[0])


def _sizes(rows: Rows) -> Array:
    """The places that each row's boxes fill: 1, unless it says."""
    if "size" not in rows:
        return np.ones(len(rows.files), int)
    sizes, fraction = np.divmod(read_amounts(rows["size"], False, rows.notes), UNIT)
    sizes[matches(rows["size"], cells.NO_VALUE)] = 1
    if (odd := (fraction != 0) | (sizes < 1) | (sizes > _LARGEST_SIZE)).any():
        problem = f"is no size: give whole places from 1 to {_LARGEST_SIZE:,}"
        raise CellError(rows["size"], odd.argmax(), f"{problem}, or {option('size', 'none')}")
    return np.asarray(sizes)


def _docks(rows: Rows, boxes: _Boxes) -> Array:
    """Each request's dock, ranked among the docks of its direction, or -1 if it has none."""
    docks = np.full(len(boxes.rows), -1, np.int32)
    if "station" in rows:
        ranks, is_named = (
            cells.natural_ranks(rows["station"]),
            ~matches(rows["station"], cells.BLANK),
        )
        for direction in (1, -1):
            own = (boxes.directions == direction) & is_named[boxes.rows]
            docks[own] = np.unique(ranks[boxes.rows[own]], return_inverse=True)[1]
    return docks
