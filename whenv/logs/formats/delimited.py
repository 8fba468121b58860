"""Text files: CSV and its kin, plain lists, and JSON."""

import contextlib
import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, takewhile
from typing import Any, BinaryIO

from whenv.core.errors import WhenvError
from whenv.core.limits import MAX_ROW_CELLS, MAX_ROW_CHARACTERS
from whenv.logs.cells import matches, shown
from whenv.logs.columns.names import header_score
from whenv.logs.formats import bulk, json_text
from whenv.logs.formats.encoding import Encoding, detect_encoding
from whenv.logs.formats.layout import Row, filled, find_header
from whenv.logs.formats.rows import Block, read_rows
from whenv.logs.options import NONE, SEPARATORS, Options, option
from whenv.logs.table import Table, batched, check_limit

_CANDIDATES = "\t;|,"  # the comma last, as it is the likeliest to be part of a cell
_NO_QUOTES = f"give {option('quote', NONE)} if quotes are part of the text"
_COMMENT = re.compile(r"(#+|//) +[^,;|\s]")
_CHUNK = 2**18  # Characters read at once. The first chunk decides the format and the separator.


def read_text(stream: BinaryIO, options: Options) -> Table:
    encoding = Encoding(options.encoding) if options.encoding else detect_encoding(stream)
    stream.seek(0)
    errors = "backslashreplace" if encoding.guessed else "strict"
    try:
        with io.TextIOWrapper(stream, encoding.name, errors) as text:
            table = _read_decoded(text, options)
    except UnicodeError as error:
        advice = f"give the right {option('encoding')}"
        raise WhenvError(f"not valid {encoding.name} ({error}): {advice}") from None
    if encoding.guessed:
        _check_spelling(table, encoding)
    table.reading["encoding"] = encoding.name + " (guessed)" * encoding.guessed
    return table


def _read_decoded(text: io.TextIOWrapper, options: Options) -> Table:
    start = text.read(4096).lstrip("\ufeff")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise WhenvError(
            "neither text, a workbook nor Parquet: unpack it, save it as CSV, "
            f"or give its {option('encoding')}"
        )
    if re.match(r"(?i)\s*<(\?xml|!doctype|html|table)", start):
        raise WhenvError("XML or HTML, which is not read: save the table as CSV or .xlsx")
    lines = list(io.StringIO(start + text.read(_CHUNK) + text.readline(MAX_ROW_CHARACTERS + 1)))
    # A JSON array may well be one long line, which then comes in pieces.
    is_array = json_text.START.match(start) and re.match(r"\s*(\[|\{[^[\n]*\[\s*\{)", start)
    rest: Iterable[str] = chain.from_iterable(_chunks(text, whole_lines=not is_array))
    notes: list[str] = []
    if start.startswith("```"):  # copied from a chat or a README
        lines = ["\n" if line.startswith("```") else line for line in lines]
        rest = (line for line in rest if not line.startswith("```"))
    if options.header_row is None and (comments := len(list(takewhile(_COMMENT.match, lines)))):
        lines[:comments] = ["\n"] * comments
        notes.append(f"comment lines passed over: {comments:,}")
    as_lines = options.layout == "items" and not re.match(r"\s*\[\s*\[", start)
    if json_text.START.match("".join(lines[:50])) and not as_lines:
        return json_text.read_json(chain(lines, rest), options)
    check_limit("characters", max(map(len, lines), default=0))
    separator = options.delimiter
    if lines and (declared := re.fullmatch(r'(?i)"?sep=([^"\n])"?[\s,;]*', lines[0])):
        lines[0] = "\n"
        separator = declared[1] if separator is None else separator
    if separator is None:
        separator = _detect_separator(lines[: 200 + (options.header_row or 0)], options)
    parser = _Parser(chain(lines, rest), separator, options)
    table = read_rows(parser.rows(), options, parser.blocks())
    if parser.continued:  # Two stray quotes make valid CSV that swallows the rows between them.
        notes.append(f"lines that continue a quoted cell: {parser.continued:,}; {_NO_QUOTES}")
    table.notes += notes
    names = {mark: name for name, mark in SEPARATORS.items()}
    return table.described(format="text", separator=names.get(separator, separator))


def _chunks(text: io.TextIOWrapper, whole_lines: bool) -> Iterator[Iterable[str]]:
    """The lines, many at a time. One that is too long is refused before its end is read."""
    while chunk := text.read(_CHUNK):
        end = text.readline(MAX_ROW_CHARACTERS + 1)
        if whole_lines:
            check_limit("characters", len(end))
        yield io.StringIO(chunk + end)


