"""How long requests and orders wait, over the whole episode and by the hour, and who is busy."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from whenv.core.types import Array
from whenv.fleet.measures import SHARES, fleet_facts, share_columns, time_shares
from whenv.fleet.timed.bound import wait_bound
from whenv.fleet.timed.settings import TimedSettings
from whenv.fleet.timed.simulation import TimedEpisode, TimedSimulation
from whenv.reports.measures import Figures, Measures, Table

WAITS = {
    "wait_mean": "request",
    "wait_p95": "request p95",
    "order_wait_mean": "order",
    "order_wait_p95": "order p95",
}
"""A row's keys, in ticks, with their headings. Each entry of `wait_by_hour` has them too."""
_HOURS = 24
_NOTE = (
    "On the clock, ticks/request is the mean wait. An order waits until its last request is "
    "served, and p95 is the wait that 95% stay within. Busy times are shares of the whole clock."
)


class TimedMeasures(Measures[TimedSettings, TimedSimulation, TimedEpisode]):
    unit, kept_if_stalled = "ticks", (*SHARES, "access_busy")

    def bound(self, settings: TimedSettings, episode: TimedEpisode) -> float:
        return wait_bound(settings, episode.where, episode.requests, episode.arrivals)

    def measure(self, simulation: TimedSimulation, policy: object) -> dict[str, Any]:
        """What a stalled episode left unserved has no wait, and is left out."""
        waits, order_waits = simulation.waits(0), simulation.order_waits(0)
        # The small number keeps a time on the hour from being rounded into the hour before.
        days = simulation.state.queues.day_times[0, : len(waits)]
        hours = (days * _HOURS + 1e-9).astype(int) % _HOURS
        order_hours = hours[np.unique(simulation.orders(0), return_index=True)[1]]
        by_hour = [
            {"hour": hour, **_summary(waits[hours == hour], order_waits[order_hours == hour])}
            for hour in np.unique(hours).tolist()
        ]
        points = simulation.instance(0).requests[waits >= 0, 1]
        picks = np.bincount(points, minlength=len(simulation.floor.access))
        busy = picks * simulation.settings.pick / simulation.state.progress["tick"][0]
        summary = _summary(waits, order_waits)
        return {
            **{name: summary[name] for name in WAITS},
            "wait_by_hour": by_hour,
            "access_busy": busy.tolist(),
            **time_shares(simulation.fleet.time_spent[0]),
        }

    def average(self, figures: Sequence[Figures], cost_per_request: float) -> dict[str, Any]:
        hours: dict[int, list[Figures]] = {}
        for each in figures:
            for entry in each["wait_by_hour"]:
                hours.setdefault(entry["hour"], []).append(entry)
        return {
            **{name: _mean(figures, name) for name in WAITS},
            "wait_by_hour": [_pooled(hours[hour], len(figures)) for hour in sorted(hours)],
            "access_busy": np.mean([each["access_busy"] for each in figures], axis=0).tolist(),
            **{name: _mean(figures, name) for name in SHARES},
        }

    def tables(self, title: str, case: Figures, rows: Mapping[str, Figures]) -> list[Table]:
        clock = _Clock(
            case["tick_seconds"], max(row.get("wait_mean") or 0 for row in rows.values())
        )
        waits = {
            heading: [clock.time(row.get(key)) for row in rows.values()]
            for key, heading in WAITS.items()
        }
        access = [" ".join(f"{each:.0%}" for each in row["access_busy"]) for row in rows.values()]
        busy = {"policy": list(rows), **share_columns(rows), "access points": access}
        timing = [f"{name} {case[name]:g}" for name in ("load", "growth") if name in case]
        facts = ", ".join([f"waits in {clock.unit}", *timing, f"a tick is {clock.tick:.3g} s"])
        tables = [
            Table(title, facts, {"policy": list(rows), **waits}, _NOTE),
            Table(title, f"how busy, with {fleet_facts(case)}", busy),
        ]
        if "load" not in case:  # The hours of synthetic demand are only parts of its period.
            tables += [_by_hour(title, rows, clock, what) for what in ("request", "order")]
        return tables


class _Clock:
    """Writes ticks as seconds or, where the `usual` wait is a minute or more, as minutes."""

    def __init__(self, tick: float, usual: float) -> None:
        self.tick = tick
        self.unit, self._seconds = ("minutes", 60) if usual * tick >= 60 else ("seconds", 1)

    def time(self, ticks: float | None) -> str:
        return "-" if ticks is None else f"{ticks * self.tick / self._seconds:,.1f}"


def _by_hour(title: str, rows: Mapping[str, Figures], clock: _Clock, what: str) -> Table:
    key = "wait" if what == "request" else "order_wait"
    by_policy = {  # A row that has stalled has no hours.
        name: {entry["hour"]: entry for entry in row.get("wait_by_hour") or ()}
        for name, row in rows.items()
    }
    hours = max(by_policy.values(), key=len)
    columns = {
        "hour of arrival": [f"{hour:02}:00" for hour in hours],
        f"{what}s": [f"{entry[f'{what}s']:,.0f}" for entry in hours.values()],
    }
    for name, own in by_policy.items():
        pairs = [[own.get(hour, {}).get(f"{key}_{k}") for k in ("mean", "p95")] for hour in hours]
        columns[name] = [
            "-" if mean is None else f"{clock.time(mean)} ({clock.time(p95)})"
            for mean, p95 in pairs
        ]
    return Table(title, f"{what}s' mean wait (and p95) in {clock.unit}, by the hour", columns)


def _summary(waits: Array, order_waits: Array) -> dict[str, Any]:
    """The counts and the `WAITS` of the requests and orders that are served."""
    summary: dict[str, Any] = {}
    for counted, key, ticks in (("requests", "wait", waits), ("orders", "order_wait", order_waits)):
        summary[counted] = count = len(served := ticks[ticks >= 0])
        summary[f"{key}_mean"] = float(served.mean()) if count else None
        summary[f"{key}_p95"] = float(np.quantile(served, 0.95)) if count else None
    return summary


def _mean(figures: Sequence[Figures], name: str) -> float | None:
    known = [each[name] for each in figures if each[name] is not None]
    return fmean(known) if len(known) == len(figures) else None


def _pooled(entries: Sequence[Figures], episodes: int) -> dict[str, Any]:
    """One hour of several episodes. Each counts as much as it served in that hour."""
    pooled = {"hour": entries[0]["hour"]}
    for counted, key in (("requests", "wait"), ("orders", "order_wait")):
        known = [entry for entry in entries if entry[counted]]
        weights = [entry[counted] for entry in known]
        pooled[counted] = sum(weights) / episodes
        for name in (f"{key}_mean", f"{key}_p95"):
            pooled[name] = fmean([entry[name] for entry in known], weights) if known else None
    return pooled


MEASURES = TimedMeasures()
