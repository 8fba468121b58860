"""What a fleet's operator would ask for: throughput, waits, and how robots spend their time."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from whenv.fleet.env import FleetEnv
from whenv.fleet.policies.driving import Driving
from whenv.reports.rows import SHARES, TICKS_AN_HOUR, WAITS


def measure(env: FleetEnv, policy: Any) -> dict[str, float]:
    """Of the episode that has just ended. It has no waits if it served nothing."""
    # On `FleetMoves-v0` only the router knows whether a robot that waits is blocked or at rest.
    ticks = policy.time_spent[0] if isinstance(policy, Driving) else [*env.time_spent.values()]
    figures = dict(zip(SHARES, np.divide(ticks, np.sum(ticks)).tolist(), strict=True))
    if len(waits := env.waits[env.waits >= 0]):
        figures |= zip(WAITS, (float(waits.mean()), float(np.quantile(waits, 0.95))), strict=True)
    return figures


def averaged(figures: Sequence[Mapping[str, Any]], ticks_per_request: float) -> Any:
    """A row's keys, from those of its episodes."""
    means: dict[str, float | None] = {"requests_per_hour": TICKS_AN_HOUR / ticks_per_request}
    for name in (*WAITS, *SHARES):
        values: list[Any] = [each.get(name) for each in figures]
        means[name] = None if None in values else fmean(values)
    return means