def _dialect(separator: str, options: Options) -> tuple[str, str | None]:
    """The delimiter and the quote. To keep lines whole, the delimiter is one that no text has."""
    return separator or "\x1f", None if options.quote == NONE else options.quote or '"'


def _reader(lines: Iterable[str], delimiter: str, quote: str | None, strict: bool) -> Any:
    marks: Any = {"quotechar": quote, "quoting": csv.QUOTE_MINIMAL if quote else csv.QUOTE_NONE}
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict, **marks)


class _Parser:
    """Turns lines into rows: one by one, or from any row on in blocks."""

    def __init__(self, lines: Iterator[str], separator: str, options: Options) -> None:
        self._lines, self._dialect = lines, _dialect(separator, options)
        self._rows = self._row_length = 0
        self.continued = 0  # lines that carry on a quoted cell

    def rows(self, block: list[str] | None = None) -> Iterator[Row]:
        """All further rows, or those that start in a block of lines already taken."""
        lines = self._measured(chain(block or (), self._lines))
        reader, line = _reader(lines, *self._dialect, strict=True), 0
        try:
            for row in reader:
                if len(row) > MAX_ROW_CELLS:  # A call for each row would slow bare items down.
                    check_limit("cells", len(row))
                self._rows += 1
                self._row_length = 0
                self.continued += reader.line_num - line - 1
                line = reader.line_num
                yield row
                if block and line >= len(block):
                    return
        except csv.Error as error:
            raise WhenvError(
                f"row {self._rows + 1} has a stray quote or an overlong cell ({error}): "
                f"correct it, or {_NO_QUOTES}"
            ) from None

    def _measured(self, lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            self._row_length += len(line)  # Quotes let a row run over many lines.
            if self._row_length > MAX_ROW_CHARACTERS:
                check_limit("characters", self._row_length)
            yield line

    def blocks(self) -> Iterator[Block]:
        for lines in batched(self._lines, bulk.BLOCK):
            before = self._rows
            yield Block(self.rows(lines), partial(bulk.split_lines, lines, *self._dialect))
            if self._rows == before:  # The block was split in bulk, so `rows` did not count it.
                self._rows += len(lines)


def _detect_separator(lines: list[str], options: Options) -> str:
    """The separator under which the best header appears, else the one that splits most lines.

    `csv.Sniffer` goes by regularity, which titles, baskets and decimal commas all break.
    """
    if options.layout == "items":
        return ""
    scores, text = {}, "".join(lines)
    for separator in [mark for mark in ("", *_CANDIDATES, " ") if mark in text]:
        rows: list[Row] = []
        with contextlib.suppress(csv.Error):
            rows += _reader(lines, *_dialect(separator, options), strict=False)
        at = None if options.layout == "baskets" else find_header(rows, options)
        roles = 0.0 if at is None else header_score(rows[at], options)
        split = sum(len(row) > 1 for row in rows)
        if separator == " ":
            if not _spaces_separate(rows, at, roles):
                continue
        elif at is not None and len(rows[at]) == 1:
            # A header of one cell means one column, unless that cell still holds a separator.
            split = 0
            roles *= not (separator == "" and re.search(f"[{_CANDIDATES}]", rows[at][0]))
        scores[separator] = (roles, split)
    return max(scores, key=scores.__getitem__)


def _spaces_separate(rows: list[Row], header: int | None, roles: float) -> bool:
    """Whether spaces part the cells. Names have spaces too, so only in a regular table or codes."""
    words = [filled(row) for row in rows[header:] if filled(row)]
    if any(re.search(f"[{_CANDIDATES}]", word) for row in words for word in row):
        return False
    if header is not None:
        return roles > 1 and len(set(map(len, words))) == 1
    return all(re.search(r"\d", word) for row in words for word in row)


def _check_spelling(table: Table, encoding: Encoding) -> None:
    """Note or refuse a guessed encoding if an item depends on it. In UTF-8, only bad bytes do."""
    escaped, not_ascii = r"\\x[89a-f][0-9a-f]", r"|[^\x00-\x7f]"
    suspect = escaped if encoding.name.startswith("utf-8") else escaped + not_ascii
    for batch in table.batches:
        foreign = matches(batch["item"], suspect)
        if not foreign.any():
            continue
        example = shown(batch["item"][int(foreign.argmax())].as_py())
        if encoding.doubtful:
            raise WhenvError(
                f"cannot tell the encoding, and items depend on it (as {encoding.name}, one is "
                f"{example}): save the file as UTF-8, or give {option('encoding')}, such as cp1251"
            )
        table.notes.append(
            f"the encoding {encoding.name} is a guess: "
            f"if the item {example} is misspelled, give {option('encoding')}"
        )
        return
