"""Reading formats: each file of a log goes to the reader of its format, and becomes a `Table`."""

import contextlib
import io
import os
from collections.abc import Iterable, Mapping, Set
from pathlib import Path
from typing import Any, BinaryIO

from whenv.core.errors import WhenvError, checked_path
from whenv.logs.cells import listed
from whenv.logs.formats.delimited import read_text
from whenv.logs.formats.files import OLD_WORKBOOK, PARQUET, ZIP, find_files, first_bytes
from whenv.logs.formats.records import read_frame, read_parquet, read_values
from whenv.logs.formats.workbook import read_workbook
from whenv.logs.options import Options
from whenv.logs.table import Table, check_limit


def read_source(source: Any, options: Options) -> tuple[str, list[Table]]:
    """The name of a log, and its tables: one for each file."""
    if isinstance(source, str | os.PathLike):
        path = checked_path(source)
        return path.name or path.resolve().name, _read_path(path, options)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return "log", [read_frame(source, options)]
    # These iterate too, but over keys, columns, bytes or raw lines, or in no fixed order.
    unfit = isinstance(source, Mapping | Set | bytes | io.IOBase) or hasattr(source, "columns")
    if unfit or not isinstance(source, Iterable):
        raise WhenvError(
            f"cannot read a log from a {type(source).__name__}: "
            "give a path, a pandas DataFrame or a list of items"
        )
    return "log", [read_values(source, options, stored=False)]


def _read_path(path: Path, options: Options) -> list[Table]:
    tables: list[Table] = []
    rows = 0
    with contextlib.ExitStack() as opened:
        files, others = find_files(path, opened)
        for file in files:
            with file.open() as stream:
                table = _read_stream(stream, options)
                check_limit("rows", rows := rows + table.length)
            table.name = file.name
            tables.append(table)
    if others:
        tables[0].notes.append(f"not read, in the same folder: {listed(others, 20)}")
    return tables


def _read_stream(stream: BinaryIO, options: Options) -> Table:
    """Choose the reader by the file's first bytes, since exports are often misnamed."""
    magic = first_bytes(stream)
    if magic.startswith(PARQUET):
        return read_parquet(stream, options)
    if magic.startswith((*ZIP, OLD_WORKBOOK)):
        return read_workbook(stream, options)
    return read_text(stream, options)
