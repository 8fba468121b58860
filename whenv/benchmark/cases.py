"""A case is one env under one workload. Each seed draws an instance of it."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from whenv.benchmark.labels import labelled, listed, name_of, named
from whenv.chains.settings import FLEET_ARGUMENTS, Settings
from whenv.chains.simulation import Simulation
from whenv.core.errors import WhenvError
from whenv.core.registry import ALL_IDS, FLEET_IDS, full_id, short_name
from whenv.core.types import Array
from whenv.envs.by_id import settings_of_id
from whenv.fleet.simulation import FleetSimulation
from whenv.logs import OrderLog
from whenv.reports.rows import title
from whenv.workloads import Replay, Workload
from whenv.workloads.replay import left_out_notes
from whenv.workloads.specs import as_workload

ENV_ARGUMENTS = ("size", "access", "floor", "boxes", "requests", "lookahead", *FLEET_ARGUMENTS)
"""Those of an env's arguments, besides its workload, that change the work."""


def env_arguments_in(scope: dict[str, Any]) -> dict[str, Any]:
    """From the `locals()` of a function that takes them all, those that were given."""
    return {name: scope[name] for name in ENV_ARGUMENTS if scope[name] is not None}


@dataclass(frozen=True)
class Case:
    env: str
    workload: str
    settings: Settings
    assumed: tuple[str, ...]  # In reading its log, unless the caller read that and so knows.
    stretches: Mapping[int, Workload] = field(default_factory=dict)  # A seed's own part of a log.
    part: str | None = None  # The column of a suite's table that it counts towards.

    @property
    def arguments(self) -> dict[str, int]:
        """The env's, beyond those that the floor and an episode settle."""
        names = FLEET_ARGUMENTS if self.env in FLEET_IDS else ("lookahead",)
        return {name: getattr(self.settings, name) for name in names}

    def draw(self, seed: int) -> Any:
        """The `Episode` or `FleetEpisode` that `env.reset(seed=seed)` would start."""
        workload = self.stretches.get(seed, self.settings.workload)
        settings = dataclasses.replace(self.settings, workload=workload)
        kind = FleetSimulation if self.env in FLEET_IDS else Simulation
        return kind(settings).draw(np.random.default_rng(seed))

    def drawn(self, seeds: range) -> Iterator[Array]:
        """Each seed's placement, requests and robots."""
        for seed in seeds:
            yield from (part for part in self.draw(seed) if isinstance(part, np.ndarray))

    def describe(self) -> dict[str, Any]:
        settings = self.settings
        return {
            "env": self.env,
            "workload": self.workload,
            "size": [settings.floor.width, settings.floor.height],
            "boxes": settings.boxes,
            "requests": settings.requests,
            "lookahead": settings.lookahead,
            **self.arguments,
            **({} if self.part is None else {"part": self.part}),
        }

    def digests(self, seeds: range) -> dict[str, str]:
        """Hashes of what is played, which tell a changed map, log or workload object."""
        floor, workload = self.settings.floor, self.settings.workload
        work = hashlib.sha256(workload.log.rows.tobytes() if isinstance(workload, Replay) else b"")
        for array in self.drawn(seeds):
            work.update(array.tobytes())
        return {
            "floor": hashlib.sha256(f"{floor}{floor.access}".encode()).hexdigest(),
            "log or workload": work.hexdigest(),
        }

    def notes(self) -> Iterator[str]:
        """Where a log is not played as the user may think."""
        yield from (f"{self.workload}: {note}" for note in self.assumed)
        for note in left_out_notes(self.settings.workload, self.settings.boxes):
            yield f"{title(self.env, self.workload)}: {note}"


def env_ids(envs: Any) -> list[str]:
    return list(dict.fromkeys(full_id(env, ALL_IDS) for env in listed("envs", envs)))


def make_cases(ids: list[str], workloads: Any, arguments: dict[str, Any]) -> list[Case]:
    """Every env under every workload. Each log is read once."""
    loaded = named(_load(name, spec) for name, spec in labelled("workloads", workloads))
    return [
        Case(env, name, _settings(env, workload, arguments), assumed)
        for env in ids
        for name, (workload, assumed) in loaded.items()
    ]


def _load(name: str | None, spec: Any) -> tuple[str, tuple[Workload, tuple[str, ...]]]:
    workload = as_workload(spec)
    if not isinstance(workload, Replay):
        return name or name_of(spec), (workload, ())
    start, stop = workload.part
    part = "" if (start, stop) == (0, 1) else f" [{start:g}, {stop:g}]"
    assumed = () if isinstance(spec, Replay | OrderLog) else workload.log.notes
    return name or workload.log.name + part, (workload, assumed)


def _settings(env: str, workload: Workload, arguments: dict[str, Any]) -> Settings:
    if env in FLEET_IDS and arguments.get("lookahead") == 0:  # It asks for nothing.
        arguments = {name: arguments[name] for name in arguments if name != "lookahead"}
    try:
        settings = settings_of_id(env, workload=workload, **arguments)
    except WhenvError as error:
        raise type(error)(f"{short_name(env)}: {error}") from None
    if not isinstance(workload, Replay):
        return settings
    rows = workload.length(settings.boxes)
    if "requests" in arguments and settings.requests < rows:
        return settings
    whole = dataclasses.replace(workload, from_start=True)
    return dataclasses.replace(settings, workload=whole, requests=rows)
