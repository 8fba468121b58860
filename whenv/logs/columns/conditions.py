"""The option `where`: which rows to keep, by the values in their columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from whenv.core.types import Array
from whenv.logs import cells
from whenv.logs.cells import PADDING, Texts, listed, shown
from whenv.logs.columns.names import find_column
from whenv.logs.options import Options, option


@dataclass
class Condition:
    """A column that `where` names, the values that it asks for, and which of them were found."""

    at: int
    name: str
    values: list[str]
    met: set[str] = field(default_factory=set)
    examples: list[str] = field(default_factory=list)

    def holds(self, column: Texts) -> Array:
        codes, found = cells.distinct(column)
        found = pc.utf8_trim(found, PADDING)
        self.examples = list(dict.fromkeys([*self.examples, *found[:20].to_pylist()]))[:20]
        wanted = _plain(cells.from_strings(self.values))
        found = _plain(found)
        self.met |= set(np.compress(pc.is_in(wanted, found), self.values).tolist())
        return np.asarray(pc.is_in(found, wanted), dtype=bool)[codes]


def _plain(values: Texts) -> Texts:
    """Values as they are compared: 101.0 is 101, and case and full-width forms do not count."""
    narrow = pc.utf8_normalize(values, "NFKC")
    return cells.folded(pc.replace_substring_regex(narrow, r"^(-?\d+)[.,]0{1,2}$", r"\1"))


def conditions_of(names: Sequence[str], options: Options) -> list[Condition]:
    """One condition for each column, however often and in whichever way it was named."""
    wanted: dict[int, list[str]] = {}
    for name, values in (options.where or {}).items():
        wanted.setdefault(find_column(names, "where", name), []).extend(wanted_texts(values))
    return [Condition(at, names[at], values) for at, values in wanted.items()]


def wanted_texts(values: Sequence[object]) -> list[str]:
    return [cells.cell_text(value).strip(PADDING) for value in values]


def unmet_values(conditions: list[Condition], keyword: str = "where") -> list[str]:
    """A message for each wanted value that no row of any file has."""
    met = {value for condition in conditions for value in condition.met}
    messages = {
        value: f"no row has {shown(value)} in {shown(condition.name)}: "
        f"check {option(keyword)} against its values, such as {listed(condition.examples)}"
        for condition in conditions
        for value in condition.values
        if value not in met and condition.examples
    }
    return list(messages.values())
