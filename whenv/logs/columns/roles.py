"""Which column plays which role: the one that the user named, else by its name and its cells."""

import re
from collections.abc import Sequence

from whenv.core.errors import WhenvError
from whenv.logs.cells import listed, shown
from whenv.logs.columns.names import (
    candidates,
    columns_named,
    columns_spelled,
    is_usual,
    plain_name,
)
from whenv.logs.columns.sample import CLOCK, DATE, NUMBER, Sample
from whenv.logs.options import ROLES, Options, option

Places = dict[str, list[int]]
"""The columns of each role. A time of day in a column of its own is the "clock"."""

_DATE_WORD = re.compile("^(date(of)?|fecha|data)|(date|datum)$")
_CLOCK_WORD = re.compile("^(time(of)?|hora|heure|ora)|(time|uhrzeit|zeit)$")
_SEVERAL = re.compile(r".*[,;|]|\[")
_COUNT = re.compile(r"\d\d?$")


def choose_columns(sample: Sample, options: Options) -> tuple[Places, list[str]]:
    """The columns of the roles, and notes on those that were passed over for their cells."""
    names = sample.names
    chosen = {role: _find_all(names, role, name) for role, name in options.named_columns.items()}
    if chosen.get("time", [])[1:]:
        chosen["time"], chosen["clock"] = chosen["time"][:1], chosen["time"][1:]
    taken = {at for places in chosen.values() for at in places}
    free = ["" if at in taken else name for at, name in enumerate(names)]
    notes: list[str] = []
    for role in reversed(ROLES):  # The item comes last, as judging it needs the order column.
        if getattr(options, role) is None:
            found = _first_suitable(sample, role, candidates(free, role), chosen, notes)
            if found is not None:
                chosen[role] = [_only_match(names, role, columns_spelled(free, names[found]))]
    if "item" not in chosen:
        raise WhenvError(f"no column of items among {listed(names)}: name it with {option('item')}")
    if options.time is None and "time" in chosen:
        chosen |= _date_and_clock(sample, chosen["time"][0])
    return {role: chosen[role] for role in (*ROLES, "clock") if role in chosen}, notes


def _first_suitable(
    sample: Sample, role: str, found: list[int], chosen: Places, notes: list[str]
) -> int | None:
    """The first column whose cells suit the role."""
    names, blank, reason = sample.names, None, ""
    found = [at for at in found[:20] if is_usual(names[at]) or _cells_fit(sample, at, role)]
    for at in found:
        if found[1:] and not (any(sample[at]) if role == "item" else sample.values(at, 1)):
            blank = at if blank is None else blank
            reason = reason or f"{shown(names[at])} starts empty"
        elif role == "item" and _counts_lines(sample, at, found, chosen):
            reason = f"{shown(names[at])} counts the lines of each order"
            if not any(any(sample[other]) for other in found[found.index(at) + 1 :]):
                raise WhenvError(
                    f"the column {reason}, so it seems to hold no items: "
                    f"choose from {listed(names)} with {option('item')}"
                )
        else:
            if reason:
                notes.append(
                    f"the column {reason}, so {shown(names[at])} is the {role}: "
                    f"{option(role)} chooses another"
                )
            return at
    return blank  # It may have values below the sample. If not, `assemble` drops it.


def _cells_fit(sample: Sample, at: int, role: str) -> bool:
    """Whether a column with a less usual name has the cells that its role needs."""
    if role in ("time", "quantity"):
        return sample.mostly(at, DATE if role == "time" else NUMBER)
    if role == "item" and plain_name(sample.names[at]).endswith("s"):  # "Items" may be a count.
        listing = sum(bool(_SEVERAL.match(cell)) for cell in sample[at]) > len(sample[at]) / 10
        return not listing and not sample.mostly(at, _COUNT)
    return True


def _counts_lines(sample: Sample, at: int, rivals: list[int], chosen: Places) -> bool:
    """Whether a column such as "Item No" only numbers the lines within each order."""
    order = chosen["order"][-1] if "order" in chosen else None
    if "sku" in plain_name(sample.names[at]) or not (lengths := sample.line_counts(at, order)):
        return False
    # Real items may be numbered 1, 2, 3 too, but then a number always has the same item name.
    if others := [other for other in rivals if other != at and len(set(sample[other]) - {""}) > 1]:
        return not any(sample.determines(at, other) for other in others)
    if order is None:
        return len(sample.names) > 1 and len(lengths) > 2 and len(set(lengths)) > 1
    # Fewer rows are evidence enough if an unused column could hold the items.
    few = 2 if len(sample.names) > len(chosen) + 1 else 3
    return len(lengths) > 1 and sum(lengths) > max(few, 1.1 * len(lengths))


def _date_and_clock(sample: Sample, time: int) -> Places:
    """Pair "Entry date" with "Time of entry" or "Time", and "Pick time" with "Date"."""
    keys = [plain_name(name) for name in sample.names]
    for own, wanted in ((_DATE_WORD, _CLOCK_WORD), (_CLOCK_WORD, _DATE_WORD)):
        if own.search(keys[time]) and not re.search("date(and)?time|timestamp", keys[time]):
            events = [wanted.sub("", name) if wanted.search(name) else None for name in keys]
            for event in (own.sub("", keys[time]), ""):
                if event in events and (other := events.index(event)) != time:
                    date, clock = (time, other) if own is _DATE_WORD else (other, time)
                    if keys[date] != "data" or sample.mostly(date, DATE):
                        return {"time": [date], "clock": [clock]}
    dates = [at for at in candidates(sample.names, "time")[:20] if sample.mostly(at, DATE)]
    return {"time": dates[:1], "clock": [time]} if dates and sample.mostly(time, CLOCK) else {}


def _find_all(names: Sequence[str], role: str, wanted: str) -> list[int]:
    """The column that the user named, or the several that "A+B" names."""
    parts = [part.strip() for part in wanted.split("+", 1 if role == "time" else -1)]
    whole = [names[at] for at in columns_named(names, wanted)]
    is_one = whole and ("+" in whole[0] or not all(columns_named(names, part) for part in parts))
    if is_one or not parts[1:] or role == "quantity":
        return [find_column(names, role, wanted)]
    return [find_column(names, role, part) for part in parts]


def find_column(names: Sequence[str], keyword: str, wanted: str) -> int:
    """The column that the user gave to an option, by name or by number."""
    if found := columns_named(names, wanted) or columns_spelled(names, wanted):
        return _only_match(names, keyword, found)
    if wanted in [str(number) for number in range(1, len(names) + 1)]:
        return int(wanted) - 1
    raise WhenvError(
        f"no column {shown(wanted)} for {option(keyword)}: choose from {listed(names)}"
    )


def _only_match(names: Sequence[str], keyword: str, found: list[int]) -> int:
    if len(found) > 1:
        raise WhenvError(
            f"columns {found[0] + 1} and {found[1] + 1} are both called {shown(names[found[0]])}: "
            f"give the number of the right one to {option(keyword)}"
        )
    return found[0]
