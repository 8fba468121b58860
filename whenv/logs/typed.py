"""Tables whose columns have types: Parquet files and DataFrames."""

from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from whenv.errors import WhenvError
from whenv.logs.cells import Texts, from_arrow, from_values
from whenv.logs.columns import choose
from whenv.logs.options import Options
from whenv.logs.table import BATCH, Table, check_bytes, check_rows


def read_parquet(stream: BinaryIO, options: Options) -> Table:
    """Read a Parquet file, without threads: the caller may be a forked worker."""
    try:
        file = pq.ParquetFile(stream, pre_buffer=False)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_rows(file.metadata.num_rows)
        check_bytes(sum(group.total_byte_size for group in groups))
        names = file.schema_arrow.names
        chosen = choose(names, options)
        table = Table.with_columns(names, chosen, options)
        wanted = list(set(table.columns.values()))
        size = 0
        for batch in file.iter_batches(BATCH, columns=wanted, use_threads=False):
            check_bytes(size := size + batch.nbytes)  # dictionaries hide their size until now
            batch.validate(full=True)
            table.extend({role: from_arrow(batch[name]) for role, name in table.columns.items()})
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise WhenvError(f"a damaged Parquet file ({error}): export it again") from None
    table.reading = {"format": "Parquet"} | table.reading
    return table


def read_frame(frame: Any, options: Options) -> Table:
    """Read a pandas DataFrame. The named levels of its index count as columns."""
    check_rows(len(frame))
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    series = [column for _, column in frame.items()]
    series += [frame.index.get_level_values(name) for name in levels]
    names = [str(column.name) for column in series]
    chosen = choose(names, options)
    table = Table.with_columns(names, chosen, options)
    table.extend({role: _from_series(series[at]) for role, at in chosen.items()})
    table.reading = {"format": "DataFrame"} | table.reading
    return table


def _from_series(series: Any) -> Texts:
    # Arrow would force mixed objects into one type, and cut times down to dates.
    if series.dtype.kind not in "iuM":
        return from_values(series.tolist())
    column = pa.array(series)
    return from_arrow(column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column)
