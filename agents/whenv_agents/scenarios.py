"""What an agent is trained on: a scenario for each env and workload."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from whenv.core.registry import IDS, ids_of, load
from whenv.envs.arguments import settings_of_id
from whenv.envs.vector import NativeVectorEnv
from whenv.fleet.family import FLEET
from whenv.floors.floor import DEFAULT_SIZES
from whenv.workloads import Mix, Replay, Workload
from whenv_agents.demand import Varied

FLEET_IDS = ids_of(FLEET)
TRAINED_SHARE = 0.7
"""Of a log. The rest is only for reporting."""

_SCALES = (0.5, 0.7, 0.85, 1.0, 1.0, 1.2, 1.6, 3.0)  # Of a default floor's sides.
_FLEETS = (
    *((1, (25, 20)), (2, (13, 14)), (4, (25, 20)), (8, (13, 14))),
    *((8, (25, 20)), (16, (25, 20)), (16, (40, 32)), (32, (25, 20))),
)
"""Robots, and the size of their floor."""


class Scenario(NamedTuple):
    env_id: str  # of chains or destinations, even if the agent is meant for single moves
    settings: Any

    def make(self, lanes: int, **changes: Any) -> NativeVectorEnv:
        """A native vector env that is reset on the same step."""
        arguments = self.settings.arguments() | changes
        kind: type[NativeVectorEnv] = load(IDS[self.env_id].vector)
        return kind(lanes, autoreset_mode="SameStep", **arguments)


def scenarios(
    env_id: str, workloads: list[Workload], arguments: Mapping[str, Any]
) -> Iterator[Scenario]:
    for workload in workloads:
        yield _scenario(env_id, part_of(workload, 0, TRAINED_SHARE), arguments)


def varied_scenarios(env_id: str, lookahead: int) -> Iterator[Scenario]:
    if env_id in FLEET_IDS:
        for robots, size in _FLEETS:
            yield _scenario(env_id, Varied(), {"size": size, "robots": robots})
        return
    width, height = DEFAULT_SIZES[IDS[env_id].fixed["kind"], IDS[env_id].fixed["motion"]]
    for scale in _SCALES:
        size = round(scale * width), round(scale * height)
        yield _scenario(env_id, Varied(), {"size": size, "lookahead": lookahead})


def part_of(workload: Workload, start: float, stop: float) -> Workload:
    """A stretch of each log in it. Other workloads need none: each seed draws them anew."""
    if isinstance(workload, Mix):
        return Mix(tuple(part_of(each, start, stop) for each in workload.workloads))
    if not isinstance(workload, Replay):
        return workload
    low, high = workload.part
    return Replay(workload.log, (low + start * (high - low), low + stop * (high - low)))


def _scenario(env_id: str, workload: Workload, arguments: Mapping[str, Any]) -> Scenario:
    settings: Any = settings_of_id(env_id, workload=workload, **arguments)
    requests = arguments.get("requests") or min(max(2000, 12 * settings.boxes), 40_000)
    settings = dataclasses.replace(settings, single_moves=False, requests=requests)
    return Scenario(f"whenv/{settings.name}-v0", settings)
