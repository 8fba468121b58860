"""What a kind of env adds to a benchmark: its lower bound, its units, and figures of its own."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Generic, NamedTuple

from whenv.core.registry import family_of, load
from whenv.core.settings import SettingsT
from whenv.core.simulation import EpisodeT, SimulationT

Figures = Mapping[str, Any]
"""Values that JSON can hold, by the keys that they have in a row of results."""


class Table(NamedTuple):
    """All of it is plain text. The first column holds names, and the others figures."""

    title: str
    facts: str
    columns: dict[str, list[str]]
    note: str = ""

    @property
    def caption(self) -> str:
        return f"{self.title}: {self.facts}"

    @property
    def lines(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns.values(), strict=True))


class Measures(ABC, Generic[SettingsT, SimulationT, EpisodeT]):
    unit = "cost"
    """What the cost is counted in, as in the heading "cost/request"."""
    yardstick: str | None = None
    """The reference's title, if rows keep their ratio to it under `vs_block_lru` whatever a run's
    own `reference` is. Otherwise the kind's reference is a run's `reference` by default."""
    kept_if_stalled: tuple[str, ...] = ()
    """Those of `average`'s figures that stay true, and are kept, where an episode has stalled."""

    @abstractmethod
    def bound(self, settings: SettingsT, episode: EpisodeT) -> float:
        """A total cost that no policy beats on this episode."""

    def notes(self, settings: SettingsT, episode: EpisodeT) -> list[str]:
        """What in a drawn episode would surprise someone who reads the results."""
        return []

    def measure(self, simulation: SimulationT, policy: object) -> dict[str, Any]:
        """Further figures of the episode that the policy has just ended in lane 0."""
        return {}

    def average(self, figures: Sequence[Figures], cost_per_request: float) -> dict[str, Any]:
        """A row's further figures, from those of its episodes or of the rows that it pools."""
        return {}

    def tables(self, title: str, case: Figures, rows: Mapping[str, Figures]) -> list[Table]:
        """Tables of those figures. `case` is from `Settings.describe`, and `rows` are by label."""
        return []


def measures_of(env: str) -> Measures:
    measures: Measures = load(family_of(env).measures)
    return measures


def counted(count: int, word: str, plural: str = "s") -> str:
    return f"{count:,} {word}{plural * (count != 1)}"


def column(rows: Mapping[str, Figures], key: str, form: str) -> list[str]:
    """One figure of each row in the format `form`, with a dash where a row has none."""
    return ["-" if row.get(key) is None else format(row[key], form) for row in rows.values()]
