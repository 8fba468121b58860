"""Sources whose values have types: lists, parsed JSON, Parquet and DataFrames."""

from collections.abc import Iterable, Mapping
from functools import cache, partial
from itertools import chain, islice
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from whenv.core.errors import WhenvError
from whenv.logs.cells import Texts, cell_text, from_arrow, from_values, listed
from whenv.logs.columns.roles import choose_columns
from whenv.logs.columns.sample import SAMPLE, Sample
from whenv.logs.formats.layout import lists_are_table
from whenv.logs.formats.nested import lists_of_lines, order_lines
from whenv.logs.formats.rows import read_bare, read_rows
from whenv.logs.options import Options, option
from whenv.logs.table import Table, batched, check_limit

KEYS_WITHIN = 6000  # The columns are the keys of this many first records.


def read_values(values: Iterable[Any], options: Options, stored: bool, depth: int = 3) -> Table:
    """Read mappings as rows, lists as rows or as baskets, and anything else as items.

    `read_log` documents lists from Python as baskets. Those `stored` in a file may well be rows.
    Mappings may hold their lines in lists, `depth` levels deep.
    """
    rest = iter(values)
    head = list(islice(rest, KEYS_WITHIN))
    if head and isinstance(head[0], Mapping):
        if not depth or (fields := lists_of_lines(head, options)) is None:
            return _read_records(head, rest, options)
        key, *others = fields or [""]
        lines = order_lines(chain(head, rest), key, numbered=bool(key and head[1:]))
        table = read_values(lines, options, stored, depth - 1)
        if others:
            table.notes.append(f"only {key!r} was read, and not the lines in {listed(others, 5)}")
        return table
    if head and isinstance(head[0], list | tuple):
        lists = [value for value in head[:SAMPLE] if isinstance(value, list | tuple)]
        rows = map(_cells, chain(head, rest))
        if lists_are_table(lists, options, stored):
            return read_rows(rows, options)
        layout = options.layout if stored and options.layout else "baskets"
        table = read_bare(islice(rows, options.header_row, None), layout)
        lengths = {*map(len, lists)}
        if options.layout is None and len(lists) > 2 and lengths == {len(head[0])} != {1}:
            table.notes.append(
                "lists of one length were read as baskets: if they are the rows of a table, "
                f"give a number to {option('item')}, and {option('header_row', 0)}"
            )
        return table
    options.refuse_columns("a list of items")
    table = Table({"layout": "items"})
    for batch in batched(chain(head, rest)):
        table.add({"item": from_values(batch)}, np.arange(len(batch)) + table.length + 1)
    return table


def _cells(value: object) -> list[str]:
    return [cell_text(item) for item in (value if isinstance(value, list | tuple) else [value])]


def _read_records(head: list[Any], rest: Iterable[Any], options: Options) -> Table:
    """Read mappings. The keys of the first ones, `head`, are the columns."""
    keys = _new_keys(head, [])

    def values(records: list[Any], at: int) -> list[Any]:
        key = keys[at]
        return [record.get(key) for record in records]

    table = Table.with_header(Sample(list(map(str, keys)), partial(values, head)), options)
    for batch in batched(chain(head, rest), 3000):
        if late := _new_keys(batch, keys):
            keys += late
            sample = Sample(list(map(str, keys)), partial(values, head))
            if choose_columns(sample, options)[0] != table.places:
                raise WhenvError(
                    f"{listed(list(map(str, late)))} first appears after {table.length:,} "
                    "records: give the first record every field, or name the columns to use"
                )
        table.add_columns(lambda at: from_values(values(batch, at)))  # noqa: B023
    return table


def _new_keys(records: list[Any], known: list[Any]) -> list[Any]:
    if not all(issubclass(kind, Mapping) for kind in set(map(type, records))):
        raise WhenvError("some records have named fields and some do not: make them alike")
    new = set().union(*records).difference(known)
    check_limit("cells", len(known) + len(new))
    return [key for key in dict.fromkeys(chain(*records)) if key in new] if new else []


def read_parquet(stream: BinaryIO, options: Options) -> Table:
    """Read a Parquet file, without threads: the caller may be a forked worker."""
    try:
        file = pq.ParquetFile(stream, pre_buffer=False)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_limit("rows", file.metadata.num_rows)
        check_limit("bytes", sum(group.total_byte_size for group in groups))
        names, size = file.schema_arrow.names, 0
        first_values = cache(partial(_first_values, file, names))
        table = Table.with_header(Sample(names, first_values), options)
        wanted = list({names[at] for at in table.needed.union(table.kinds)})
        for batch in file.iter_batches(8192, columns=wanted, use_threads=False):
            check_limit("bytes", size := size + batch.nbytes)  # as decoded, which may be larger
            table.add_columns(partial(_batch_column, batch, names))
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise WhenvError(f"a damaged Parquet file ({error}): export it again") from None
    return table.described(format="Parquet")


def _first_values(file: Any, names: list[str], at: int) -> list[str]:
    batch = next(file.iter_batches(SAMPLE, columns=[names[at]], use_threads=False), None)
    return [] if batch is None else list(_batch_column(batch, names, at).to_pylist())


def _batch_column(batch: Any, names: list[str], at: int) -> Texts:
    if names.count(names[at]) > 1:
        raise WhenvError(f"two columns are called {names[at]!r}: rename one")
    try:
        batch[names[at]].validate(full=True)
    except pa.ArrowInvalid as error:
        raise WhenvError(f"a damaged Parquet file ({error}): export it again") from None
    return from_arrow(batch[names[at]])


def read_frame(frame: Any, options: Options) -> Table:
    """Read a pandas DataFrame. The named levels of its index count as columns."""
    check_limit("rows", len(frame))
    rows = min(len(frame), SAMPLE)
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    series = [column for _, column in frame.items()]
    series += [frame.index.get_level_values(name) for name in levels]
    names = [str(column.name) for column in series]
    first_values = cache(lambda at: _from_series(series[at].take(range(rows))).to_pylist())
    table = Table.with_header(Sample(names, first_values), options)
    table.add_columns(lambda at: _from_series(series[at]))
    return table.described(format="DataFrame")


def _from_series(series: Any) -> Texts:
    # Arrow would force mixed objects into one type, and cut times down to dates.
    if series.dtype.kind not in "iuM" or hasattr(series, "sparse"):
        return from_values(series.tolist())
    column = pa.array(series)
    return from_arrow(column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column)
