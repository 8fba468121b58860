"""The suites on the clock: `timed` and `timed-retail`."""

import numpy as np

from whenv.benchmark.suites import Suite
from whenv.logs.retail import RETAIL, retail_log
from whenv.workloads import Replay

_ENVS = ("whenv/TimedFleet-v0",)
_HELD_OUT = 0.8  # The share of the retail log's requests that lies before the suite's days.


class _RetailDays(Suite):
    def stretches(self, workload: str) -> list[object]:
        """Whole days, evenly spaced among those that begin in the log's last fifth."""
        log = retail_log()
        assert log.times is not None
        dates = log.times.astype("datetime64[D]")
        days = np.unique(dates[dates > dates[int(_HELD_OUT * len(dates))]])
        chosen = days[np.arange(self.episodes) * len(days) // self.episodes]
        return [Replay(log.between(day, day), from_start=True) for day in chosen.tolist()]


SUITES = (
    Suite(
        "timed",
        _ENVS,
        ("zipf", "baskets"),
        episodes=10,
        requests=2000,
        sha256="9faab7f3865f22d86989d7fae12cda6a401c3eba96e5092af5f15d9a3976c4d0",
        variants={f"load {load}": {"load": load} for load in (0.5, 0.8, 1.0)},
    ),
    _RetailDays(
        "timed-retail",
        _ENVS,
        (RETAIL,),
        episodes=10,
        requests=10_000,  # More than any day has.
        sha256="c266a5bcb02ddc198677019e3d4d5ca4a2837661660d384562b11ba33662deb6",
        episode="a whole day",
    ),
)
