"""JSON: one array or object, however it is laid out, or JSON Lines."""

import io
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, filterfalse, islice
from typing import Any

from whenv.core.errors import WhenvError
from whenv.core.limits import MAX_ROW_CHARACTERS
from whenv.logs.cells import shown
from whenv.logs.formats import records
from whenv.logs.options import Options
from whenv.logs.table import Table, batched, check_limit

START = re.compile(
    r"""\s*+ ( (\[\s*+)? \{\s*+" | \[\s*+ \[\s*+ ([-"\d\]]|null|true|false)
    | \[\s*+ ("|-?\d++\s*+(,|\]\s*\n)) )""",
    re.VERBOSE,
)
_MAX_OBJECT = 2**27
_SAVE = "save the log as one array, or with one record a line"
_NEXT = re.compile(r"\s*([,\]])\s*")


def read_json(lines: Iterator[str], options: Options) -> Table:
    """Read JSON. A long line of an array may arrive in several pieces."""
    lines = filterfalse(str.isspace, lines)
    head = list(islice(lines, 2))
    lines = chain(head, lines)
    is_array = head[0].lstrip().startswith("[")
    if is_array and not (head[1:] and _is_json(head[0])):
        name, values = "JSON", _parse_array(lines)
    elif not is_array and head[1:] and not head[0].rstrip(",\n ").endswith("}"):
        name, values = "JSON", _parse_object(lines)
    else:
        name, values = "JSON Lines", _parse_lines(lines)
    return records.read_values(values, options, stored=True).described(format=name)


def _parse_object(lines: Iterator[str]) -> Iterator[Any]:
    """One object around the whole log, such as {"orders": [...]}. It is held in memory whole."""
    text = io.StringIO()
    for line in lines:
        if text.write(line) + text.tell() > _MAX_OBJECT:
            raise WhenvError(f"an object is over the limit of {_MAX_OBJECT:,} characters: {_SAVE}")
    yield _parse_line(text.getvalue())


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _parse_lines(lines: Iterable[str]) -> Iterator[Any]:
    for batch in batched(lines):
        check_limit("characters", max(map(len, batch)))
        try:
            yield from json.loads(f"[{','.join(batch)}]")  # three times as fast as line by line
        except (ValueError, RecursionError):
            yield from map(_parse_line, batch)


def _parse_line(line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError) as error:
        raise WhenvError(f"{shown(line.strip())} is not valid JSON ({error}): {_SAVE}") from None


def _parse_array(lines: Iterator[str]) -> Iterator[Any]:
    """The values one by one, so that the limits stop a huge array before it is built."""
    decode = json.JSONDecoder().raw_decode
    text, at, mark, more = next(lines).lstrip()[1:], 0, ",", True
    while mark == ",":
        if more and len(text) - at <= MAX_ROW_CHARACTERS:
            pieces = [text[at:]]
            size = 0
            while size <= 2 * MAX_ROW_CHARACTERS and (more := bool(piece := next(lines, ""))):
                pieces.append(piece)
                size += len(piece)
            text, at = "".join(pieces).lstrip(), 0
        try:
            value, end = decode(text, at)
            if not (after := _NEXT.match(text, end)):
                raise ValueError("a comma or the closing bracket is missing")
        except (ValueError, RecursionError) as error:
            raise WhenvError(
                f"the value at {shown(text[at : at + 50])} is not valid JSON "
                f"({getattr(error, 'msg', error)}), or is over the limit of "
                f"{MAX_ROW_CHARACTERS:,} characters for a row: correct it"
            ) from None
        yield value
        mark, at = after[1], after.end()
    if text[at:] or next(lines, ""):
        raise WhenvError("the file is not valid JSON, as it goes on after its array: correct it")
