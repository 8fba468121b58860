"""Cells as text. Whatever a source holds becomes an Arrow column of strings."""

import contextlib
import decimal
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from whenv.errors import WhenvError

Texts = Any
"""An Arrow array of strings without nulls. An empty cell is an empty string."""

TEXT = pa.large_string()
PADDING = " \t\r\n\v\f\0\x1a\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"
NO_VALUE = r"(?i)^(|-+|\?|n/?a|nan|nat|null|none|<na>|\\N|#.*)$"
"""How a column of numbers or dates says "unknown". Never for items: NA is one."""
_FRACTIONAL = (float, np.floating, decimal.Decimal)
_COLLECTIONS = (list, tuple, dict, set, np.ndarray)


class CellError(WhenvError):
    """A cell that cannot be read. Whoever knows where the column came from adds the row."""

    def __init__(self, column: Texts, index: int | np.integer[Any], problem: str) -> None:
        super().__init__(f"{shown(column[int(index)].as_py())} {problem}")
        self.index = int(index)


def cell_text(value: object) -> str:
    """A Python value as a user would type it: 7.0 is "7", and nothing is ""."""
    if isinstance(value, str):
        return value
    if isinstance(value, _FRACTIONAL):
        if value != value:
            return ""
        return str(int(value)) if -(2**63) < value < 2**63 and value == int(value) else str(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, _COLLECTIONS):
        raise WhenvError(
            f"a cell holds several values, {shown(str(value))}: save the log with one item a row"
        )
    return str(value)


def from_values(values: list[Any]) -> Texts:
    """A column from Python values of any type."""
    kinds = set(map(type, values))
    if kinds == {int}:
        with contextlib.suppress(OverflowError):
            return pa.array(values, pa.int64()).cast(TEXT)
    return from_strings(values if kinds == {str} else list(map(cell_text, values)))


def from_strings(strings: list[str]) -> Texts:
    try:
        return pa.array(strings, TEXT)
    except UnicodeEncodeError as error:
        raise WhenvError(f"{shown(error.object)} is not valid Unicode: correct it") from None


def from_arrow(column: Any) -> Texts:
    """A column from an Arrow array of any type."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return from_arrow(column.cast(kind.value_type))
    if pa.types.is_timestamp(kind):
        column = column.cast(pa.timestamp(kind.unit))  # UTC, if it has a zone
    elif not (pa.types.is_integer(kind) or pa.types.is_date(kind) or kind in (pa.string(), TEXT)):
        return from_values(column.to_pylist())
    return column.cast(TEXT).fill_null("")


def matches(column: Texts, pattern: str) -> NDArray[np.bool_]:
    """Which cells match a regular expression."""
    return np.asarray(pc.match_substring_regex(column, pattern), dtype=bool)


def is_empty(column: Texts) -> NDArray[np.bool_]:
    return np.asarray(pc.equal(column, ""), dtype=bool)


def distinct(column: Any) -> tuple[NDArray[np.int32], Any]:
    """Each cell's index into the distinct values, and those, in order of first appearance."""
    encoded = pc.dictionary_encode(column)
    return np.array(encoded.indices, dtype=np.int32), encoded.dictionary


def distinct_codes(column: Texts) -> tuple[NDArray[np.int32], Texts]:
    """Like `distinct`, but blind to letter case and to how accents and spaces are stored."""
    cells, spellings = distinct(column)
    if pc.all(pc.ascii_is_decimal(spellings)).as_py():
        return cells, spellings
    # ="007" is how exporters keep a spreadsheet from dropping the zeros.
    spellings = pc.replace_substring_regex(spellings, '^="(.+)"$', r"\1")
    folded = pc.utf8_lower(pc.utf8_upper(pc.utf8_normalize(spellings, "NFD")))
    codes, _ = distinct(pc.replace_substring(folded, "\xa0", " "))
    _, first = np.unique(codes, return_index=True)
    return codes[cells], spellings.take(first)


def natural_key(text: str) -> list[str | tuple[int, str]]:
    """A sort key under which "dock 2" comes before "Dock 10"."""
    parts = re.split(r"0*([0-9]+)", text.casefold())
    return [(len(part), part) if place % 2 else part for place, part in enumerate(parts)]


def shown(text: str) -> str:
    """A cell for a message: quoted, escaped and short."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def listed(names: Sequence[str]) -> str:
    """The first of `names`, for a message."""
    return ", ".join(map(shown, names[:20])) + (", ..." if len(names) > 20 else "")
