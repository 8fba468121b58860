"""Turning what a user gives as `workload` into a workload, and drawing its requests."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from whenv.core.errors import WhenvError, is_bare_name, unknown_name
from whenv.core.types import Array
from whenv.logs import OrderLog, read_log
from whenv.logs.retail import RETAIL, retail_log
from whenv.workloads.replay import Replay
from whenv.workloads.synthetic import Baskets, Drift, Phases, Scan, Uniform, Zipf

Workload = Callable[[Generator, int, int, int], Array]
"""From a generator and the numbers of boxes, access points and requests, to `[request, 2]`."""
WorkloadSpec = str | os.PathLike[str] | Workload | OrderLog


@dataclass(frozen=True)
class Mix:
    """Another workload in each episode, drawn by the seed.

    Args:
        workloads: A list of what an env's `workload` takes.

    Example:
        >>> env = gym.make("whenv/AtticSwap-v0", workload=Mix(["zipf", "scan"]))
    """

    workloads: tuple[Any, ...]

    def __post_init__(self) -> None:
        if not isinstance(self.workloads, list | tuple) or not self.workloads:
            raise WhenvError('Mix takes a list of workloads, such as Mix(["zipf", "scan"])')
        object.__setattr__(self, "workloads", tuple(map(as_workload, self.workloads)))

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        chosen = self.workloads[rng.integers(len(self.workloads))]
        return draw_requests(chosen, rng, boxes, access_points, count)


NAMED: dict[str, Callable[[], Workload]] = {
    kind.__name__.lower(): kind for kind in (Uniform, Zipf, Drift, Phases, Scan, Baskets)
}
SUITE_WORKLOADS = ("zipf", "drift", "phases", "baskets")
"""The synthetic workloads of the released suites."""


def as_workload(spec: Any, **log_options: Any) -> Workload:
    """The workload for a name, a callable, an `OrderLog`, or whatever `read_log` takes."""
    if isinstance(spec, str) and spec in NAMED:
        return NAMED[spec]()
    if isinstance(spec, type):
        raise WhenvError(f"workload={spec.__name__} is a class: give an instance of it")
    if callable(spec):
        workload: Workload = spec
        return workload
    if isinstance(spec, OrderLog) or (is_bare_name(spec) and spec == RETAIL):
        log = spec if isinstance(spec, OrderLog) else retail_log()
        return Replay(log.between(log_options.get("start"), log_options.get("end")))
    if is_bare_name(spec) or not isinstance(spec, os.PathLike | Iterable):
        raise unknown_name("workload", spec, [*NAMED, RETAIL], "give the path of an order log")
    return Replay(read_log(spec, **log_options))


def draw_requests(
    workload: Workload, rng: Generator, boxes: int, access_points: int, count: int
) -> Array:
    """Call a workload, and check that it returned enough."""
    returned = workload(rng, boxes, access_points, count)
    try:
        requests = np.asarray(returned)
    except ValueError:  # Rows of different lengths.
        requests = np.asarray(returned, object)
    if requests.shape != (count, 2) and not isinstance(workload, Replay | Mix):
        raise WhenvError(
            f"the workload returned an array of shape {requests.shape}: "
            f"it must return ({count}, 2), a box and an access point for each request"
        )
    return requests
