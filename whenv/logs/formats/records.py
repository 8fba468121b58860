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
from whenv.logs.formats.rows import read_bare, read_rows
from whenv.logs.options import Options, option
from whenv.logs.table import Table, batched, check_limit

KEYS_WITHIN = 6000
"""The columns are the keys of this many first records."""


def read_values(values: Iterable[Any], options: Options, *, stored: bool = False) -> Table:
    """Read mappings as rows, lists as rows or as baskets, and anything else as items.

    `read_log` documents lists from Python as baskets. Those `stored` in a file may well be rows.
    """
    rest = iter(values)
    head = list(islice(rest, KEYS_WITHIN))
    if head and isinstance(head[0], Mapping):
        records = Records(head, options)
        records.add(rest)
        return records.table
    if head and isinstance(head[0], list | tuple):
        lists = [value for value in head[:SAMPLE] if isinstance(value, list | tuple)]
        rows = map(_cells, chain(head, rest))
        if lists_are_table(lists, options, stored):
            return read_rows(rows, options)
        layout = options.layout if stored and options.layout else "baskets"
        table = read_bare(islice(rows, options.header_row, None), layout)
        if (
            options.layout is None
            and len(lists) > 2
            and {*map(len, lists)} == {len(head[0])} != {1}
        ):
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


class Records:
    """A table that is filled from mappings. The first ones, `head`, name its columns."""

    def __init__(self, head: list[Any], options: Options) -> None:
        self.keys, self._head, self._options = _new_keys(head, []), head, options
        self.table = Table.with_header(self._sample(head), options)
        self.add(head)

    def add(self, records: Iterable[Any]) -> None:
        for batch in batched(records):
            if late := _new_keys(batch, self.keys):
                self.keys += late
                if choose_columns(self._sample(self._head), self._options)[0] != self.table.places:
                    raise WhenvError(
                        f"{listed(list(map(str, late)))} first appears after {self.table.length:,} "
                        "records: give the first record every field, or name the columns to use"
                    )
            self.table.add_columns(partial(self._column, batch))

    def _column(self, records: list[Any], at: int) -> Texts:
        key = self.keys[at]
        return from_values([record.get(key) for record in records])

    def _sample(self, records: list[Any]) -> Sample:
        names = list(map(str, self.keys))
        return Sample(names, lambda at: (record.get(self.keys[at]) for record in records))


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
