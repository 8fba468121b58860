"""What the user may say about a log, and how messages spell it."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from whenv.core.errors import WhenvError, printable, shell_word, unknown_name, whole_number

Moment = str | date | np.datetime64

ROLES = ("item", "order", "time", "quantity", "station")
FLOW_ROLES = ("arrived", "left", "inbound", "outbound", "lot", "size")
LAYOUTS = ("table", "items", "baskets")
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
PICKS = ("positive", "negative", "all")
NONE = "none"
_STRETCH_FLAGS = {"start": "--from", "end": "--to"}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " ", NONE: ""}


def about(metavar: str, text: str) -> Any:
    return field(default=None, metadata={"metavar": metavar, "help": text})


@dataclass(frozen=True)
class Options:
    """The keywords of `read_log` and the flags of the commands. None leaves it to detection."""

    roles: ClassVar[tuple[str, ...]] = ROLES

    item: str | int | None = about("COLUMN", "The column of items, by name or number; or A+B.")
    order: str | int | None = about("COLUMN", "The column of orders, or 'none'.")
    time: str | int | None = about("COLUMN", "The column of times, two as DATE+TIME, or 'none'.")
    quantity: str | int | None = about("COLUMN", "The column of quantities; 'none' keeps returns.")
    station: str | int | None = about("COLUMN", "The column of stations, or 'none'.")
    picks: str | None = about("SIGN", "The quantities that are picks: positive, negative or all.")
    where: Mapping[str, list[Any]] | None = about("COLUMN=VALUE", "Keep only such rows. Repeats.")
    layout: str | None = about("NAME", "table, items (one a line) or baskets (one order a line).")
    header_row: int | None = about("ROW", "The row of column names, from 1; 0 if there is none.")
    separator: str | None = about("CHAR", f"One character, or {', '.join(SEPARATORS)}.")
    quote: str | None = about("CHAR", "The character that encloses cells, or 'none'.")
    encoding: str | None = about("NAME", "The text encoding, such as utf-8 or cp1250.")
    sheet: str | None = about("NAME", "The sheet of a workbook.")
    date_order: str | None = about("ORDER", "dmy, mdy or ymd: how to read a date like 01/02/03.")
    time_format: str | None = about("FORMAT", "A strptime format, for times of another kind.")
    start: Moment | None = about("TIME", "The first date or time to keep.")
    end: Moment | None = about("TIME", "The last time, or whole day, to keep.")

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> Self:
        known = [each.name for each in fields(cls)]
        if unknown := [name for name in keywords if name not in known]:
            if unknown[0] in (*FLOW_ROLES, "arrivals", "departures", "per_box", "stock"):
                advice = "leave it out, or read a flow: whenv log --flow (read_flow)"
                raise WhenvError(f"{option(unknown[0])} is not for an order log: {advice}")
            raise unknown_name("log option", unknown[0], known)
        given = {name: value for name, value in keywords.items() if value is not None}
        return cls(**{name: cls.checked(name, value) for name, value in given.items()})

    @classmethod
    def checked(cls, name: str, value: Any) -> Any:
        """A keyword's value, if it is of the right type."""
        if name == "where":
            return checked_conditions(name, value)
        if name in _STRETCH_FLAGS or (isinstance(value, str) and name != "header_row"):
            return value
        if name not in (*cls.roles, "header_row"):
            raise WhenvError(f"{name}={value!r} is not text: give a string")
        return whole_number(name, value, 0 if name == "header_row" else 1, 100_000)

    def own_roles(self, names: Sequence[str]) -> int:
        """How many roles a header fills besides an order log's. A flow has more."""
        return 0

    def own_columns(self, sample: Any) -> tuple[dict[str, list[int]], list[str]] | None:
        """The columns of a `Sample` by role, and notes, if not chosen as an order log's are."""
        return None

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
        chosen = {role: getattr(self, role) for role in self.roles}
        return {role: str(name) for role, name in chosen.items() if name not in (None, NONE)}

    def refuse_columns(self, source: str) -> None:
        """Raise if the user chose a column of a `source` that has none."""
        if self.named_columns or self.where:
            name = next(iter(self.named_columns), "where")
            raise WhenvError(f"{source} has no columns: leave out {option(name)}")


def flag(name: str) -> str:
    """The command-line spelling of a keyword."""
    if name in (*ROLES, *FLOW_ROLES):
        return f"--{name}-column"
    return _STRETCH_FLAGS.get(name, f"--{name.replace('_', '-')}")


def option(name: str, value: object = None) -> str:
    """An option in both spellings, for a message: `--layout items (layout='items')`."""
    if value is None:
        return f"{flag(name)} ({name}=)"
    return f"{flag(name)} {shell_word(printable(str(value)))} ({name}={value!r})"


def checked_conditions(keyword: str, where: object) -> dict[str, list[Any]]:
    """Each column with a list of its values."""
    if isinstance(where, Mapping):
        conditions = {
            str(name): list(values) if isinstance(values, list | tuple | set) else [values]
            for name, values in where.items()
        }
        if all(conditions.values()):
            return conditions
    raise WhenvError(
        f"{keyword}={where!r} does not give columns their values: "
        "give, say, {'Type': 'Sale'} or {'Type': ['Sale', 'Transfer']}"
    )


def _is_mark(text: str) -> bool:
    return len(text) == 1 and text not in "\r\n\0"
