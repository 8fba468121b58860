"""Quantities as exact numbers. An order log needs only their signs, and a flow their sizes."""

import re
import unicodedata
from decimal import Decimal, InvalidOperation

import numpy as np

from whenv.core.types import Array
from whenv.logs import cells
from whenv.logs.cells import CellError, Texts, matches, shown
from whenv.logs.columns.quantities import QUANTITY

UNIT = 10**6
"""Amounts are whole millionths, so that sums of fractions come out exact."""

_LARGEST = 10**12
_UNSURE = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,200 may be over a thousand, or a little over 1.


def read_amounts(column: Texts, is_european: bool, notes: list[str]) -> Array:
    """Each cell in millionths, and 0 where it is empty.

    `is_european` says whether a comma is the decimal mark, unless the cells show which is.
    """
    codes, values = cells.distinct(column)
    texts, found = values.to_pylist(), {}
    for at in np.flatnonzero(~matches(values, cells.NO_VALUE)).tolist():
        if (number := QUANTITY.fullmatch(unicodedata.normalize("NFKC", texts[at]))) is None:
            raise CellError(column, np.argmax(codes == at), "is not a number: correct it")
        found[at] = number
    digits = {at: re.sub("['\u2019 ]", "", number["digits"]) for at, number in found.items()}
    mark = _decimal_mark(list(digits.values()), is_european, notes)
    amounts = np.zeros(len(texts), np.int64)
    for at, number in found.items():
        whole, _, fraction = digits[at].partition(mark)
        whole = re.sub(r"[.,](?=\d\d\d|\d\d,)", "", whole)
        try:
            amount = Decimal(f"{whole}.{fraction}{number['exponent'] or ''}")
        except InvalidOperation:
            problem = f"is not a number with {mark!r} before its decimals, as others are"
            raise CellError(column, np.argmax(codes == at), f"{problem}: correct it") from None
        if amount > _LARGEST:
            raise CellError(column, np.argmax(codes == at), f"is over {_LARGEST:,}: correct it")
        amounts[at] = round(amount * UNIT) * (-1 if number["before"] or number["after"] else 1)
    return amounts[codes]


def _decimal_mark(numbers: list[str], is_european: bool, notes: list[str]) -> str:
    marked = [number for number in numbers if re.search("[.,]", number)]
    for number in marked:
        if not _UNSURE.fullmatch(number):
            last = number[max(map(number.rfind, ".,"))]
            return last if number.count(last) == 1 else ".,".replace(last, "")
    mark = "," if is_european else "."
    if marked:
        if len(marked) == len(set(numbers) - {"0"}) > 1 and all(n.endswith("000") for n in marked):
            return marked[0][-4]  # Every number has three decimals, as some systems print them.
        meaning = "has decimals" if mark in marked[0] else "is over a thousand"
        notes.append(f"{shown(marked[0])} {meaning}, it was assumed: if not, write it another way")
    return mark
