"""The formats of maps, our own and other tools': how to know each, and what its cells stand for."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from whenv.core.errors import WhenvError
from whenv.core.limits import MAX_CELLS, MAX_SIDE

_MEANINGS = {"o": "slot", "A": "access point", ".": "corridor", "#": "wall"}
_ONE_WAY = {"I": "way in", "O": "way out"}


class Format(NamedTuple):
    """A map format: its name in messages, and our symbol for each of its cells."""

    name: str
    cells: dict[str, str]

    def mark(self, symbol: str) -> str:
        """How this format writes one of our symbols, as in "x (slot)"; empty if it cannot."""
        cell = next((cell for cell, own in self.cells.items() if own == symbol), None)
        return f"{cell} ({(_MEANINGS | _ONE_WAY)[symbol]})" if cell else ""

    @property
    def legend(self) -> str:
        *marks, last = filter(None, map(self.mark, _MEANINGS | _ONE_WAY))
        return f"{', '.join(marks)} and {last}"


class Symbols(NamedTuple):
    """What the cells stand for in the two formats that can tell ways in from ways out."""

    own: Format
    slapstack: Format


OWN = Format("map", {symbol: symbol for symbol in _MEANINGS})
# The League of Robot Runners adds E, and uses MovingAI's S for the places that robots serve.
_OCTILE = Format("MovingAI map", dict(zip("SE.G@OTW", "oA..####", strict=True)))
_RWARE = Format("RWARE map", dict(zip("xg.XG", "oA.oA", strict=True)))
# -3 is an inbound dock and -4 an outbound one. Only picks are played, so -3 is corridor.
_SLAPSTACK = Format(
    "slapstack map", {"0": "o", "-4": "A", "-2": ".", "-3": ".", "-5": ".", "-1": "#"}
)
PLAIN = Symbols(OWN, _SLAPSTACK)

_OCTILE_HEADER = re.compile(r"(?i)(type|height|width)\s+(\w{1,9})|map")
_NUMBERS = re.compile(r'"?[-\u2212]?\d[\d.eE+]{0,30}+"?\s*+[,;|]?\s*+"?[-\u2212]?\d')
_MINUS = "\u2212"
_SEPARATOR = re.compile(r"\s*+[,;|]\s*+|\s++")

Lines = list[tuple[int, str]]
Rows = Mapping[int, Sequence[str]]


def check_cells(form: Format, rows: Rows, symbols: Symbols) -> None:
    """Refuse cells that `form` lacks. One or two are reported as typos, more as another format."""
    strays = Counter(cell for row in rows.values() for cell in row if cell not in form.cells)
    if not strays:
        return
    stray = next(iter(strays))
    number, row = next((number, row) for number, row in rows.items() if stray in row)
    cell = f"{stray[:20]!r} as its cell {row.index(stray) + 1}"
    if form is _OCTILE or strays.total() <= 2:  # A header leaves no doubt about the format.
        raise WhenvError(f"line {number} of the {form.name} has {cell}: use {form.legend}")
    raise WhenvError(
        f"the map is in no format that whenv reads (line {number} has {cell}). Write it as "
        f"whenv's own, with {symbols.own.legend}; as a MovingAI map, under a 'type octile' "
        f"header, with {_OCTILE.legend}; as an RWARE map, with {_RWARE.legend}; or as "
        f"slapstack's CSV, with {symbols.slapstack.legend}"
    )


def split_cells(
    lines: Lines, symbols: Symbols
) -> tuple[Format, Iterator[tuple[int, Sequence[str]]]]:
    """The format of a map's numbered lines, and the cells of those that are rows."""
    if lines and _OCTILE_HEADER.fullmatch(lines[0][1]):
        return _OCTILE, iter(_below_header(lines))
    if lines and re.fullmatch("(?i)sep=.", lines[0][1]):
        lines = lines[1:]
    # Other formats have lines of numbers too, but only as a header above their rows.
    numeric = [bool(_NUMBERS.match(line)) for _, line in lines if line.strip(',;|" \t')]
    if any(numeric) and (numeric[-1] or sum(numeric) >= len(numeric) / 2):
        return symbols.slapstack, _numbers(lines)
    text = "".join(line for _, line in lines)
    if re.search("[xgXG]", text) and not re.search("[oA#]", text):
        return _RWARE, ((number, line.replace(" ", "")) for number, line in lines)
    return symbols.own, iter(lines)


def _below_header(lines: Lines) -> Lines:
    """The rows of a MovingAI map, if they have the size that its header states."""
    stated, rows = {}, list(lines)
    while rows and (field := _OCTILE_HEADER.fullmatch(rows[0][1])):
        stated[(field[1] or "").lower()] = field[2]
        del rows[0]
    for side, size in (("height", len(rows)), ("width", len(rows[0][1]) if rows else 0)):
        if size <= MAX_SIDE and stated.get(side, str(size)).lstrip("0") != str(size).lstrip("0"):
            raise WhenvError(
                f"the MovingAI map states a {side} of {stated[side]} but has {size}: "
                "correct its header or its rows"
            )
    return rows


def _numbers(lines: Lines) -> Iterator[tuple[int, list[str]]]:
    total = 0
    for number, line in lines:
        cells = _SEPARATOR.split(line.replace('"', "").rstrip(",;| \t"), MAX_SIDE)
        if (total := total + len(cells)) > MAX_CELLS:
            raise WhenvError(f"the map is too large: the limit is {MAX_CELLS:,} cells")
        if any(cells):
            plain = {cell: _plain_number(cell) for cell in set(cells)}
            yield number, [plain[cell] for cell in cells]


def _plain_number(cell: str) -> str:
    """A number in its shortest form: -1 for the -1.0 or -1.000e+00 of NumPy and spreadsheets."""
    try:
        return f"{float(cell.replace(_MINUS, '-')):.15g}"
    except ValueError:
        return cell
