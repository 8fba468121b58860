"""Which column plays which role: the one that the user named, else by its name and its cells."""

import re
from itertools import groupby

from whenv.core.errors import WhenvError
from whenv.logs.cells import PLACEHOLDER, listed, shown
from whenv.logs.columns.names import (
    candidates,
    find_columns,
    is_usual,
    only,
    plain_name,
    role_of,
    words_of,
)
from whenv.logs.columns.sample import CLOCK, CODE, DATE, NUMBER, Places, Sample
from whenv.logs.options import ROLES, Options, option

_DATE_WORD = re.compile("^(date(of)?|fecha|data)|(date|datum)$")
_CLOCK_WORD = re.compile("^(time(of)?|hora|heure|ora)|(time|uhrzeit|zeit)$")
_SEVERAL = re.compile(r".*[,;|]|\[")
_AMOUNT = re.compile(r"[-+$€£]?\d[\d.,]*[.,]\d+$|-\d")
_COUNT = re.compile(r"\d\d?$")


def choose_columns(sample: Sample, options: Options) -> tuple[Places, list[str]]:
    """The columns of the roles, and notes on those that were passed over for their cells."""
    if (own := options.own_columns(sample)) is not None:
        return own
    names = sample.names
    chosen = {role: find_columns(names, role, name) for role, name in options.named_columns.items()}
    if chosen.get("time", [])[1:]:
        chosen["time"], chosen["clock"] = chosen["time"][:1], chosen["time"][1:]
    taken = {at for places in chosen.values() for at in places}
    free = ["" if at in taken else name for at, name in enumerate(names)]
    notes: list[str] = []
    for role in reversed(ROLES):  # The item comes last, as judging it needs the order column.
        if getattr(options, role) is None:
            found = _first_suitable(sample, role, candidates(free, role), chosen, notes)
            if found is not None:
                chosen[role] = [
                    only(free, role, [at for at, n in enumerate(free) if n == names[found]])
                ]
    if "item" not in chosen:
        raise WhenvError(ask_for_item(sample))
    if options.time is None and "time" in chosen:
        chosen |= _date_and_clock(sample, chosen["time"][0])
    return {role: chosen[role] for role in (*ROLES, "clock") if role in chosen}, notes


def ask_for_item(sample: Sample) -> str:
    """The message for a header in which no column is known to hold the items."""
    likeliest = sample.names[likeliest_item(sample)][:40] if sample.names else None
    example = option("item", likeliest or None)
    return f"no column of items among {listed(sample.names)}: name it, as with {example}"


def likeliest_item(sample: Sample) -> int:
    """The column whose cells look most like items: many codes, which recur all over the file."""

    def evidence(at: int) -> tuple[int, ...]:
        cells = sample.values(at, None)
        distinct, runs = len(set(cells)), len(list(groupby(cells)))
        words = words_of(sample.names[at])
        is_amount = sample.mostly(at, _AMOUNT) or "quantity" in map(role_of, words)
        return (
            bool(cells) and not (sample.mostly(at, DATE) or sample.mostly(at, CLOCK)),
            len(cells) > 0.7 * len(sample[at]) and not is_amount,
            "item" in map(role_of, words),
            not sample.mostly(at, _COUNT),
            runs > distinct > 2,  # An order's rows stand together, and a row's id never recurs.
            distinct < len(cells),
            sample.mostly(at, CODE),
            distinct,
        )

    return max(sample.unused({}), key=evidence, default=0)


def _first_suitable(
    sample: Sample, role: str, found: list[int], chosen: Places, notes: list[str]
) -> int | None:
    """The first column whose cells suit the role."""
    names, blank, reason = sample.names, None, ""
    found = [at for at in found[:20] if is_usual(names[at]) or _cells_fit(sample, at, role)]
    for at in found:
        items = (cell for cell in sample[at] if cell and not re.match(PLACEHOLDER, cell))
        if found[1:] and not (sample.values(at, 1) or (role == "item" and any(items))):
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
