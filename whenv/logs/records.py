"""Records: JSON Lines, a JSON array, or a Python list."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

import pyarrow as pa

from whenv.errors import WhenvError
from whenv.logs.cells import TEXT, cell_text, from_values, shown
from whenv.logs.columns import choose, may_play_a_role
from whenv.logs.grid import batched, read_bare
from whenv.logs.options import Options, option
from whenv.logs.table import Table, check_rows


def read_json(lines: Iterator[str], options: Options) -> Table:
    """Read JSON Lines, or one array of objects."""
    first = next(line for line in lines if line.strip())
    whole = first.lstrip().startswith("[") and first.lstrip("[ \t").startswith(("{", "\n"))
    rest = chain([first], lines)
    values = _parse("".join(rest), "the file") if whole else _json_lines(rest)
    table = read_values(values, options)
    table.reading = {"format": "JSON" if whole else "JSON Lines"} | table.reading
    return table


def read_values(values: Iterable[Any], options: Options) -> Table:
    """Read mappings as the rows of a table, lists as baskets, and anything else as items."""
    rest = iter(values)
    head = list(islice(rest, 1))
    values = chain(head, rest)
    if head and isinstance(head[0], Mapping):
        return _read_mappings(values, options)
    if options.named_columns:
        role = next(iter(options.named_columns))
        raise WhenvError(f"a list of items has no columns: leave out {option(role)}")
    if head and isinstance(head[0], list | tuple):
        return read_bare(map(_basket, values), "baskets", 1)
    table = Table(reading={"layout": "items"})
    for batch in batched(values):
        table.extend({"item": from_values(batch)})
    return table


def _basket(value: object) -> list[str]:
    return [cell_text(item) for item in (value if isinstance(value, list | tuple) else [value])]


def _json_lines(lines: Iterable[str]) -> Iterator[Any]:
    for batch in batched(line for line in lines if not line.isspace()):
        try:
            # One call for many lines is three times as fast.
            values = json.loads(f"[{','.join(batch)}]")
        except (ValueError, RecursionError):
            values = [_parse(line, f"the line {shown(line.strip())}") for line in batch]
        yield from values


def _parse(text: str, what: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise WhenvError(f"{what} is not valid JSON ({error}): correct it") from None


def _read_mappings(records: Iterable[Any], options: Options) -> Table:
    """A key may first appear in the last record, so columns are chosen after reading."""
    keys: dict[Any, None] = {}
    parts: list[tuple[int, dict[Any, Any]]] = []
    count = 0
    for batch in batched(records):
        if not all(issubclass(kind, Mapping) for kind in set(map(type, batch))):
            raise WhenvError("some records have named fields and some do not: make them alike")
        check_rows(count := count + len(batch))
        keys |= dict.fromkeys(chain.from_iterable(batch))
        wanted = [key for at, key in enumerate(keys) if may_play_a_role(str(key), at, options)]
        parts.append((len(batch), {key: _field(batch, key) for key in wanted}))
    names, fields = list(map(str, keys)), list(keys)
    chosen = choose(names, options)
    table = Table.with_columns(names, chosen, options)
    for length, columns in parts:
        empty = pa.repeat(pa.scalar("", TEXT), length)
        cells = {role: columns.get(fields[at], empty) for role, at in chosen.items()}
        for cell in cells.values():
            if isinstance(cell, WhenvError):
                raise cell
        table.extend(cells)
    return table


def _field(records: list[Any], key: object) -> Any:
    """A field's values, or the error to raise if it turns out to be needed."""
    try:
        return from_values([record.get(key) for record in records])
    except WhenvError as error:
        return error
