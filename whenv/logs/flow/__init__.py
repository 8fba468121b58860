"""Goods in and out: `read_flow` turns a ledger or a table of stays into a `Flow`."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Never

from whenv.core.errors import given_arguments
from whenv.logs.flow.flow import Flow
from whenv.logs.options import Moment

__all__ = ["Flow", "read_flow"]


def read_flow(
    source: str | os.PathLike[str] | Iterable[Any],
    *,
    arrived: str | int | None = None,
    left: str | int | None = None,
    inbound: str | int | None = None,
    outbound: str | int | None = None,
    arrivals: Mapping[str, object] | str | None = None,
    departures: Mapping[str, object] | str | None = None,
    lot: str | int | None = None,
    size: str | int | None = None,
    per_box: float | None = None,
    stock: str | os.PathLike[str] | Mapping[str, float] | Iterable[Any] | None = None,
    item: str | int | None = None,
    time: str | int | None = None,
    quantity: str | int | None = None,
    station: str | int | None = None,
    picks: str | None = None,
    where: Mapping[str, object] | None = None,
    header_row: int | None = None,
    separator: str | None = None,
    quote: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    **unknown: Never,
) -> Flow:
    """Read goods in and out, from a stock ledger or from a table with a row for each box's stay.

    A ledger tells arrivals from departures by the quantity's sign, by two columns of quantities,
    or by `arrivals` and `departures`. A column is given by its name, or its number from 1.

    Args:
        source: A file, a folder or a table, in any form that `read_log` takes.
        arrived: In a table of stays, the column of the times when the boxes came.
        left: The column of the times when they left. An empty cell means that it is still there.
        inbound: In a ledger with two columns of quantities, that of the goods that came in.
        outbound: That of the goods that went out.
        arrivals: The rows that are arrivals, as {"Type": "Receipt"} or "Type=Receipt".
        departures: The rows that are departures. Given one of the two, the other is the rest.
        lot: The column of lots, or "none". Without one, each receipt or stay is a lot.
        size: The column of the places that a box fills, or "none".
        per_box: How many of a ledger's units make a box. A box leaves with its last unit.
        stock: A ledger's opening stock in units, as a table or a dict of items and quantities.
            By default it is the least that keeps every item from running short.
        item: The column of items. A table of stays needs none.
        time: The column of a ledger's times, two as "Date+Time", or "none".
        quantity: The column of a ledger's quantities. Without one, each row is one unit.
        station: The column of docks, or "none".
        picks: The sign of a ledger's departures: "negative", the default, or "positive".
        where: Columns, each with the value or the values that a row must have.
        header_row: As in `read_log`.
        separator: As in `read_log`.
        quote: As in `read_log`.
        encoding: As in `read_log`.
        sheet: As in `read_log`.
        date_order: As in `read_log`.
        time_format: As in `read_log`.
        start: Keep only the requests from this date or time on. Earlier ones leave their stock.
        end: Keep only those up to this time, or through this whole day.
        **unknown: Refused, with the name that was probably meant.

    Returns:
        A request for each box that arrives or leaves, with notes on what was assumed.

    Raises:
        WhenvError: The file cannot be read, arrivals cannot be told from departures, or a box
            leaves before it arrives.

    Example:
        >>> flow = read_flow([{"SKU": "tea", "Qty": 20}, {"SKU": "tea", "Qty": -10}], per_box=10)
        >>> flow.requests[:, 2].tolist(), flow.peak
        ([1, 1, -1], 2)
    """
    keywords = given_arguments(locals(), but=["source"])

    # Arrow is slow to import, and most programs read no log.
    from whenv.logs.flow.assemble import assemble_flow
    from whenv.logs.flow.columns import FlowReading

    return assemble_flow(source, FlowReading.from_keywords(keywords))
