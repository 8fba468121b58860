"""Arrow's CSV parser, for blocks of lines so regular that Python's would read them alike.

It is several times as fast, but lets stray quotes pass and cannot name a bad row. So whatever is
in doubt gives None here, and the caller reads that block row by row.
"""

import codecs
import csv
from collections.abc import Collection

import pyarrow as pa
import pyarrow.csv

from whenv.logs.cells import TEXT, Texts, matches

BLOCK = 5000  # How many lines are parsed at once.


def split_lines(
    lines: list[str], separator: str, quote: str | None, width: int, places: Collection[int]
) -> dict[int, Texts] | None:
    """The columns at `places`, if every line is one well-formed row of `width` cells."""
    marks = separator + (quote or "")
    if not marks.isascii() or " " in marks or max(map(len, lines)) > csv.field_size_limit():
        return None
    names = [str(at) for at in range(width)]
    try:
        data = "".join(lines).encode()
        regular = matches(pa.array([data], pa.large_binary()), _rows_pattern(separator, quote))[0]
        if not regular or data.startswith(codecs.BOM_UTF8):  # Arrow would drop that mark.
            return None
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(use_threads=False, column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, quote_char=quote or False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, TEXT),
                include_columns=[names[at] for at in set(places)],
            ),
        )
    except (ValueError, pa.ArrowException):
        return None
    if len(table) != len(lines):
        return None
    return {at: table[names[at]].combine_chunks() for at in places}


def _rows_pattern(separator: str, quote: str | None) -> str:
    """Cells that are quoted whole and on one line, or do not start with a quote."""
    if quote is None:
        return ""
    mark, ends = rf"\x{ord(quote):02x}", rf"\x{ord(separator):02x}\n"
    cell = rf"({mark}([^{mark}\n]|{mark}{mark})*{mark}| *([^ {mark}{ends}][^{ends}]*)?)"
    return rf"\A({cell}[{ends}])*{cell}\z"
