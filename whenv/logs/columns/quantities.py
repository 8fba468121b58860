"""Which rows are picks, by the signs of their quantities."""

import re
import unicodedata

import numpy as np

from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.logs import cells
from whenv.logs.cells import CellError, Texts, matches, shown
from whenv.logs.options import NONE, option

# Only the sign matters, so 1,234 and 1.234 need no telling apart.
QUANTITY = re.compile(
    r"""(?P<before>[-\u2212\u2013(]?) \+? \s* (?P<digits>[.,]?\d[\d.,'\u2019 ]*+)
    (?P<exponent>e[-+]?\d+)? (?P<after>[-\u2212]?) \s* (?:[^\W\d][\w./ ]*|×)? \)?""",
    re.VERBOSE | re.IGNORECASE,
)


def read_signs(quantities: Texts) -> Array:
    """1, 0 or -1 for each quantity, or NaN if it is not given."""
    codes, values = cells.distinct(quantities)
    signs, texts = np.full(len(values), np.nan, np.float32), values.to_pylist()
    for at in np.flatnonzero(~matches(values, cells.NO_VALUE)).tolist():
        number = QUANTITY.fullmatch(unicodedata.normalize("NFKC", texts[at]))
        if number is None:
            problem = f"is not a quantity: correct it, or give another {option('quantity')}"
            raise CellError(quantities, np.argmax(codes == at), f"{problem} or {NONE!r}")
        size = any(digit.isdecimal() and int(digit) for digit in number["digits"])
        signs[at] = -size if number["before"] or number["after"] else size
    return signs[codes]


def guess_picks(signs: Array, column: str, notes: list[str]) -> str:
    """The sign of the picks. An order log counts them as positive, a stock ledger as negative."""
    negative, positive = int((signs < 0).sum()), int((signs > 0).sum())
    share = f"{negative:,} of {len(signs):,} quantities in {shown(column)} are negative"
    ledger = f"if this is a stock ledger and they are the picks, give {option('picks', 'negative')}"
    blank = int(np.isnan(signs).sum())
    if negative > blank and not positive:
        notes.append(f"{share} and none is positive, so they were read as a ledger's picks")
        return "negative"
    if negative > positive + blank:
        raise WhenvError(
            f"{share}: {ledger}; if they are returns, give {option('picks', 'positive')}; "
            f"or play every row with {option('picks', 'all')}"
        )
    if negative > len(signs) / 10:
        notes.append(f"{share}, and were skipped as returns: {ledger}")
    return "positive"
