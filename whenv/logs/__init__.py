"""Order logs: `read_log` turns an export from a warehouse system into an `OrderLog`.

`formats` reads each file into a `Table` of text, `columns` decides what each column is, and
`assemble` turns the tables into requests. `flow` reads goods in and out from the same tables.
"""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Never

from whenv.core.errors import given_arguments
from whenv.logs.flow import Flow, read_flow
from whenv.logs.log import OrderLog
from whenv.logs.options import Moment, Options

__all__ = ["Flow", "OrderLog", "read_flow", "read_log"]


def read_log(
    source: str | os.PathLike[str] | Iterable[Any],
    *,
    item: str | int | None = None,
    order: str | int | None = None,
    time: str | int | None = None,
    quantity: str | int | None = None,
    station: str | int | None = None,
    picks: str | None = None,
    where: Mapping[str, object] | None = None,
    layout: str | None = None,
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
) -> OrderLog:
    """Read an order log. Whatever is not given is detected, or asked for if it is ambiguous.

    Args:
        source: The path of a file, or of a folder or a .zip of files; a pandas DataFrame; or a
            list of items, of baskets (lists) or of rows (dicts, or lists under a header).
        item: The column of items: its name, its number from 1, or several as "A+B".
        order: The column of orders, or "none".
        time: The column of times, two as "Date+Time", or "none".
        quantity: The column of quantities, or "none" to keep returns.
        station: The column of the stations that items go to, or "none".
        picks: Which quantities are picks: "positive", "negative" or "all".
        where: Columns, each with the value or the values that a row must have.
        layout: "table", "items" (one a line) or "baskets" (one order a line).
        header_row: The row of column names, from 1; 0 if there is none.
        separator: One character, or "comma", "semicolon", "tab", "bar", "space" or "none".
        quote: The character that encloses cells, or "none".
        encoding: Any that Python knows, such as "cp1250".
        sheet: The name of a workbook's sheet.
        date_order: How to read a date like 01/02/03: "dmy", "mdy" or "ymd".
        time_format: A `strptime` format, for times of another kind.
        start: Keep only the requests from this date or time on: see `OrderLog.between`.
        end: Keep only those up to this time, or through this whole day.
        **unknown: Refused, with the name that was probably meant.

    Returns:
        The requests in playing order, with notes on what was assumed.

    Raises:
        WhenvError: The log is missing, damaged, ambiguous, too large or without requests.

    Example:
        >>> read_log(["tea", "007", "TEA"]).items
        ('tea', '007')
    """
    checked = Options.from_keywords(given_arguments(locals(), but=["source"]))

    # Arrow is slow to import, and most programs read no log.
    from whenv.logs.assemble import assemble
    from whenv.logs.formats import read_source

    return assemble(*read_source(source, checked), checked).between(start, end)
