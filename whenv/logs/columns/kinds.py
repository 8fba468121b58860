"""Columns that could tell picks from other rows, such as a ledger's type of movement."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from statistics import median

from whenv.logs.cells import NO_VALUE, shown
from whenv.logs.columns.names import plain_name, role_of
from whenv.logs.columns.sample import Places, Sample

MAX_KINDS = 10_000  # A column with more values than this is not counted further.

# Up to four words without the punctuation of a sentence, or a short code of digits.
_LABEL = re.compile(r"(?=.{1,32}$)(\d+ )?([^\s\d,!?@]+( |$)){1,4}$|[-+]?\d{1,3}(\.0)?$")
_MOVEMENT = re.compile(
    r"(?i)\b(in|out|sales?|sold)$|^(in|out)bound|purchase|recei[pv]|return|refund|cancel|adjust"
)
_PERSON_OR_CURRENCY = re.compile(r"(\w[^\W_A-Z]+ [A-Z][\w.'-]*|USD|EUR|GBP|CAD|AUD|JPY|[$€£])$")
_KIND_NAME = re.compile(r"((trans|mov|doc|order|line|entry)\w*)?(typ|tip|kind|status)")
_FREE_TEXT_NAME = re.compile("note|comment|remark|message|instruction")
_WHO_OR_WHERE_NAME = re.compile("name|buyer|customer|client|user|country|city|ship|pay|currenc")


def kind_columns(sample: Sample, places: Places) -> list[int]:
    """The columns whose values are worth counting through the whole file."""
    item, likely, possible = places["item"][0], [], []
    items = len({cell.casefold() for cell in sample[item]} - {""})
    for at in sample.unused(places) + places.get("order", []):
        name, counts = plain_name(sample.names[at]), Counter(sample.values(at, None))
        is_order = role_of(name) == "order" or at in places.get("order", [])
        has_role = bool(re.search(r"\d", "".join(counts)) if is_order else role_of(name))
        if has_role or _FREE_TEXT_NAME.search(name) or not _are_labels(counts):
            continue
        # A column that always has the same value for an item is its description or its category.
        describes = len(counts) == items != 2 or (len(counts) > 3 and counts.total() > items + 20)
        if describes and sample.determines(item, at):
            continue
        if any(_MOVEMENT.search(value) and _LABEL.match(value) for value in counts):
            likely.append(at)
        elif _WHO_OR_WHERE_NAME.search(name) or _share(counts, _PERSON_OR_CURRENCY) > 0.7:
            continue
        elif len(set(sample[at])) == 1 or _KIND_NAME.match(name) or _splits(sample, at, places):
            likely.append(at)  # A column of one value so far may change further down.
        else:
            possible.append(at)
    # A shop's export has many columns of labels, and a ledger few.
    return likely + (possible if len(possible) <= (1 if "order" in places else 3) else [])


def _share(counts: Counter[str], pattern: re.Pattern[str]) -> float:
    return sum(count for value, count in counts.items() if pattern.match(value)) / counts.total()


def _are_labels(counts: Counter[str]) -> bool:
    """Whether a few labels fill nearly all cells, or one word many, as "Customer" among bins."""
    labels = {value: count for value, count in counts.most_common(10) if _LABEL.match(value)}
    numbers = [value.lstrip("+-") for value in labels if re.fullmatch(r"[-+\d.]+", value)]
    # Unlike amounts, codes have one length, and are either few or of three digits.
    if not labels or len(set(map(len, numbers))) > 1 or (numbers[4:] and len(numbers[0]) < 3):
        return False
    among_bins = not numbers and _share(counts, re.compile(r"(?=.*\d).{1,32}$")) > 0.1
    return sum(labels.values()) >= (0.3 if among_bins else 0.9) * counts.total()


def _splits(sample: Sample, at: int, places: Places) -> bool:
    """Whether one value's rows have far larger quantities than another's, as receipts do."""
    sizes = defaultdict(list)
    for value, cell in zip(sample[at], sample[places.get("quantity", [at])[0]], strict=False):
        sizes[value].append(int(found[0]) if (found := re.match(r"-?\d{1,9}", cell)) else 0)
    medians = [median(own) for own in sizes.values() if len(own) > 1 + len(sample[at]) / 50]
    return "quantity" in places and bool(medians) and max(medians) > max(0, 3 * min(medians))


def kind_splits(kinds: Mapping[str, Counter[str]]) -> list[str]:
    """The columns that split the rows into kinds, each with its commonest values, for a message."""
    splits = []
    for name, cells in sorted(kinds.items(), key=lambda each: len(each[1]))[:20]:
        counts = Counter({value: n for value, n in cells.items() if not re.match(NO_VALUE, value)})
        # An empty cell is a kind only beside a lone mark, such as X for a return.
        is_mark = len(counts) == 1 < counts.total() and " " not in "".join(counts)
        if _are_labels(counts) and 1 < len(counts := cells if is_mark else counts) < counts.total():
            labels = [each for each in counts.most_common(4) if _LABEL.match(each[0] or "-")]
            values = [f"{count:,} {shown(value)}" for value, count in labels]
            splits.append(f"{shown(name)} ({', '.join(values + ['...'] * (len(counts) > 4))})")
    return splits
