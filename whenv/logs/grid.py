"""Rows of cells, from a text file or a sheet, into a table."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TypeVar

from whenv.errors import WhenvError
from whenv.logs.cells import PADDING, from_strings
from whenv.logs.columns import choose
from whenv.logs.layout import SAMPLE, Row, bare_layout, filled, find_header
from whenv.logs.options import Options, option
from whenv.logs.table import BATCH, Table

Thing = TypeVar("Thing")


def batched(things: Iterable[Thing]) -> Iterator[list[Thing]]:
    """`things` in lists of a convenient length."""
    rest = iter(things)
    while batch := list(islice(rest, BATCH)):
        yield batch


def read_grid(rows: Iterator[Row], options: Options) -> Table:
    """Read rows in whichever layout they have."""
    sample = list(islice(rows, SAMPLE))
    if not any(map(filled, sample)):
        if any(map(filled, rows)):
            raise WhenvError(f"the first {SAMPLE:,} rows are empty: remove them")
        return Table()
    header = find_header(sample, options)
    if options.header_row and header is None:
        raise WhenvError(f"{option('header_row', options.header_row)} is past row {len(sample)}")
    if options.layout in ("items", "baskets"):
        start = options.header_row or 0
        return read_bare(chain(sample[start:], rows), options.layout, start + 1)
    if header is not None:
        names = [cell.strip(PADDING) for cell in sample[header]]
        table = _read_table(names, sample[header + 1 :], rows, header + 2, options)
        if any(map(filled, sample[:header])):
            table.notes.append(f"the rows above the header in row {header + 1} were not read")
        return table
    if options.header_row == 0 and options.named_columns:
        numbers = [str(at + 1) for at in range(max(map(len, sample)))]
        return _read_table(numbers, sample, rows, 1, options)
    layout = bare_layout(sample, options)
    return read_bare(chain(sample, rows), layout, 1)


def read_bare(rows: Iterable[Row], layout: str, start: int) -> Table:
    """Read rows in which every cell is an item; as "baskets", each row is an order."""
    table = Table(reading={"layout": layout})
    cells = ((number, item) for number, row in enumerate(rows, start) for item in filled(row))
    for batch in batched(cells):
        numbers, items = zip(*batch, strict=True)
        table.add(numbers, {"item": from_strings(items)})
    return table


def _read_table(
    names: list[str], sample: list[Row], rest: Iterator[Row], start: int, options: Options
) -> Table:
    chosen = choose(names, options)
    table = Table.with_columns(names, chosen, options)
    # Rows may all end in a separator that the header lacks.
    usual = Counter(len(row) for row in sample if filled(row)).most_common(1)
    width = max([len(names), *(length for length, _ in usual)])
    rows = enumerate(chain(sample, rest), start)
    for batch in batched(_data_rows(rows, names, width, chosen, table)):
        cells = {role: from_strings([row[at] for _, row in batch]) for role, at in chosen.items()}
        table.add([number for number, _ in batch], cells)
    return table


def _data_rows(
    rows: Iterable[tuple[int, Row]],
    names: Sequence[str],
    width: int,
    chosen: dict[str, int],
    table: Table,
) -> Iterator[tuple[int, Row]]:
    """The rows that fit the header. The others are counted on `table`, or refused."""
    item, last, named, empty = chosen["item"], max(chosen.values()), len(names), 0
    header = filled(names)
    suspect = {"", names[item], "\ufeff" + names[item]}
    for numbered in rows:
        number, row = numbered
        if len(row) == named and row[item].rstrip() not in suspect:
            yield numbered
        elif not (cells := filled(row)):
            empty += 1
        elif cells == header:
            table.skipped["repeated header"] += 1
        elif len(row) > width or filled(row[named:]):
            raise WhenvError(
                f"row {number} has {len(row)} cells but the header has {named}: put quotes around "
                f"cells that hold the separator, or check {option('separator')}"
            )
        elif len(row) <= last:
            table.skipped["too few cells"] += 1
        else:
            yield numbered
    if empty:
        table.notes.append(f"empty rows passed over: {empty:,}")
