"""What the user may say about a flow, besides what they may say about any log."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from whenv.core.errors import WhenvError
from whenv.logs.options import FLOW_ROLES, ROLES, Options, about, checked_conditions, option


@dataclass(frozen=True)
class FlowOptions(Options):
    """The keywords of `read_flow`, and the flags of the commands."""

    roles = (*ROLES, *FLOW_ROLES)

    arrived: str | int | None = about("COLUMN", "In a table of stays, when each box came.")
    left: str | int | None = about("COLUMN", "When each box left; empty if it is still there.")
    inbound: str | int | None = about("COLUMN", "In a ledger, the quantities that came in.")
    outbound: str | int | None = about("COLUMN", "In a ledger, the quantities that went out.")
    arrivals: Mapping[str, list[Any]] | None = about("COLUMN=VALUE", "Rows of arrivals. Repeats.")
    departures: Mapping[str, list[Any]] | None = about("COLUMN=VALUE", "Rows of departures.")
    lot: str | int | None = about("COLUMN", "The column of lots, or 'none'.")
    size: str | int | None = about("COLUMN", "The column of the places a box fills, or 'none'.")
    per_box: float | None = about("N", "How many of a ledger's units make a box.")
    stock: Any = about("FILE", "A ledger's opening stock: a table of items and quantities.")

    @classmethod
    def checked(cls, name: str, value: Any) -> Any:
        if name in ("arrivals", "departures"):
            is_pair = isinstance(value, str) and "=" in value
            return checked_conditions(name, dict([value.split("=", 1)]) if is_pair else value)
        if name == "per_box":
            if not isinstance(value, numbers.Real) or not 1e-6 <= float(value) < math.inf:
                raise WhenvError(f"{option(name)} cannot be {value!r}: give a number above 0")
            return float(value)
        return value if name == "stock" else super().checked(name, value)

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> Self:
        if misplaced := [name for name in ("order", "layout") if name in keywords]:
            raise WhenvError(f"a flow has no use for {option(misplaced[0])}: leave it out")
        options = super().from_keywords(keywords)
        for pair in (("arrived", "left"), ("inbound", "outbound")):
            if len(options.named_columns.keys() & pair) == 1:
                raise WhenvError(f"{option(pair[0])} and {option(pair[1])} go together: give both")
        ways: list[str] = [name for name in ("arrived", "inbound") if name in options.named_columns]
        ways += [name for name in ("arrivals", "departures") if name in keywords][:1]
        ways += ["picks"] if options.picks else []
        if ways[1:]:
            both = " and ".join(map(option, ways[:2]))
            raise WhenvError(f"{both} each tell arrivals from departures: give one of them")
        if options.picks == "all":
            raise WhenvError(f"a flow has arrivals too: give {option('picks', 'negative')}")
        return options


FLOW_ONLY = [each.name for each in fields(FlowOptions)[len(fields(Options)) :]]
