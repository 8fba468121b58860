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

from whenv.core.errors import WhenvError

Texts = Any  # An Arrow array of strings without nulls. An empty cell is an empty string.

TEXT = pa.large_string()
PADDING = " \t\r\n\v\f\0\x1a\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"
_MARKS = "[-_.?*/ ]{2,}|[?\u2013\u2014]+"
PLACEHOLDER = rf"(?i)^({_MARKS}|#?n[/.] ?a\.?|\\N|[(<\[](na|null|none|blank|empty)[\])>])$"
"""What exports write where they have no value. No item is called this."""
BLANK = PLACEHOLDER + "|^(-?|NULL)$"  # in a column of orders, stations or lots
MAYBE_PLACEHOLDER = "(?i)^([-.]|na|nan|nat|null|none|unknown)$"  # An item may be called this.
NO_VALUE = f"{PLACEHOLDER}|{MAYBE_PLACEHOLDER[4:]}|^(#.*)?$"  # in a column of numbers or dates
_FRACTIONAL = (float, np.floating, decimal.Decimal)
_COLLECTIONS = (list, tuple, dict, set, np.ndarray)
_ARROW_CAN_CAST = re.compile(r"u?int\d|date|time\d|(large_)?string$")


class CellError(WhenvError):
    """A cell that cannot be read. `assemble` catches it, and adds the file and the row."""

    def __init__(self, column: Texts, index: int | np.integer[Any], problem: str) -> None:
        super().__init__(f"{shown(column[int(index)].as_py())} {problem}")
        self.index = int(index)


def cell_text(value: object) -> str:
    """A Python value as a user would type it: 7.0 is "7", and None or NaN is ""."""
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
        raise WhenvError(f"a cell holds several values, {shown(str(value))}: give one item a row")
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
        with contextlib.suppress(pa.ArrowInvalid):  # Arrow may not know the zone.
            return column.cast(TEXT).fill_null("")
        column = column.cast(pa.timestamp(kind.unit))  # in UTC
    elif not _ARROW_CAN_CAST.match(str(kind)):
        try:
            return from_values(column.to_pylist())
        except WhenvError:
            raise
        except (ValueError, OverflowError) as error:
            raise WhenvError(f"a {kind} cell cannot be read ({error}): save it as text") from None
    return column.cast(TEXT).fill_null("")


def joined(columns: list[Texts]) -> Texts:
    """Several columns as one, such as "shoe + 9". Empty cells at the end are left out."""
    if len(columns) == 1:
        return columns[0]
    parts = [pc.utf8_trim(column, PADDING) for column in columns]
    whole = pc.binary_join_element_wise(*parts, pa.scalar(" + ", TEXT))
    return pc.replace_substring_regex(whole, r"( \+ )+$", "")


def counts(column: Texts) -> dict[str, int]:
    """How often each value occurs."""
    values, numbers = pc.value_counts(pc.utf8_trim(column, PADDING)).flatten()
    return dict(zip(values.to_pylist(), numbers.to_pylist(), strict=True))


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
    codes, _ = distinct(folded(spellings))
    _, first = np.unique(codes, return_index=True)
    return codes[cells], spellings.take(first)


def folded(column: Texts) -> Texts:
    """Cells without letter case, and with accents and spaces stored one way."""
    lower = pc.utf8_lower(pc.utf8_upper(pc.utf8_normalize(column, "NFD")))
    return pc.replace_substring(lower, "\xa0", " ")


def natural_key(text: str) -> list[str | tuple[int, str]]:
    """A sort key under which "dock 2" comes before "Dock 10"."""
    parts = re.split(r"0*([0-9]+)", text.casefold())
    return [(len(part), part) if place % 2 else part for place, part in enumerate(parts)]


def natural_ranks(column: Texts) -> NDArray[np.int32]:
    """Each cell's rank among the distinct values in natural order. Empty ones come last."""
    codes, names = distinct_codes(column)
    keys = [(not name, natural_key(name), name) for name in names.to_pylist()]
    return np.argsort(sorted(range(len(keys)), key=keys.__getitem__)).astype(np.int32)[codes]


def shown(text: str) -> str:
    """A cell for a message: quoted, escaped and short."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def listed(names: Sequence[str], most: int = 200) -> str:
    """The first of `names`, for a message."""
    return ", ".join(map(shown, names[:most])) + (", ..." if len(names) > most else "")
