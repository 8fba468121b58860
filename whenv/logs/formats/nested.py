"""Orders that hold their lines, as shops' APIs give them, turned into one record a line."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from whenv.logs.columns.names import candidates, is_usual, names_the_item, role_of
from whenv.logs.options import Options

_order_numbers = itertools.count()  # Shared, so that the orders of two files never merge.


def lists_of_lines(head: list[Any], options: Options) -> list[str] | None:
    """The fields that may hold the lines, the likeliest first. None if the records are flat."""
    records = [record for record in head[:200] if isinstance(record, Mapping)]
    fields = [(str(key), value) for record in records for key, value in record.items()]
    plain = list({key: None for key, value in fields if not isinstance(value, Mapping | list)})
    inner: dict[str, list[str]] = defaultdict(list)
    for key, value in itertools.chain.from_iterable(map(_fields, records)):
        inner[key] += [name for line in _lines(key, value) for name in line]
    with_items = [key for key in inner if names_the_item(list(set(inner[key])), options)]
    names = plain + [name for key in with_items for name in set(inner[key])]
    is_outer_item = options.item or min(candidates(names, "item")[:1], default=0) < len(plain)
    if names_the_item(plain, options) and is_outer_item:
        return None
    ranked = sorted(with_items or filter(inner.get, inner), key=lambda key: -len(inner[key]))
    is_flat = not ranked and not any(isinstance(value, Mapping) for _, value in fields)
    return None if is_flat else ranked[: len(with_items) or 1]


def order_lines(records: Iterable[Any], key: str, numbered: bool) -> Iterator[Any]:
    """A record for each line under `key`, with its order's fields and, if asked, a number."""
    for record in records:
        fields = dict(_fields(record if isinstance(record, Mapping) else {}))
        order = {name: value for name, value in fields.items() if not isinstance(value, list)}
        number = {"order (counted)": next(_order_numbers)} if numbered else {}
        yield from (order | line | number for line in _lines(key, fields.get(key)) or [{}])


def _lines(key: str, value: object) -> list[dict[str, Any]]:
    """The records in a list. Plain values count too, under a name such as "items"."""
    is_items = role_of(key) == "item" and not is_usual(key)
    lines = value if isinstance(value, list) else []
    lines = [{key: line} if is_items and not isinstance(line, Mapping) else line for line in lines]
    return [dict(_fields(line)) for line in lines if isinstance(line, Mapping)]


def _fields(record: Mapping[Any, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    """The fields at any depth, named like "product.id". "node.sku" is just "sku"."""
    for key, value in record.items():
        if isinstance(value, Mapping) and path.count(".") < 4:
            yield from _fields(value, f"{path}{key}.")
        else:
            yield f"{'' if role_of(str(key)) in ('item', 'quantity') else path}{key}", value
