"""What the first rows of a text file or a sheet show: a table, bare items or baskets."""

import re
from collections import Counter
from collections.abc import Sequence

from whenv.errors import WhenvError
from whenv.logs.cells import PADDING, listed, shown
from whenv.logs.columns import header_score, names_the_item
from whenv.logs.options import Options, option

Row = Sequence[str]

SAMPLE = 1000
"""How many rows the layout is judged by."""
_HEADER_WITHIN = 50
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}|.*\d:\d\d")
_LIST_TITLES = ("items", "skus", "products", "articles")


def filled(row: Row) -> list[str]:
    """The cells of a row that are not empty."""
    return [text for cell in row if (text := cell.strip(PADDING))]


def find_header(sample: Sequence[Row], options: Options) -> int | None:
    """The index of the row that names the most roles, the item among them, if there is one."""
    if options.header_row is not None:
        return options.header_row - 1 if 0 < options.header_row <= len(sample) else None
    best, best_score, widest, after_gap = None, 0, 0, True
    for at, row in enumerate(sample[:_HEADER_WITHIN]):
        cells = filled(row)
        score = header_score(cells, options)
        # One known word may be a value: it is a header only where a table can start.
        starts_table = after_gap or len(cells) > widest or widest == 1
        credible = score > 1 or (starts_table and names_the_item(cells, options))
        if credible and score > best_score:
            best, best_score = at, score
        widest, after_gap = max(widest, len(cells)), not cells
    return best


def bare_layout(sample: Sequence[Row], options: Options) -> str:
    """Whether rows without a known header are "items" or "baskets". A table is an error."""
    rows = [row for row in sample if filled(row)]
    wants_table = options.layout == "table" or options.named_columns
    if not wants_table and all(len(filled(row)) == 1 for row in rows):
        _refuse_unknown_title([filled(row)[0] for row in rows])
        return "items"
    if not wants_table and _are_baskets(rows, options):
        return "baskets"
    names = listed(filled(max(rows[:_HEADER_WITHIN], key=lambda row: len(filled(row)))))
    if options.item is None:
        raise WhenvError(
            f"no column of items among {names}: name it with {option('item')}, or, if the file "
            f"has no header, give {option('layout', 'baskets')} or {option('layout', 'items')}"
        )
    if str(options.item).isdecimal():
        raise WhenvError(
            f"cannot tell whether {names} is a header: "
            f"give its row with {option('header_row')}, or 0 if there is none"
        )
    raise WhenvError(
        f"no column {shown(str(options.item))} for {option('item')}: choose from {names}"
    )


def _refuse_unknown_title(lines: list[str]) -> None:
    """A lone word above a list of codes is more likely its header than an item."""
    first, *rest = lines
    is_word = len(first) > 2 and not re.search(r"\d", first)
    above_codes = len(rest) >= 5 and all(re.search(r"\d", line) for line in rest)
    if (is_word and above_codes) or first.casefold() in _LIST_TITLES:
        raise WhenvError(
            f"cannot tell whether {shown(first)} is a header or an item: "
            f"give {option('item', first[:40])} or {option('layout', 'items')}"
        )


def _are_baskets(rows: list[Row], options: Options) -> bool:
    """Baskets vary in length, and have no gaps, dates or column names."""
    baskets = [filled(row) for row in rows]
    for row, basket in zip(rows, baskets, strict=True):
        if len(filled(row[: len(basket)])) < len(basket) or any(map(_DATE.match, basket)):
            return False
    start = next(at for at, basket in enumerate(baskets) if len(basket) > 1)  # below any title
    if header_score(baskets[start], options):
        return False
    lengths = Counter(map(len, baskets[start:]))
    if max(lengths.values()) > 0.8 * lengths.total():
        return False
    places = {(item, place) for basket in baskets for place, item in enumerate(basket)}
    items_change_places = len(places) > len({item for item, _ in places})
    return len(lengths) > 2 or items_change_places
