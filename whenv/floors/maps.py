"""Floors as text, top row first: `o` slot, `A` access point, `.` corridor, `#` wall.

The maps of other tools are read too: see `map_formats`.
"""

import codecs
import io
import os
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from whenv.core.cells import CORRIDOR, EMPTY, WALL
from whenv.core.errors import MissingFileError, WhenvError, checked_path
from whenv.core.limits import MAX_CELLS, MAX_SIDE
from whenv.core.types import Array, Cell
from whenv.floors.map_formats import OWN, PLAIN, Format, Symbols, check_cells, split_cells

_GROUND = {"o": EMPTY, "A": EMPTY, ".": CORRIDOR, "#": WALL}
_MAX_BYTES = 16 * MAX_CELLS  # Room for wide encodings, line ends and indentation.

Parsed = TypeVar("Parsed")


def check_size(width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE or width * height > MAX_CELLS:
        raise WhenvError(
            f"a {width}x{height} floor is too large: "
            f"the limit is {MAX_SIDE:,} cells a side and {MAX_CELLS:,} in all"
        )


def read_map(source: str | os.PathLike[str]) -> tuple[Array, list[Cell]]:
    """The ground `[y, x]` and the access points of a map, given as text or as a path."""
    return read_cells(source, PLAIN, _ground_and_access)


def read_cells(
    source: str | os.PathLike[str], symbols: Symbols, parse: Callable[[Format, Array], Parsed]
) -> Parsed:
    """What `parse` makes of a map's format and symbols `[y, x]`. Its errors name the file."""
    if not isinstance(source, str | os.PathLike):
        raise WhenvError(f"a {type(source).__name__} is not a map: give its text or its path")
    marks = re.escape("".join(symbols.own.cells))
    if isinstance(source, str) and re.search(rf"[\r\n]|^[{marks}\s]*$", source):
        return parse(*_cells(source, symbols))
    path = checked_path(source)
    try:
        return parse(*_cells(_read_text(path), symbols))
    except MissingFileError:
        raise
    except WhenvError as error:
        raise WhenvError(f"{source}: {error}") from None


def write_map(ground: Array, access: tuple[Cell, ...]) -> str:
    symbols = np.array(["#", ".", "o"])[ground - WALL]
    for x, y in access:
        symbols[y, x] = "A"
    return "\n".join("".join(row) for row in symbols[::-1].tolist())


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except FileNotFoundError:
        raise MissingFileError(
            f"there is no floor map at {str(path)!r}: check the path, or give the map as text"
        ) from None
    except (OSError, ValueError) as error:
        raise WhenvError(f"cannot read this floor map ({error}): give a text file") from None
    if len(data) > _MAX_BYTES:
        raise WhenvError(f"the file is too large for a map: the limit is {MAX_CELLS:,} cells")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", errors="replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    # A map is ASCII, so UTF-16 without a byte order mark differs only by zero bytes.
    return data.replace(b"\0", b"").decode(errors="replace")


def _rows(text: str) -> Iterator[tuple[int, str]]:
    """Each row with its line's number, less indentation, empty lines and Markdown's fences."""
    for number, line in enumerate(io.StringIO(text.strip("\ufeff\x1a"), newline=None), 1):
        if (row := line.strip()) and not row.startswith("```"):
            yield number, row


def _cells(text: str, symbols: Symbols) -> tuple[Format, Array]:
    if len(text) > _MAX_BYTES:
        raise WhenvError(f"the text is too large for a map: the limit is {MAX_CELLS:,} cells")
    first_lines = list(islice(_rows(text), MAX_SIDE + 10))  # 10 more for a header.
    form, lines = split_cells(first_lines, symbols)
    rows = dict(lines)
    if not rows:
        raise WhenvError(f"the map is empty: use {form.legend}")
    if len(rows) > MAX_SIDE:
        raise WhenvError(f"the map has too many rows: the limit is {MAX_SIDE:,}")
    width = len(next(iter(rows.values())))
    check_size(width, len(rows))
    check_cells(form, rows, symbols)
    for number, row in rows.items():
        if len(row) != width:
            raise WhenvError(
                f"line {number} of the {form.name} has {len(row)} cells, but the first row has "
                f"{width}: fill the rows to one length with {form.mark('#') or form.mark('.')}"
            )
    return form, np.array([[form.cells[cell] for cell in row] for row in reversed(rows.values())])


def _ground_and_access(form: Format, symbols: Array) -> tuple[Array, list[Cell]]:
    # Our own format may have only access points. Other formats also need a slot.
    needed = {"A": "access point"} if form is OWN else {"o": "slot", "A": "access point"}
    if missing := [symbol for symbol in needed if symbol not in symbols]:
        raise WhenvError(
            f"the {form.name} has no {' and no '.join(map(needed.__getitem__, missing))}: "
            f"mark at least one cell with {' and one with '.join(map(form.mark, missing))}"
        )
    ground = np.select([symbols == symbol for symbol in _GROUND], list(_GROUND.values()))
    return ground, [(x, y) for y, x in np.argwhere(symbols == "A").tolist()]
