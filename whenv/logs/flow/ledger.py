"""From a ledger's rows to movements of units, each with its direction."""

import numpy as np

from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.logs.cells import shown
from whenv.logs.columns.conditions import Condition, unmet_values, wanted_texts
from whenv.logs.flow.amounts import UNIT, read_amounts
from whenv.logs.flow.options import FlowOptions
from whenv.logs.merged import Rows
from whenv.logs.options import option


def movements(rows: Rows, options: FlowOptions) -> tuple[Array, Array]:
    """Each movement's row and amount, negative if it leaves. Rows that move nothing are skipped."""
    if "inbound" in rows:
        came, went = (
            _mostly_positive(amounts_in(rows, role), rows) for role in ("inbound", "outbound")
        )
        amounts = np.column_stack([came, -went])  # In a row with both, the arrival comes first.
    elif "direction" in rows:
        amounts = _by_kind(rows, options)[:, None]
    else:
        amounts = _by_sign(rows, options)[:, None]
    still: Array = np.count_nonzero(amounts, axis=1) == 0
    rows.note(still, "rows without a quantity, or with one of 0, skipped")
    rows.skip(still, "no quantity")
    amounts = amounts[~still]
    return amounts.nonzero()[0], amounts[amounts != 0]


def amounts_in(rows: Rows, role: str) -> Array:
    """The amounts in a role's column. Without one, each row is one unit."""
    if role not in rows:
        return np.full(len(rows.files), UNIT)
    return read_amounts(rows[role], rows.reading.get("separator") == "semicolon", rows.notes)


def _mostly_positive(amounts: Array, rows: Rows) -> Array:
    """One direction's amounts. It may write them all as negative, and reversals the other way."""
    amounts = -amounts if (amounts < 0).sum() > (amounts > 0).sum() else amounts
    rows.note(amounts < 0, "rows with the other sign than is usual for them, read as reversals")
    return amounts


def _by_kind(rows: Rows, options: FlowOptions) -> Array:
    marked = {}
    for keyword in ("arrivals", "departures"):
        if given := getattr(options, keyword):
            values = [text for each in given.values() for text in wanted_texts(each)]
            condition = Condition(0, rows.columns["direction"], values)
            marked[keyword] = condition.holds(rows["direction"])
            unmet = unmet_values([condition], keyword)
            if not marked[keyword].any():
                raise WhenvError(f"{rows.name}: {unmet[0]}")
            rows.notes += unmet
    comes = marked["arrivals"] if "arrivals" in marked else ~marked["departures"]
    goes = marked.get("departures", ~comes)
    if (comes & goes).any():
        both = f"{option('arrivals')} and {option('departures')}"
        raise WhenvError(f"{both} have a value in common: give each value to one of them")
    if len(marked) == 1:
        keyword, rest = ("departures", goes) if "arrivals" in marked else ("arrivals", comes)
        kinds = sorted(
            {kind.casefold() for kind in rows["direction"].filter(rest).unique().to_pylist()}
        )
        if kinds[1:]:
            found = ", ".join(map(shown, kinds[:6]))
            rows.notes.append(f"{found} were all read as {keyword}: {option(keyword)} keeps fewer")
    rows.skip(~(comes | goes), "neither arrival nor departure")
    comes = comes[comes | goes]
    amounts = amounts_in(rows, "quantity")
    amounts[comes] = _mostly_positive(amounts[comes], rows)
    amounts[~comes] = -_mostly_positive(amounts[~comes], rows)
    return amounts


def _by_sign(rows: Rows, options: FlowOptions) -> Array:
    amounts = amounts_in(rows, "quantity") * (-1 if options.picks == "positive" else 1)
    arrivals, departures = int((amounts > 0).sum()), int((amounts < 0).sum())
    if "quantity" not in rows or (options.picks is None and not (arrivals and departures)):
        cause = "all quantities have one sign" if "quantity" in rows else "it has no quantities"
        kinds = "".join(f"; {split} may tell" for split in rows.kind_splits()[:1])
        raise WhenvError(
            f"cannot tell arrivals from departures in {rows.name}, as {cause}{kinds}. Give "
            f"{option('arrivals')} and {option('departures')} as COLUMN=VALUE; a signed "
            f"{option('quantity')}; {option('inbound')} and {option('outbound')}; or, for a table "
            f"of stays, {option('arrived')} and {option('left')}"
        )
    if options.picks is None and departures < arrivals / 4:
        rows.notes.append(
            f"only {departures:,} of {len(amounts):,} quantities are negative, and were read as "
            f"departures: if they are returns, give {option('picks', 'positive')}"
        )
    return amounts
