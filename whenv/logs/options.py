"""What the user may say about a log, and how messages spell it."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cached_property
from typing import Any, Self

import numpy as np

from whenv.core.errors import WhenvError, printable, shell_word, unknown_name, whole_number

Moment = str | date | np.datetime64

ROLES = ("item", "order", "time", "quantity", "station")
LAYOUTS = ("table", "items", "baskets")
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
PICKS = ("positive", "negative", "all")
NONE = "none"
_STRETCH_FLAGS = {"start": "--from", "end": "--to"}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " ", NONE: ""}


def _about(metavar: str, text: str) -> Any:
    return field(default=None, metadata={"metavar": metavar, "help": text})


@dataclass(frozen=True)
class Options:
    """The keywords of `read_log` and the flags of the commands. None leaves it to detection."""

    item: str | int | None = _about("COLUMN", "The column of items, by name or number; or A+B.")
    order: str | int | None = _about("COLUMN", "The column of orders, or 'none'.")
    time: str | int | None = _about("COLUMN", "The column of times, two as DATE+TIME, or 'none'.")
    quantity: str | int | None = _about("COLUMN", "The column of quantities; 'none' keeps returns.")
    station: str | int | None = _about("COLUMN", "The column of stations, or 'none'.")
    picks: str | None = _about("SIGN", "The quantities that are picks: positive, negative or all.")
    where: Mapping[str, list[Any]] | None = _about("COLUMN=VALUE", "Keep only such rows. Repeats.")
    layout: str | None = _about("NAME", "table, items (one a line) or baskets (one order a line).")
    header_row: int | None = _about("ROW", "The row of column names, from 1; 0 if there is none.")
    separator: str | None = _about("CHAR", f"One character, or {', '.join(SEPARATORS)}.")
    quote: str | None = _about("CHAR", "The character that encloses cells, or 'none'.")
    encoding: str | None = _about("NAME", "The text encoding, such as utf-8 or cp1250.")
    sheet: str | None = _about("NAME", "The sheet of a workbook.")
    date_order: str | None = _about("ORDER", "dmy, mdy or ymd: how to read a date like 01/02/03.")
    time_format: str | None = _about("FORMAT", "A strptime format, for times of another kind.")
    start: Moment | None = _about("TIME", "The first date or time to keep.")  # noqa: RUF009
    end: Moment | None = _about("TIME", "The last time, or whole day, to keep.")  # noqa: RUF009

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> Self:
        known = [each.name for each in fields(cls)]
        for name, value in keywords.items():
            if name not in known:
                raise unknown_name("log option", name, known)
            if name == "where" and value is not None:
                keywords = keywords | {name: _conditions(value)}
                continue
            is_text = isinstance(value, str) and name != "header_row"
            if value is None or is_text or name in _STRETCH_FLAGS:
                continue
            if name not in (*ROLES, "header_row"):
                raise WhenvError(f"{name}={value!r} is not text: give a string")
            whole_number(name, value, 0 if name == "header_row" else 1, 100_000)
        return cls(**keywords)

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise unknown_name("layout", self.layout, LAYOUTS)
        if self.picks not in (None, *PICKS):
            raise unknown_name("sign of picks", self.picks, PICKS)
        if self.date_order not in (None, *DATE_ORDERS):
            raise unknown_name("date order", self.date_order, DATE_ORDERS)
        if self.delimiter and not _is_mark(self.delimiter):
            raise unknown_name("separator", self.separator, SEPARATORS, "give one character")
        quote = '"' if self.quote is None else self.quote
        if quote != NONE and (not _is_mark(quote) or quote in (self.delimiter, *",;|\t ")):
            raise WhenvError(f"{quote!r} cannot enclose cells: give another {option('quote')}")
        try:
            io.TextIOWrapper(io.BytesIO(), self.encoding or "utf-8")
        except (LookupError, ValueError):
            usual = ("utf-8", "utf-16", "cp1250", "cp1251", "cp1252")
            raise unknown_name("encoding", self.encoding, usual, "any that Python knows") from None
        if self.layout in ("items", "baskets"):
            self.refuse_columns(f"layout={self.layout!r}")

    @property
    def delimiter(self) -> str | None:
        """The separator as a character; empty if lines are not to be split."""
        if self.separator is None:
            return None
        return SEPARATORS.get(self.separator.lower(), self.separator.replace("\\t", "\t"))

    @cached_property
    def named_columns(self) -> dict[str, str]:
        """The columns that the user chose, by role."""
        chosen = {role: getattr(self, role) for role in ROLES}
        return {role: str(name) for role, name in chosen.items() if name not in (None, NONE)}

    def refuse_columns(self, source: str) -> None:
        """Raise if the user chose a column of a `source` that has none."""
        if self.named_columns or self.where:
            name = next(iter(self.named_columns), "where")
            raise WhenvError(f"{source} has no columns: leave out {option(name)}")


def flag(name: str) -> str:
    """The command-line spelling of a keyword."""
    if name in ROLES:
        return f"--{name}-column"
    return _STRETCH_FLAGS.get(name, f"--{name.replace('_', '-')}")


def option(name: str, value: object = None) -> str:
    """An option in both spellings, for a message: `--layout items (layout='items')`."""
    if value is None:
        return f"{flag(name)} ({name}=)"
    return f"{flag(name)} {shell_word(printable(str(value)))} ({name}={value!r})"


def _conditions(where: object) -> dict[str, list[Any]]:
    """Each column with a list of its values."""
    if isinstance(where, Mapping):
        conditions = {
            str(name): list(values) if isinstance(values, list | tuple | set) else [values]
            for name, values in where.items()
        }
        if all(conditions.values()):
            return conditions
    raise WhenvError(
        f"where={where!r} does not give columns their values: "
        "give, say, {'Type': 'Sale'} or {'Type': ['Sale', 'Transfer']}"
    )


def _is_mark(text: str) -> bool:
    return len(text) == 1 and text not in "\r\n\0"
