"""Floors as text, top row first: `o` slot, `A` access point, `.` corridor, `#` wall."""

import codecs
import os
import re
from pathlib import Path

import numpy as np

from whenv.errors import MissingFileError, WhenvError
from whenv.limits import MAX_CELLS, MAX_SIDE
from whenv.rules.tables import CORRIDOR, EMPTY, WALL
from whenv.types import Array, Cell

_GROUND = {"o": EMPTY, "A": EMPTY, ".": CORRIDOR, "#": WALL}
_LEGEND = "use o (slot), A (access point), . (corridor) and # (wall)"
_MAX_BYTES = 16 * MAX_CELLS  # Room for wide encodings, line ends and indentation.


def check_size(width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE or width * height > MAX_CELLS:
        raise WhenvError(
            f"a {width}x{height} floor is too large: "
            f"the limit is {MAX_SIDE:,} cells a side and {MAX_CELLS:,} in all"
        )


def read_map(source: str | os.PathLike[str]) -> tuple[Array, list[Cell]]:
    """The ground `[y, x]` and the access points of a map, given as text or as a path."""
    if isinstance(source, str) and ("\n" in source or not source.strip("oA.# \t\r")):
        return _parse(source)
    try:
        return _parse(_read_text(Path(source)))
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
    for mark in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE):
        if data.startswith(mark):
            wide = data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE))
            return data.decode("utf-32" if wide else "utf-16", errors="replace")
    # A map is ASCII, which UTF-16 without a mark only pads with zero bytes.
    return data.replace(b"\0", b"").decode(errors="replace")


def _parse(text: str) -> tuple[Array, list[Cell]]:
    if len(text) > _MAX_BYTES:
        raise WhenvError(f"the text is too large for a map: the limit is {MAX_CELLS:,} cells")
    lines = enumerate(text.strip("\ufeff\x1a").splitlines(), 1)
    rows = {number: line.strip() for number, line in lines if line.strip()}
    if not rows:
        raise WhenvError(f"the map is empty: {_LEGEND}")
    width = len(next(iter(rows.values())))
    check_size(width, len(rows))
    for number, row in rows.items():
        if stray := re.search(r"[^oA.#]", row):
            raise WhenvError(
                f"line {number} of the map has {stray[0]!r} in column {stray.start() + 1}: {_LEGEND}"
            )
        if len(row) != width:
            raise WhenvError(
                f"line {number} of the map has {len(row)} cells, but the first row has {width}: "
                "fill the rows to one length with # (wall)"
            )
    symbols = np.array([list(row) for row in reversed(rows.values())])
    ground = np.select([symbols == symbol for symbol in _GROUND], list(_GROUND.values()))
    access = [(x, y) for y, x in np.argwhere(symbols == "A").tolist()]
    if not access:
        raise WhenvError("the map has no access point: mark at least one cell with A")
    return ground, access
