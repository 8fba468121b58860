"""What a fleet's operator would ask for: throughput, waits, and how robots spend their time."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.fleet.bound import fleet_bound
from whenv.fleet.policies.driving import Driving
from whenv.fleet.settings import FleetSettings
from whenv.fleet.simulation import FleetEpisode, FleetSimulation
from whenv.reports.measures import Figures, Measures, Table, column, counted

TICKS_AN_HOUR = 5400
"""A robot drives one cell in a tick: a metre, at 1.5 m/s."""
WAITS = {"wait_mean": "in window", "wait_p95": "its p95"}
"""The keys of the times in the window in a row of results, with their headings in a table."""
SHARES = ("share_empty", "share_loaded", "share_blocked", "share_at_rest")
"""The keys of the shares of the robots' time in a row of results."""

_NOTED_SHARE = 0.1
_NOTE = (
    f"An hour has {TICKS_AN_HOUR:,} ticks. Time in the window is in ticks, under a backlog that "
    "is always full, and so is not how long orders wait. Percentages are of the robots' time."
)


class FleetMeasures(Measures[FleetSettings, FleetSimulation, FleetEpisode]):
    unit, kept_if_stalled = "ticks", SHARES

    def bound(self, settings: FleetSettings, episode: FleetEpisode) -> float:
        return fleet_bound(settings, episode.where, episode.requests[: episode.length])

    def notes(self, settings: FleetSettings, episode: FleetEpisode) -> list[str]:
        """A long run of requests for one access point keeps the others out of the window."""
        points = episode.requests[: episode.length, 1]
        runs = np.diff(np.flatnonzero(np.diff(points, prepend=NONE, append=NONE)))
        share = runs[runs > settings.window].sum() / len(points)
        if share < _NOTED_SHARE or len(settings.floor.access) == 1 or settings.robots == 1:
            return []
        return [
            f"{share:.0%} of the requests are in orders of more lines than the window of "
            f"{settings.window} holds, the longest of {runs.max():,}. While one fills the window "
            "the other access points stand idle, which lowers the throughput: widen the window"
        ]

    def measure(self, simulation: FleetSimulation, policy: object) -> dict[str, Any]:
        """The shares of the robots' time, and the waits if any request was served."""
        # On `FleetMoves-v0` only the router knows whether a robot that waits is blocked or at rest.
        ticks = (policy if isinstance(policy, Driving) else simulation.state).time_spent[0]
        figures = time_shares(ticks)
        waits = simulation.waits(0)
        if len(waits := waits[waits >= 0]):
            figures["wait_mean"] = float(waits.mean())
            figures["wait_p95"] = float(np.quantile(waits, 0.95))
        return figures

    def average(self, figures: Sequence[Figures], cost_per_request: float) -> dict[str, Any]:
        means: dict[str, float | None] = {"requests_per_hour": TICKS_AN_HOUR / cost_per_request}
        for name in (*WAITS, *SHARES):
            known = [each[name] for each in figures if each.get(name) is not None]
            means[name] = fmean(known) if len(known) == len(figures) else None
        return means

    def tables(self, title: str, case: Figures, rows: Mapping[str, Figures]) -> list[Table]:
        columns = {
            "policy": list(rows),
            "req/hour": column(rows, "requests_per_hour", ",.0f"),
            **{heading: column(rows, key, ",.0f") for key, heading in WAITS.items()},
            **share_columns(rows),
        }
        return [Table(title, fleet_facts(case), columns, _NOTE)]


def time_shares(ticks: Array) -> dict[str, float]:
    """The `SHARES`, from one lane's `time_spent`."""
    return dict(zip(SHARES, (ticks / ticks.sum()).tolist(), strict=True))


def share_columns(rows: Mapping[str, Figures]) -> dict[str, list[str]]:
    return {
        key.removeprefix("share_").replace("_", " "): column(rows, key, ".1%") for key in SHARES
    }


def fleet_facts(case: Figures) -> str:
    timing = "window {window}, turn {turn}, lift {lift}, pick {pick}".format(**case)
    return f"{counted(case['robots'], 'robot')}, {timing}"


MEASURES = FleetMeasures()
