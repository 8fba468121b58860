"""What the user may say about a log, and how messages spell it."""

import io
from dataclasses import dataclass

from whenv.errors import WhenvError, unknown_name, whole_number

ROLES = ("item", "order", "time", "quantity", "station")
LAYOUTS = ("table", "items", "baskets")
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
NONE = "none"
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " ", NONE: ""}

Column = str | int
"""A column's name, or its number from 1."""


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read_log`, checked. None leaves a matter to detection."""

    item: Column | None = None
    order: Column | None = None
    time: Column | None = None
    quantity: Column | None = None
    station: Column | None = None
    layout: str | None = None
    header_row: int | None = None
    separator: str | None = None
    quote: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    date_order: str | None = None
    time_format: str | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None or (isinstance(value, str) and name != "header_row"):
                continue
            if name not in (*ROLES, "header_row"):
                raise WhenvError(f"{name}={value!r} is not text: give a string")
            whole_number(name, value, 0 if name == "header_row" else 1, 100_000)
        if self.layout not in (None, *LAYOUTS):
            raise unknown_name("layout", self.layout, LAYOUTS)
        if self.date_order not in (None, *DATE_ORDERS):
            raise unknown_name("date order", self.date_order, DATE_ORDERS)
        if self.delimiter and not _is_mark(self.delimiter):
            raise unknown_name("separator", self.separator, SEPARATORS, "give one character")
        if self.quote not in (None, NONE) and not _is_mark(self.quote or ""):
            raise WhenvError(f"quote={self.quote!r} will not do: give one character or 'none'")
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if self.layout in ("items", "baskets") and self.named_columns:
            raise WhenvError(
                f"layout={self.layout!r} has no columns: "
                f"leave out {option(next(iter(self.named_columns)))}"
            )

    @property
    def delimiter(self) -> str | None:
        """The separator as a character; empty if lines are not to be split."""
        if self.separator is None:
            return None
        return SEPARATORS.get(self.separator.lower(), self.separator.replace("\\t", "\t"))

    @property
    def named_columns(self) -> dict[str, str]:
        """The columns that the user chose, by role."""
        chosen = {role: getattr(self, role) for role in ROLES}
        return {role: str(name) for role, name in chosen.items() if name not in (None, NONE)}


def flag(name: str) -> str:
    """The command-line spelling of a keyword argument."""
    return f"--{name}-column" if name in ROLES else f"--{name.replace('_', '-')}"


def option(name: str, value: object = None) -> str:
    """An option in both spellings, for a message: `--layout items (layout='items')`."""
    if value is None:
        return f"{flag(name)} ({name}=)"
    return f"{flag(name)} {value} ({name}={value!r})"


def _is_mark(text: str) -> bool:
    return len(text) == 1 and text not in "\r\n\0"


def _check_encoding(name: str) -> None:
    try:
        io.TextIOWrapper(io.BytesIO(), name)
    except (LookupError, ValueError):
        usual = ("utf-8", "utf-16", "cp1250", "cp1251", "cp1252")
        raise unknown_name("encoding", name, usual, "another that Python knows") from None
