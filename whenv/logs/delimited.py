"""CSV, TSV and plain text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import BinaryIO

from whenv.errors import WhenvError
from whenv.logs.cells import matches, shown
from whenv.logs.columns import header_score
from whenv.logs.encoding import Encoding, detect_encoding
from whenv.logs.grid import read_grid
from whenv.logs.layout import SAMPLE, Row, filled, find_header
from whenv.logs.options import NONE, SEPARATORS, Options, option
from whenv.logs.records import read_json
from whenv.logs.table import Table

_LONGEST_LINE = 2**20
_CANDIDATES = "\t;|,"  # the comma last, as it is the likeliest to be part of a cell


def read_text(stream: BinaryIO, options: Options) -> Table:
    """Read a text file: delimited, or JSON."""
    encoding = Encoding(options.encoding) if options.encoding else detect_encoding(stream)
    stream.seek(0)
    errors = "replace" if encoding.guessed else "strict"
    try:
        with io.TextIOWrapper(stream, encoding.name, errors) as text:
            table = _read_decoded(text, options)
    except UnicodeError as error:
        raise WhenvError(
            f"not valid {encoding.name} ({error}): give the right {option('encoding')}"
        ) from None
    table.reading["encoding"] = encoding.name + " (guessed)" * encoding.guessed
    if encoding.guessed:
        _check_spelling(table, encoding)
    return table


def _read_decoded(text: io.TextIOWrapper, options: Options) -> Table:
    head = text.read(_LONGEST_LINE)
    if re.match(r'[\s\ufeff]*(\[\s*)?\{\s*"|\s*\[\s*("|-?\d+\s*[,\]]).*\]\s*\n\s*\[', head[:4096]):
        return read_json(chain(_lines(head, text), text), options)
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", head[:4096])) > len(head[:4096]) / 50:
        raise WhenvError(
            "neither text, a workbook nor Parquet: unpack it, save it as CSV, "
            f"or give its {option('encoding')}"
        )
    if re.match(r"(?i)\s*<(\?xml|!doctype|html|table)", head):
        raise WhenvError("XML or HTML, which is not read: save the table as CSV or .xlsx")
    lines = _lines(head, text)
    separator = options.delimiter
    if lines and (declared := re.fullmatch(r'(?i)"?sep=(.)"?[\s,;]*', lines[0])):
        lines[0] = "\n"
        separator = declared[1] if separator is None else separator
    if separator is None:
        separator = _detect_separator(lines[:SAMPLE], options)
    table = read_grid(_rows(chain(lines, text), separator, options), options)
    names = {mark: name for name, mark in SEPARATORS.items()}
    table.reading = {"format": "text", "separator": names.get(separator, separator)} | table.reading
    return table


def _lines(head: str, text: io.TextIOWrapper) -> list[str]:
    """The lines of what has been read, the last one completed."""
    return io.StringIO(head.removeprefix("\ufeff") + text.readline()).readlines()


def _rows(
    lines: Iterable[str], separator: str, options: Options, strict: bool = True
) -> Iterator[Row]:
    quote = options.quote or '"'
    if quote == separator:
        raise WhenvError(f"{quote!r} cannot both separate and enclose: change {option('quote')}")
    reader = csv.reader(
        lines,
        delimiter=separator or "\x1f",
        quotechar=None if quote == NONE else quote,
        quoting=csv.QUOTE_NONE if quote == NONE else csv.QUOTE_MINIMAL,
        skipinitialspace=True,
        strict=strict,
    )
    done = 0
    try:
        for row in reader:
            yield row
            done = reader.line_num
    except csv.Error as error:
        if strict:
            raise WhenvError(
                f"line {done + 1} has a stray quote or an overlong cell ({error}): correct it, "
                f"or give {option('quote', NONE)} if quotes are part of the text"
            ) from None


def _detect_separator(lines: list[str], options: Options) -> str:
    """The separator under which the best header appears, else the one that splits most lines."""
    if options.layout == "items":
        return ""
    scores = {}
    for separator in ("", *_CANDIDATES, " "):
        rows = list(islice(_rows(lines, separator, options, strict=False), SAMPLE))
        at = None if options.layout == "baskets" else find_header(rows, options)
        roles = 0 if at is None else header_score(rows[at], options)
        split = sum(len(row) > 1 for row in rows)
        if separator == " ":
            if not _spaces_separate(rows, at, roles):
                continue
        elif at is not None and len(rows[at]) == 1:
            # Under a header of one cell, lines are whole. With no such header, nothing is won.
            split = 0
            roles *= not (separator == "" and re.search(f"[{_CANDIDATES}]", rows[at][0]))
        scores[separator] = (roles, split)
    return max(scores, key=scores.__getitem__)


def _spaces_separate(rows: list[Row], header: int | None, roles: int) -> bool:
    """Names have spaces too, so these separate only a regular table or lists of codes."""
    words = [filled(row) for row in rows[header:] if filled(row)]
    if any(re.search(f"[{_CANDIDATES}]", word) for row in words for word in row):
        return False
    if header is not None:
        return roles > 1 and len(set(map(len, words))) == 1
    return all(re.search(r"\d", word) for row in words for word in row)


def _check_spelling(table: Table, encoding: Encoding) -> None:
    """A guessed encoding matters only if it spells an item."""
    for batch in table.batches:
        foreign = matches(batch["item"], r"[^\x00-\x7f]")
        if not foreign.any():
            continue
        example = shown(batch["item"][int(foreign.argmax())].as_py())
        if encoding.doubtful:
            raise WhenvError(
                f"cannot tell the encoding, and items depend on it (as {encoding.name}, one is "
                f"{example}): give {option('encoding')}, such as cp1250, cp1251 or cp1252"
            )
        table.notes.append(
            f"the encoding {encoding.name} is a guess: "
            f"if the item {example} is misspelled, give {option('encoding')}"
        )
        return
