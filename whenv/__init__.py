"""The self-organizing warehouse of Dasler and Mount, for Gymnasium.

Importing this package registers the env ids, such as `whenv/AtticSwap-v0`.
"""

from importlib import import_module as _import_module
from importlib.metadata import version as _version
from typing import TYPE_CHECKING

from whenv import workloads, wrappers
from whenv.core.errors import UnsuitableFloorError, WhenvError
from whenv.core.registry import register_built_in as _register
from whenv.core.types import Observation
from whenv.floors.floor import Floor
from whenv.logs import Flow, OrderLog, read_flow, read_log
from whenv.policies.protocols import Planner, Policy

if TYPE_CHECKING:
    from whenv.benchmark.report import report
    from whenv.benchmark.run import bench
    from whenv.bounds import lower_bound, optimum
    from whenv.envs.arguments import EnvArguments
    from whenv.fleet.parallel import parallel_env
    from whenv.playback.video import watch
    from whenv.policies.make import make_policy
    from whenv.results.folder import load_results
    from whenv.results.results import Results
    from whenv.stacks.floors.floor import StackFloor

__all__ = [
    "EnvArguments",
    "Floor",
    "Flow",
    "Observation",
    "OrderLog",
    "Planner",
    "Policy",
    "Results",
    "StackFloor",
    "UnsuitableFloorError",
    "WhenvError",
    "bench",
    "load_results",
    "lower_bound",
    "make_policy",
    "optimum",
    "parallel_env",
    "read_flow",
    "read_log",
    "report",
    "watch",
    "workloads",
    "wrappers",
]
__version__ = _version("whenv")

_HOMES = {
    "EnvArguments": "envs.arguments",
    "Results": "results.results",
    "StackFloor": "stacks.floors.floor",
    "bench": "benchmark.run",
    "load_results": "results.folder",
    "lower_bound": "bounds",
    "make_policy": "policies.make",
    "optimum": "bounds",
    "parallel_env": "fleet.parallel",
    "report": "benchmark.report",
    "watch": "playback.video",
}
"""These load on first use, since a process that only steps an env needs none of them."""


def _load(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # Type checkers would take any misspelt name for one of these.
    __getattr__ = _load

_register()
