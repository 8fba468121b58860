"""The first rows of a table, and what a column's cells show it to be."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, filterfalse, islice, pairwise
from typing import Any

from whenv.core.errors import WhenvError
from whenv.logs.cells import NO_VALUE, PADDING, cell_text

Places = dict[str, list[int]]
"""The columns of each role. A time of day in a column of its own is the "clock"."""

SAMPLE = 1000  # How many rows the layout and the columns are judged by.

_WORD = r"[^\W\d]{3,12}"
DATE = re.compile(
    rf"""({_WORD}\.?,?\ )?
    ( (19|20)\d\d [-/.年년]\ ? \d\d? [-/.月월]\ ? \d\d?
    | [0-3]?\d (?P<mark>[-/.])\ ? [0-3]?\d (?P=mark)\ ? (19|20)?\d\d
    | [0-3]?\d [-/. ]{{1,2}} (de\ )? {_WORD} [-/., ]{{1,2}} (de\ )? (19|20)?\d\d
    | {_WORD}\.?\ [0-3]?\d (st|nd|rd|th)? ,?\ (\d\d:\d\d|(19|20)\d\d)
    | (19|20)\d\d (0[1-9]|1[0-2]) [0-3]\d (\d{{4}}|\d{{6}})?
    ) (?!\d)""",
    re.VERBOSE,
)
CLOCK = re.compile(r"[0-2]?\d:[0-5]\d(?!\d)")
NUMBER = re.compile(r"[-+\u2212(]?\d[\d.,' ]{0,30}([eE][-+]\d\d?)?[-)]?$")
CODE = re.compile(r"(?!\d+[.,]\d+$)(?=\w.*\d|\d)[^\s:]{1,40}$")  # no amount and no text
# Seconds or milliseconds since 1970, or a spreadsheet's days with their fractions.
EPOCH = re.compile(r"(1[2-9]\d{8}(\d{3})?([.,]\d+)?|4\d{4}[.,]\d{3,})$")
_WHOLE = re.compile(r"(\d{1,6})([.,]0+)?$")
_NO_VALUE = re.compile(NO_VALUE)


class Sample:
    """A table's column names, and the first cells of each, as text without padding.

    `fetch` gives the first values of a column by its index. They are read only when needed.
    """

    def __init__(self, names: Sequence[str], fetch: Callable[[int], Iterable[Any]]) -> None:
        self.names, self._fetch = names, fetch
        self._cells: dict[int, list[str]] = {}

    def __getitem__(self, at: int) -> list[str]:
        if at not in self._cells:
            self._cells[at] = list(self._texts(at))
        return self._cells[at]

    def _texts(self, at: int) -> Iterator[str]:
        try:
            for value in self._fetch(at):
                yield cell_text(value).strip(PADDING)
        except WhenvError:  # This is raised again if the column is used.
            yield "[...]"

    def without(self, taken: set[int]) -> "Sample":
        """The same sample, in which some columns have no name and so get no role by it."""
        names = ["" if at in taken else name for at, name in enumerate(self.names)]
        return Sample(names, self.__getitem__)

    def unused(self, places: Places) -> list[int]:
        """The columns without a role, among the first 500."""
        used = {at for columns in places.values() for at in columns}
        return [at for at in range(min(len(self.names), 500)) if at not in used]

    def values(self, at: int, count: int | None = 50) -> list[str]:
        """The first cells of a column that hold a value."""
        cells = self._cells.get(at) or self._texts(at)
        return list(islice(filterfalse(_NO_VALUE.match, cells), count))

    def mostly(self, at: int, pattern: re.Pattern[str]) -> bool:
        """Whether over 60% of a column's first values match, which allows for footers and typos."""
        cells = self.values(at)
        return sum(bool(pattern.match(cell)) for cell in cells) > 0.6 * len(cells)

    def determines(self, one: int, other: int, slack: float = 0) -> bool:
        """Whether rows that agree in one column agree in the other, but for a `slack` share."""
        rows = zip(self[one], self[other], strict=False)
        pairs = {(left.casefold(), right.casefold()) for left, right in rows if left and right}
        return len(pairs) <= (1 + slack) * len(dict(pairs))

    def line_counts(self, at: int, order: int | None) -> list[int]:
        """The lengths of the orders, if a column counts the lines of each: 1, 2, 3 or 10, 20, 30.

        Without a column of orders, a new one starts wherever the number does not rise.
        """
        if not self.mostly(at, _WHOLE):
            return []
        found = {row: _WHOLE.match(cell) for row, cell in enumerate(self[at])}
        rows = {row: int(number[1]) for row, number in found.items() if number}
        numbers = list(rows.values())
        orders: Iterable[object] = accumulate((a >= b for a, b in pairwise(numbers)), initial=0)
        if order is not None and len(self[order]) == len(self[at]) and self.values(order, 1):
            orders = [self[order][row] for row in rows]
        lines = defaultdict(list)
        for name, number in zip(orders, numbers, strict=False):
            lines[name].append(number)
        first = min(numbers, default=-1)
        if first not in (0, 1, 10, 100, 1000, 10_000):
            return []
        step = first or 1
        counted = list(range(first, first + step * len(numbers), step))
        regular = [len(each) for each in lines.values() if sorted(each) == counted[: len(each)]]
        # Cancelled lines leave gaps in the count. Allow for some only if the orders are known.
        return regular if sum(regular) >= len(numbers) * (1 if order is None else 0.75) else []
