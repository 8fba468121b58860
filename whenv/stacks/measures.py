"""What a benchmark of stacks reports beside the cost: relocations and overflows."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from whenv.reports.measures import Figures, Measures, Table, column, counted
from whenv.stacks.bounds import lower_bound
from whenv.stacks.episodes import StackEpisode
from whenv.stacks.settings import StackSettings
from whenv.stacks.simulation import StackSimulation

COUNTS = {"relocations_per_request": "relocations", "overflows_per_request": "overflows"}
"""A row's keys, with the counts that they are worked out from."""


class StackMeasures(Measures[StackSettings, StackSimulation, StackEpisode]):
    def bound(self, settings: StackSettings, episode: StackEpisode) -> float:
        stock, requests, lots, _ = episode.instance
        prices = {"lift": settings.lift, "travel": settings.travel}
        return lower_bound(settings.floor, stock, requests, lots, **prices)

    def measure(self, simulation: StackSimulation, policy: object) -> dict[str, Any]:
        progress = simulation.state.progress[0]
        return {key: float(progress[name] / progress["served"]) for key, name in COUNTS.items()}

    def average(self, figures: Sequence[Figures], cost_per_request: float) -> dict[str, Any]:
        return {key: fmean(each[key] for each in figures) for key in COUNTS}

    def tables(self, title: str, case: Figures, rows: Mapping[str, Figures]) -> list[Table]:
        facts = (
            f"{counted(case['stacks'], 'stack')} reached from the {case['reach']}, "
            f"{counted(case['places'], 'place')}, lift {case['lift']:g}, travel {case['travel']:g}"
        )
        columns = {f"{name}/request": column(rows, key, ".3f") for key, name in COUNTS.items()}
        return [Table(title, facts, {"policy": list(rows), **columns})]


MEASURES = StackMeasures()
