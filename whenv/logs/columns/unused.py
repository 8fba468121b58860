"""Notes on the columns that play no role, but whose names or cells say that they might."""

import re
from collections.abc import Iterator
from itertools import groupby

from whenv.logs.cells import shown
from whenv.logs.columns.names import plain_name
from whenv.logs.columns.sample import CLOCK, CODE, DATE, EPOCH, NUMBER, Places, Sample
from whenv.logs.options import Options, option

_LOOKALIKES = {"time": "date|time", "quantity": "qty|quantit", "station": "station|dock"}
_OFFSET = re.compile(r"\(?(UTC|GMT)? ?[-+][01]\d:[034][05]")
_COUNT = re.compile(r"[1-9]\d{0,2}([.,]\d+)?$")
_NOTHING = {"", "-", "NULL", "0", "0.0", "0.00", "0.000", "0,0", "0,00", "0,000"}


def overlooked(sample: Sample, places: Places, options: Options) -> Iterator[str]:
    """Notes on columns that may have been meant for a role that none plays."""
    if not options.where:
        yield from _either_or(sample, places)
    yield from _code_columns(sample, places, options)
    time = places["time"][0] if "time" in places and "clock" not in places else None
    lacks_date = time is not None and sample.mostly(time, CLOCK)
    dated = time is not None and sample.mostly(time, DATE)
    lacks_clock = dated and ":" not in "".join(sample.values(time or 0))
    played = [role for role, own in places.items() if sample.values(own[0], 1)]
    open_roles = [role for role in _LOOKALIKES if role not in played and not getattr(options, role)]
    for at in sample.unused(places):
        name = sample.names[at]
        for role in open_roles:
            if re.search(_LOOKALIKES[role], plain_name(name)) or _could_be(role, sample, at):
                yield _not_used(name, f"if it is the {role}, say so with {option(role)}")
        if (lacks_date and sample.mostly(at, DATE)) or (lacks_clock and sample.mostly(at, CLOCK)):
            pair = [name, sample.names[time or 0]][:: 1 if lacks_date else -1]
            both = "+".join(part[:40] for part in pair)
            yield _not_used(name, f"if it is part of the time, give {option('time', both)}")
        if dated and sample.mostly(at, _OFFSET) and len(set(sample.values(at, None))) > 1:
            yield f"the offsets in {shown(name)} were not applied: write them after the times"


def _not_used(name: str, advice: str) -> str:
    return f"the column {shown(name)} was not used: {advice}"


def _could_be(role: str, sample: Sample, at: int) -> bool:
    if role == "time":
        return any(sample.mostly(at, pattern) for pattern in (DATE, CLOCK, EPOCH))
    if role != "quantity" or not sample.mostly(at, NUMBER):
        return False
    # As the quantity it would skip rows: those of another sign, or those where nothing was sold.
    signs = {bool(re.search(r"[-\u2212(]", cell)) for cell in sample.values(at, None)}
    has_counts = any(map(_COUNT.match, sample[at]))
    return len(signs) > 1 or (has_counts and sum(cell in _NOTHING for cell in sample[at]) > 1)


def _code_columns(sample: Sample, places: Places, options: Options) -> Iterator[str]:
    """Notes on unused codes that group the rows as orders do, or that the items are titles of."""
    item, time = places["item"][0], places.get("time", [None])[0]
    titles = set() if options.item or sample.mostly(item, CODE) else set(sample.values(item, None))
    codes = [at for at in sample.unused(places) if sample.mostly(at, CODE)]
    orders, items = [], []
    for at in sorted(codes, key=lambda at: -len(set(sample[at]))):
        values, pairs = sample.values(at, None), set(zip(sample[at], sample[item], strict=False))
        count, runs = len(set(values)), len(list(groupby(values)))
        if sample.mostly(at, DATE) or count == len(values):
            continue
        # An order's rows share their time or stand together, and few of them repeat an item.
        together = runs == count or (time is not None and sample.determines(at, time))
        if together and count > 2 and len(pairs) > max(count, 0.8 * len(values)):
            orders.append(sample.names[at])
        # An edited title keeps its code, and mostly its start. A category's titles start anyhow.
        alike = len({(code, title[:4]) for code, title in pairs}) <= 2 * count
        if alike and 1 < count < min(runs, len(titles)) and sample.determines(item, at, slack=0.1):
            items.append(sample.names[at])
    for name in items[:1]:
        yield _not_used(name, f"it is the likelier item, as titles vary: {option('item', name)}")
    for name in orders[:1] if "order" not in places and not options.order else []:
        yield _not_used(name, f"if it is the order, give {option('order', name)}")


def _either_or(sample: Sample, places: Places) -> Iterator[str]:
    """A note on two columns of which each row fills one, such as a ledger's "In" and "Out"."""
    seen: dict[tuple[bool, ...], str] = {}
    for at in sample.unused(places):
        rows = zip(sample[at], sample[places["item"][0]], strict=False)
        gaps, name = tuple(cell in _NOTHING for cell, item in rows if item), shown(sample.names[at])
        if len(set(gaps)) == 2 and (other := seen.get(tuple(not gap for gap in gaps))):
            advice = f"keep the rows where it is empty or 0 with {option('where')}"
            yield f"each row has either {other} or {name}: if one marks receipts, {advice}"
            return
        seen[gaps] = name
