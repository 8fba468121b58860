"""Which rows are returns."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from whenv.logs.cells import CellError, Texts, distinct, has_no_value, shown
from whenv.logs.options import NONE, option

# Only the sign matters, so 1,234 and 1.234 need no telling apart.
_QUANTITY = re.compile(
    r"""
    (?P<before>[-\u2212\u2013(]?) \+? \s*
    (?P<digits>[.,]?\d[\d.,'\u2019 ]*) (?:e[-+]?\d+)?
    (?P<after>[-\u2212]?) \s* (?:[^\W\d][\w./ ]*|×)? \)?
    """,
    re.VERBOSE | re.IGNORECASE,
)


def find_returns(column: Texts) -> NDArray[np.bool_]:
    """Which quantities are 0 or less. One that is not given is no return."""
    cells, values = distinct(column)
    returns = np.zeros(len(values), dtype=bool)
    texts = values.to_pylist()
    for at in np.flatnonzero(~has_no_value(values)).tolist():
        number = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", texts[at]))
        if number is None:
            raise CellError(
                int(np.argmax(cells == at)),
                f"{shown(texts[at])} is not a quantity: correct it, "
                f"or give another {option('quantity')} or {NONE!r}",
            )
        is_zero = not any(digit.isdecimal() and int(digit) for digit in number["digits"])
        returns[at] = is_zero or bool(number["before"] or number["after"])
    return returns[cells]
