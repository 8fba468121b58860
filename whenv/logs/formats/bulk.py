"""Arrow's parsers, for blocks of lines so regular that Python's would read them alike.

They are several times as fast, but let stray quotes pass and cannot name a bad row. So whatever is
in doubt gives None here, and the caller reads that block row by row.
"""

import codecs
import csv
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.json

from whenv.logs.cells import TEXT, Texts, from_arrow, matches

BLOCK = 5000
"""How many lines are parsed at once."""

_ARROW_TYPES = {"": "null", "bool": "bool", "int": "int64", "float": "double", "str": "string"}


def split_lines(
    lines: list[str], separator: str, quote: str | None, width: int, places: Collection[int]
) -> dict[int, Texts] | None:
    """The columns at `places`, if every line is one well-formed row of `width` cells."""
    marks = separator + (quote or "")
    if not marks.isascii() or " " in marks or max(map(len, lines)) > csv.field_size_limit():
        return None
    names = [str(at) for at in range(width)]
    try:
        data = _checked(lines, _rows_pattern(separator, quote))
        table = pyarrow.csv.read_csv(
            data,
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


def schema_of(records: Sequence[Mapping[str, Any]], keys: list[str]) -> Any | None:
    """The types of the fields, if each holds one kind of plain value."""
    found = [{type(record.get(key)).__name__ for record in records} - {"NoneType"} for key in keys]
    types = [
        _ARROW_TYPES.get("float" if own == {"float", "int"} else "".join(own)) for own in found
    ]
    if None in types or not "".join(keys).isprintable():
        return None
    return pa.schema(zip(keys, map(pa.type_for_alias, types), strict=True))


def parse_records(lines: list[str], schema: Any, keys: dict[int, str]) -> dict[int, Texts] | None:
    """The fields named by `keys`, if every line is one JSON object that fits the schema."""
    try:
        table = pyarrow.json.read_json(
            _checked(lines, r"\A( *\{[^\n]*\} *(\n|\z))*\z"),
            pyarrow.json.ReadOptions(use_threads=False),
            pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="error"),
        )
        table.validate(full=True)
    except (ValueError, pa.ArrowException):
        return None
    columns = {at: table[key].combine_chunks() for at, key in keys.items()}
    if len(table) != len(lines) or any(map(_may_be_rounded, columns.values())):
        return None
    return {at: from_arrow(column) for at, column in columns.items()}


def _may_be_rounded(column: Any) -> bool:
    """Whether a long code may have lost digits by being read as a float."""
    return column.type == pa.float64() and (pc.max(pc.abs(column)).as_py() or 0) >= 2**53


def _checked(lines: list[str], pattern: str) -> Any:
    """The lines as a stream of bytes. Raises ValueError unless together they match."""
    data = "".join(lines).encode()
    has_bom = data.startswith(codecs.BOM_UTF8)  # Arrow would drop it, and Python would not.
    if has_bom or not matches(pa.array([data], pa.large_binary()), pattern)[0]:
        raise ValueError("irregular lines")
    return pa.BufferReader(data)
