"""Notes on the columns that play no role, but whose names or cells say that they might."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from whenv.logs.cells import listed, shown
from whenv.logs.columns.names import plain_name, role_of
from whenv.logs.columns.roles import Places
from whenv.logs.columns.sample import CLOCK, DATE, NUMBER, SAMPLE, Sample
from whenv.logs.options import Options, option

MAX_KINDS = 10_000
"""A column with more values than this is not counted further."""

_JUDGED_COLUMNS = 500
_LOOKALIKES = {"time": "date|time", "quantity": "qty|quantit", "station": "station|dock"}
# Seconds or milliseconds since 1970, or a spreadsheet's days with their fractions.
_EPOCH = re.compile(r"(1[2-9]\d{8}(\d{3})?([.,]\d+)?|4\d{4}[.,]\d{3,})$")
_OFFSET = re.compile(r"\(?(UTC|GMT)? ?[-+][01]\d:[034][05]")
_NOTHING = {"", "-", "NULL", "0", "0.0", "0.00", "0.000", "0,0", "0,00", "0,000"}


def unused(sample: Sample, places: Places) -> list[int]:
    used = {at for columns in places.values() for at in columns}
    return [at for at in range(min(len(sample.names), _JUDGED_COLUMNS)) if at not in used]


def overlooked(sample: Sample, places: Places, options: Options) -> Iterator[str]:
    """Notes on columns that may have been meant for a role that none plays."""
    time = places["time"][0] if "time" in places and "clock" not in places else None
    lacks_date = time is not None and sample.mostly(time, CLOCK)
    dated = time is not None and sample.mostly(time, DATE)
    lacks_clock = dated and ":" not in "".join(sample.values(time or 0))
    played = [role for role, own in places.items() if sample.values(own[0], 1)]
    open_roles = [role for role in _LOOKALIKES if role not in played and not getattr(options, role)]
    for at in unused(sample, places):
        name = sample.names[at]
        for role, pattern in _LOOKALIKES.items():
            if role in open_roles and (
                re.search(pattern, plain_name(name)) or _could_be(role, sample, at)
            ):
                yield (
                    f"the column {shown(name)} was not used: "
                    f"if it is the {role}, say so with {option(role)}"
                )
        if (lacks_date and sample.mostly(at, DATE)) or (lacks_clock and sample.mostly(at, CLOCK)):
            pair = [name, sample.names[time or 0]][:: 1 if lacks_date else -1]
            yield (
                f"the column {shown(name)} was not used: if it is part of the time, "
                f"give {option('time', '+'.join(part[:40] for part in pair))}"
            )
        if dated and sample.mostly(at, _OFFSET) and len(set(sample.values(at, SAMPLE))) > 1:
            yield f"the offsets in {shown(name)} were not applied: write them after the times"
    if not options.where:
        yield from _either_or(sample, places)


def _could_be(role: str, sample: Sample, at: int) -> bool:
    if role == "time":
        return any(sample.mostly(at, pattern) for pattern in (DATE, CLOCK, _EPOCH))
    if role == "quantity" and sample.mostly(at, NUMBER):  # Signs that differ may mark a ledger.
        return len({bool(re.search(r"[-\u2212(]", cell)) for cell in sample.values(at, SAMPLE)}) > 1
    return False


def _either_or(sample: Sample, places: Places) -> Iterator[str]:
    """A note on two columns of which each row fills one, such as a ledger's "In" and "Out"."""
    seen: dict[tuple[bool, ...], int] = {}
    for at in unused(sample, places):
        if _NOTHING.isdisjoint(sample[at]):
            continue
        rows = zip(sample[at], sample[places["item"][0]], strict=False)
        gaps = tuple(cell in _NOTHING for cell, item in rows if item)
        if any(gaps) and not all(gaps):
            if (other := seen.get(tuple(not gap for gap in gaps))) is not None:
                name = sample.names[at]
                yield (
                    f"each row has either {shown(sample.names[other])} or {shown(name)}: if one "
                    f"marks receipts, keep the rows where it is empty or 0 with {option('where')}"
                )
                return
            seen[gaps] = at


def kind_columns(sample: Sample, places: Places) -> list[int]:
    """The columns that may tell picks from other rows. The whole file will show if they do."""
    item, found = places["item"][0], []
    for at in unused(sample, places) + places.get("order", []):
        if role_of(sample.names[at]) not in (None, "order") or not sample.values(at, 1):
            continue
        counts = Counter(sample[at])
        del counts[""]
        is_order = role_of(sample.names[at]) == "order" or at in places.get("order", [])
        if not _are_kinds(counts) or (is_order and re.search(r"\d", "".join(counts))):
            continue
        # A column that always has the same value for an item is its description or its category.
        items = len({cell.casefold() for cell in sample[item]} - {""})
        describes = len(counts) == items != 2 or (len(counts) > 3 and counts.total() > items + 20)
        if not (describes and sample.determines(item, at)):
            found.append(at)
    return found


def _are_kinds(counts: Counter[str]) -> bool:
    """Whether a few values fill nearly all cells, or one word many, as "Customer" among bins."""
    common = dict(counts.most_common(10))
    are_few = sum(common.values()) >= 0.9 * counts.total()
    if all(map(NUMBER.match, common)):  # Codes have one length, unlike amounts.
        codes = [value.lstrip("+-").removesuffix(".0") for value in common]
        is_code = re.compile(rf"\d{{{min(len(codes[0]), 4)}}}").fullmatch
        return are_few and all(map(is_code, codes))
    are_times = any(DATE.match(value) or CLOCK.match(value) for value in common)
    return not are_times and (are_few or max(common.values()) >= 0.3 * counts.total())


def kinds_note(kinds: Mapping[str, Counter[str]]) -> list[str]:
    """A note on the columns that split the rows into kinds, given the counts of their values."""
    found = {}
    for name, cells in kinds.items():
        # An empty cell is a kind only beside a lone mark, such as X for a return.
        counts = cells - Counter({"": cells[""]})
        counts = cells if len(counts) == 1 < counts.total() else counts
        # Codes of customers or orders repeat too, but seldom in a short file.
        rows = counts.total()
        most = max(2, rows / 2) if re.search(r"\d", "".join(counts)) else rows
        if 1 < len(counts) <= min(rows - 1, most, MAX_KINDS) and _are_kinds(counts):
            found[name] = counts
    if not found:
        return []
    names = sorted(found, key=lambda name: len(found[name]))
    splits = [f"{shown(name)} ({_commonest(found[name])})" for name in names[:3]]
    splits += [listed(names[3:])] if names[3:] else []
    return [
        f"the rows are of several kinds by {', '.join(splits)}: "
        f"if only some are picks, keep those with {option('where')}, as COLUMN=VALUE"
    ]


def _commonest(counts: Counter[str]) -> str:
    values = [f"{count:,} {shown(value)}" for value, count in counts.most_common(4)]
    return ", ".join(values + ["..."] * (len(counts) > 4))
