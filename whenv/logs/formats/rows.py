"""Rows of cells, from a text file, a sheet or lists, into a table."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import chain, compress
from operator import itemgetter
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from whenv.core.errors import WhenvError
from whenv.logs.cells import PADDING, Texts, from_strings, is_empty, shown
from whenv.logs.columns.sample import DATE, Sample
from whenv.logs.formats import layout
from whenv.logs.formats.layout import Row, filled
from whenv.logs.options import Options, option
from whenv.logs.table import Table, batched

_RULE = re.compile(r"[\s:]*[-=]{3}[-=+:\s]*")  # under the header, from SQL clients and Markdown
_LONE_CELLS = "some rows have only one cell, which was read as an item: remove any footer"


class Block(NamedTuple):
    """Some rows, and perhaps a faster way to their columns: see `bulk.split_lines`."""

    rows: Iterable[Row]
    split: Callable[[int, Collection[int]], dict[int, Texts] | None] | None = None


def read_rows(rows: Iterator[Row], options: Options, rest: Iterable[Block] | None = None) -> Table:
    """Read rows in whichever layout they have. `rest` gives those not yet taken, in blocks."""
    sample = layout.first_rows(rows)
    rest = [Block(rows)] if rest is None else rest
    if not any(map(filled, sample)):
        if any(map(filled, rows)):
            raise WhenvError(f"the first {len(sample):,} rows are empty: remove them")
        return Table()
    header = layout.find_header(sample, options)
    if options.header_row and header is None:
        raise WhenvError(f"{option('header_row', options.header_row)} is past row {len(sample)}")
    if options.layout in ("items", "baskets"):
        return read_bare(chain(sample[options.header_row or 0 :], rows), options.layout)
    if header is not None:
        names, start = [cell.strip(PADDING) for cell in sample[header]], header + 1
        if sample[start:] and _RULE.fullmatch("".join(sample[start])):
            start += 1
        head = layout.as_sample(names, sample[start:])
        if options.header_row is None:
            layout.refuse_data_as_header(head, named=True)
        table = _read_table(head, chain([Block(sample[start:])], rest), start + 1, options)
        if any(map(filled, sample[:header])):
            table.notes.append(f"the rows above the header in row {header + 1} were not read")
        return table
    if options.header_row == 0 and (options.item is not None or "arrived" in options.named_columns):
        numbers = [str(at + 1) for at in range(max(map(len, sample)))]
        head = layout.as_sample(numbers, sample)
        return _read_table(head, chain([Block(sample)], rest), 1, options)
    table = read_bare(chain(sample, rows), layout.bare_layout(sample, options))
    if layout.may_have_heading(sample):
        table.notes.append(
            f"{shown(filled(sample[0])[0])} was read as an item: if it is a heading, give "
            f"{option('header_row', 1)} and {option('layout', table.reading['layout'])}"
        )
    return table


def read_bare(rows: Iterable[Row], name: str) -> Table:
    """Read rows in which every cell is an item. In the layout "baskets", each is an order."""
    table, start = Table({"layout": name}), 1
    for batch in batched(rows):
        items = from_strings(list(chain.from_iterable(batch)))
        numbers = np.repeat(np.arange(start, start + len(batch)), list(map(len, batch)))
        kept = ~is_empty(pc.utf8_trim(items, PADDING))
        table.add({"item": items.filter(kept)}, numbers[kept])
        start += len(batch)
    return table


def _read_table(head: Sample, blocks: Iterable[Block], start: int, options: Options) -> Table:
    table = Table.with_header(head, options)
    # In a table of stays, a row with one cell is a box that is still there.
    full = [] if "arrived" in table.places else _full_columns(head, table.places["item"][0])
    for block in blocks:
        if columns := _in_bulk(block, table, full):
            rows = len(columns[table.places["item"][0]])
            table.add_columns(columns.__getitem__, np.arange(rows) + start)
            start += rows
        else:
            for batch in batched(block.rows):
                _add_rows(batch, start, table, full)
                start += len(batch)
    if headings := table.skipped.get("heading"):
        table.notes.append(f"rows with only one cell, passed over as headings: {headings:,}")
    if empty := table.skipped.pop("empty", 0):
        table.notes.append(f"empty rows passed over: {empty:,}")
    return table


def _full_columns(head: Sample, item: int) -> list[int]:
    """The columns that rows with an item nearly always fill, and a heading so leaves empty."""
    others = head.unused({"item": [item]})
    rows = [row for row in zip(head[item], *map(head.__getitem__, others), strict=False) if row[0]]
    data = [row[1:] for row in rows if any(row[1:])]
    gaps = {at: sum(not row[place] for row in data) for place, at in enumerate(others)}
    full = [at for at in sorted(gaps, key=gaps.__getitem__) if gaps[at] <= 0.2 * len(data)]
    return full if 2 * len(data) >= len(rows) > 0 else []


def _in_bulk(block: Block, table: Table, full: list[int]) -> dict[int, Texts] | None:
    """A block's columns, unless a row may be empty, ragged, a heading or a repeated header."""
    needed, item = table.needed.union(full[:1]), table.places["item"][0]
    columns = block.split(len(table.names), needed.union(table.kinds)) if block.split else None
    if columns is None:
        return None
    cells = {at: pc.utf8_trim(columns[at], PADDING) for at in needed}
    repeated = pc.any(pc.equal(cells[item], table.names[item])).as_py()
    empty = [is_empty(cells[at]) for at in needed if at != item or not full]
    return None if repeated or np.all(empty, axis=0).any() else columns


def _add_rows(batch: list[Row], start: int, table: Table, full: list[int]) -> None:
    names, numbers = table.names, np.arange(start, start + len(batch))
    item = itemgetter(table.places["item"][0])
    suspect = {"", item(names), "\ufeff" + item(names)}
    regular = set(map(len, batch)) == {len(names)} and suspect.isdisjoint(map(item, batch))
    if not regular or (full and not all(row[full[0]].strip(PADDING) for row in batch)):
        last = table.last_required
        kept = [_is_data(row, at, last, table, len(full)) for at, row in enumerate(batch, start)]
        numbers, batch = numbers[kept], list(compress(batch, kept))
    table.add_columns(partial(_column, batch), numbers)


def _column(rows: list[Row], at: int) -> Texts:
    try:
        return from_strings(list(map(itemgetter(at), rows)))
    except IndexError:
        return from_strings([row[at] if at < len(row) else "" for row in rows])


def _is_data(row: Row, number: int, last: int, table: Table, full: int) -> bool:
    """Whether a row is data up to column `last`, given how many other columns are mostly `full`."""
    names = table.names
    if len(row) > len(names) and filled(row[len(names) :]):
        raise WhenvError(
            f"row {number} has {len(row)} cells but the header has {len(names)}: put quotes "
            f"around cells that hold the separator, or check {option('separator')}"
        )
    at, cells = table.places["item"][0], filled(row)
    is_lone = len(cells) == 1 and bool(filled(row[at : at + 1]))
    if not cells:
        reason = "empty"
    elif cells == filled(names):
        reason = "repeated header"
    elif len(row) <= last:
        reason = "too few cells"
    elif is_lone and (full > 1 or (full and DATE.match(cells[0]))):
        reason = "heading"
    else:
        if is_lone and len(row) < len(names) and _LONE_CELLS not in table.notes:
            table.notes.append(_LONE_CELLS)
        return True
    table.skipped[reason] += 1
    return False
