"""`read_log`, the one way in."""

import os
from collections.abc import Iterable, Mapping, Set
from pathlib import Path
from typing import Any

from whenv.errors import WhenvError
from whenv.logs.log import OrderLog
from whenv.logs.options import Column, Options


def read_log(
    source: str | os.PathLike[str] | Iterable[Any],
    *,
    item: Column | None = None,
    order: Column | None = None,
    time: Column | None = None,
    quantity: Column | None = None,
    station: Column | None = None,
    layout: str | None = None,
    header_row: int | None = None,
    separator: str | None = None,
    quote: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
) -> OrderLog:
    """Read an order log. Whatever is not given is detected, or asked for if it is ambiguous.

    >>> read_log(["tea", "007", "TEA"]).items
    ('tea', '007')

    Args:
        source: The path of a file or of a folder of files, a pandas DataFrame, or a list of
            items, of baskets (lists) or of rows (dicts).
        item: The column of items, by name or by number from 1.
        order: The column of orders. Like the next three, "none" leaves it out.
        time: The column of times, or two as "Date+Time".
        quantity: The column of quantities. Rows with 0 or less are skipped.
        station: The column of stations.
        layout: "table", "items" (one a line) or "baskets" (one order a line).
        header_row: The row of column names, from 1; 0 if there is none.
        separator: One character, or "comma", "semicolon", "tab", "bar", "space" or "none".
        quote: The character that encloses cells, or "none".
        encoding: The encoding of a text file.
        sheet: The name of a workbook's sheet.
        date_order: "dmy", "mdy" or "ymd".
        time_format: A `strptime` format, for times that are not recognised.

    Raises:
        WhenvError: The log is damaged, ambiguous, too large or without requests.
        MissingFileError: The path does not exist.
    """
    options = Options(
        *(item, order, time, quantity, station),
        layout=layout,
        header_row=header_row,
        separator=separator,
        quote=quote,
        encoding=encoding,
        sheet=sheet,
        date_order=date_order,
        time_format=time_format,
    )
    # The readers take a third of a second to import, and most programs never need them.
    from whenv.logs import assemble, files, records, typed

    if isinstance(source, str | os.PathLike):
        path = _path(source)
        name = path.name or path.resolve().name
        return assemble.assemble(name, files.read_path(path, options), options)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        table = typed.read_frame(source, options)
    elif _is_sequence(source):
        table = records.read_values(source, options)
    else:
        raise WhenvError(
            f"cannot read a log from a {type(source).__name__}: "
            "give a path, a pandas DataFrame or a list of items"
        )
    return assemble.assemble("log", [table], options)


def _path(source: str | os.PathLike[str]) -> Path:
    text = os.fspath(source)
    if not text or "\0" in text:
        raise WhenvError(f"{text!r} is not a path: give that of a file or a folder")
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises for "~$lock.xlsx")


def _is_sequence(source: object) -> bool:
    """Other tables and open files iterate too, but over columns and raw lines."""
    unfit = isinstance(source, Mapping | Set | bytes | bytearray)
    foreign = hasattr(source, "columns") or hasattr(source, "read")
    return isinstance(source, Iterable) and not unfit and not foreign
