"""What rows of cells are: a table under a header, a table without one, bare items or baskets."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from whenv.core.errors import WhenvError
from whenv.logs.cells import PADDING, cell_text, listed, shown
from whenv.logs.columns.names import header_score, is_column_number, names_the_item
from whenv.logs.columns.roles import ask_for_item, likeliest_item
from whenv.logs.columns.sample import CLOCK, DATE, NUMBER, SAMPLE, Sample
from whenv.logs.options import Options, option

Row = Sequence[str]

_HEADER_WITHIN = 50
_SAMPLE_CELLS = 10**6
_DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d|\d\d-\d\d-20\d\d\b|\d\d?[./]\d\d?[./]\d{2,4}|.*\d:\d\d")
_LIST_TITLES = ("items", "skus", "products", "articles", "name", "code", "id")


def first_rows(rows: Iterator[Row]) -> list[Row]:
    """Take the rows to judge by: fewer, if they are very wide."""
    taken: list[Row] = []
    cells = 0
    while cells < _SAMPLE_CELLS and (more := list(islice(rows, min(50, SAMPLE - len(taken))))):
        taken += more
        cells += sum(map(len, more))
    return taken


def as_sample(names: Row, rows: Sequence[Row]) -> Sample:
    data = [row for row in rows if row != names]
    return Sample(names, lambda at: (row[at] if at < len(row) else "" for row in data))


def filled(row: Row) -> list[str]:
    """The cells of a row that are not empty."""
    return [text for cell in row if (text := cell.strip(PADDING))]


def find_header(sample: Sequence[Row], options: Options) -> int | None:
    """The index of the row that names the most roles, the item among them, if there is one."""
    if options.header_row is not None:
        return options.header_row - 1 if 0 < options.header_row <= len(sample) else None
    best, best_score, widest, after_gap = None, 0.0, 0, True
    for at, row in enumerate(sample[:_HEADER_WITHIN]):
        cells = filled(row)
        score = header_score(cells, options)
        # A single known name could be data, so it counts only in a row where a table can start.
        starts_table = after_gap or len(cells) > widest or widest == at == 1
        credible = score > 1 or (starts_table and names_the_item(cells, options))
        if credible and score > best_score and (score >= 1 or len(cells) > 1 or not at):
            best, best_score = at, score
        widest, after_gap = max(widest, len(cells)), not cells
    return best


def bare_layout(sample: Sequence[Row], options: Options) -> str:
    """Whether rows without a known header are "items" or "baskets". A table is an error."""
    rows = [row for row in sample if filled(row)]
    wants_table = options.layout == "table" or options.named_columns or options.where
    if not wants_table and all(len(filled(row)) == 1 for row in rows):
        _refuse_hidden_header([filled(row)[0] for row in rows], options)
        return "items"
    if not wants_table and _are_baskets(rows, options):
        return "baskets"
    widest = max(rows[:_HEADER_WITHIN], key=lambda row: len(filled(row)))
    names, below = listed(filled(widest)), as_sample(widest, rows)
    refuse_data_as_header(below, named=False)
    if options.item is None:
        dated = any(_is_time(cell) for row in rows[:_HEADER_WITHIN] for cell in row)
        bare = f"; if it is no table, give {option('layout', 'baskets')}"
        bare += f" or {option('layout', 'items')}"
        raise WhenvError(
            f"{ask_for_item(below)}; with no header, {_by_number(below)}{'' if dated else bare}"
        )
    if is_column_number(options.item):
        raise WhenvError(
            f"cannot tell whether {names} is a header: give its row with "
            f"{option('header_row')}, or {option('header_row', 0)} if there is none"
        )
    wanted = shown(str(options.item))
    raise WhenvError(f"no column {wanted} for {option('item')}: choose from {names}")


def refuse_data_as_header(sample: Sample, *, named: bool) -> None:
    """Raise if the supposed header is a row of data: it has a date above a column of dates.

    If it was chosen by a column's name (`named`), weaker evidence counts too: it has a number above
    numbers, and one of its words recurs in the column below.
    """
    top = dict(enumerate(sample.names[:_HEADER_WITHIN]))
    times = [at for at in top if _is_time(top[at])]
    numbers = [at for at in top if NUMBER.match(top[at]) and sample.mostly(at, NUMBER)]
    words = [at for at in top if numbers and top[at] and at not in numbers]
    dated = any(sample.mostly(at, kind) for at in times for kind in (DATE, CLOCK))
    if dated or (named and any(top[at] in sample[at] for at in words)):
        raise WhenvError(
            f"the table has no header, as {listed(sample.names)} is a row like the others: "
            + _by_number(sample)
        )


def _is_time(cell: str) -> bool:
    return bool(DATE.match(cell) or CLOCK.match(cell))


def _by_number(sample: Sample) -> str:
    """How to read a table without a header."""
    example = option("item", likeliest_item(sample) + 1)
    return f"give {option('header_row', 0)} and the number of the item column, such as {example}"


def _refuse_hidden_header(lines: list[str], options: Options) -> None:
    """Raise if one of these lines, which would be read as items, looks like a header."""
    for line in lines[:_HEADER_WITHIN]:
        marked, words = re.split("[~^¦§\x01]", line), re.split(r"[\s:]+", line)
        if (marked[1:] and names_the_item(marked, options)) or (
            words[1:] and header_score(words, options) > 1 and not re.search(r"\d", line)
        ):
            raise WhenvError(
                f"{shown(line)} looks like a header, but its columns cannot be told apart: give "
                f"{option('separator')}, save the table as CSV, or give {option('layout', 'items')}"
            )
    first, *rest = lines
    is_word = len(first) > 2 and not re.search(r"\d", first)
    above_codes = len(rest) >= 5 and all(re.search(r"\d", line) for line in rest)
    if (is_word and above_codes) or first.casefold() in _LIST_TITLES:
        raise WhenvError(
            f"cannot tell whether {shown(first)} is a header or an item: "
            f"give {option('item', first[:40])} or {option('layout', 'items')}"
        )


def may_have_heading(sample: Sequence[Row]) -> bool:
    """Whether bare rows start with words above a gap, or with "Item 1, Item 2"."""
    top = filled(sample[0])
    if len(top) > 1:
        return all(re.fullmatch(r"(?i)(item|product)\W?\d+", cell) for cell in top)
    return " " in "".join(top) and not all(map(filled, sample[:3]))


def _are_baskets(rows: list[Row], options: Options) -> bool:
    """Baskets vary in length, and have no gaps, dates or column names."""
    baskets = [filled(row) for row in rows]
    for row, basket in zip(rows, baskets, strict=True):
        if len(filled(row[: len(basket)])) < len(basket) or any(map(_DATE.match, basket)):
            return False
    start = next(at for at, basket in enumerate(baskets) if len(basket) > 1)  # below any title
    if header_score(baskets[start], options) > 0.5:
        return False
    lengths = Counter(map(len, baskets[start:]))
    if max(lengths.values()) > 0.8 * lengths.total():
        return False
    places = {(item, place) for basket in baskets for place, item in enumerate(basket)}
    items_change_places = len(places) > len({item for item, _ in places})
    return len(lengths) > 2 or items_change_places


def lists_are_table(lists: Sequence[Sequence[Any]], options: Options, stored: bool) -> bool:
    """Whether lists are a table's rows, not baskets. In doubt, those `stored` in a file are."""
    if options.layout or options.named_columns or options.where or options.header_row:
        return options.layout in (None, "table")
    rows = [[cell_text(value) for value in values] for values in lists[:_HEADER_WITHIN]]
    width, count = Counter(map(len, rows)).most_common(1)[0]
    regular = count > max(1, 0.8 * len(rows))
    header = find_header(rows, options)
    if header is not None and ((regular and not header) or header_score(rows[header], options) > 1):
        return True
    sample = as_sample([""] * width, rows)
    if width < 2 or not regular:
        return False
    full = [values for values in lists[:_HEADER_WITHIN] if len(values) == width]
    texts = [{isinstance(value, str) for value in column} for column in zip(*full, strict=True)]
    if any(map(_DATE.match, rows[-1])) or (count > 2 and {True} in texts and {False} in texts):
        return True
    # Items turn up anywhere in a basket, while each column keeps to values of its own.
    columns = [set(sample[at]) for at in range(width)]
    spread = Counter(value for column in columns for value in column)
    return stored and not all(any(spread[value] > 1 for value in column) for column in columns)
