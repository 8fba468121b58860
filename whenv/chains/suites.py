"""The suites of chains: `standard` and `retail`."""

from whenv.benchmark.suites import Suite
from whenv.core.registry import DEFAULT_IDS
from whenv.logs.retail import RETAIL, retail_log
from whenv.workloads import Replay
from whenv.workloads.specs import SUITE_WORKLOADS

_STRETCHES = 25


class _RetailSuite(Suite):
    def stretches(self, workload: str) -> list[object]:
        """The log is cut into equal stretches, and the episodes play the last of them."""
        log, last = retail_log(), range(_STRETCHES - self.episodes, _STRETCHES)
        return [Replay(log, (k / _STRETCHES, (k + 1) / _STRETCHES), from_start=True) for k in last]


SUITES = (
    Suite(
        "standard",
        DEFAULT_IDS,
        SUITE_WORKLOADS,
        episodes=10,
        requests=2000,
        sha256="0789adccc94e8347bf056501940720d967ad54825fb5aaecf05ad855fd8600bd",
    ),
    _RetailSuite(
        "retail",
        DEFAULT_IDS,
        (RETAIL,),
        episodes=5,
        requests=1750,
        sha256="9dc1bfef54f32a38aee7887d77771483120735d662bb00bf262d45ddf259e1ef",
    ),
)
