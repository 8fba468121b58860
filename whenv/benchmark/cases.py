"""A case is one env under one workload. Each seed draws an instance of it."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from whenv.benchmark.labels import labelled, listed, name_of, named
from whenv.core.errors import WhenvError
from whenv.core.registry import family_of, full_id, short_name
from whenv.core.settings import Reading, Settings
from whenv.core.types import Array
from whenv.envs.arguments import for_env, settings_of_id
from whenv.reports.rows import title


@dataclass(frozen=True)
class Case:
    env: str
    workload: str
    settings: Settings
    assumed: tuple[str, ...]  # The notes on reading its log.
    stretches: Mapping[int, object] = field(default_factory=dict)  # Each seed's own part of a log.
    part: str | None = None  # The column of a suite's table that it counts towards.

    def draw(self, seed: int) -> Any:
        """The episode that `env.reset(seed=seed)` would start."""
        workload = self.stretches.get(seed, self.settings.workload)
        settings = dataclasses.replace(self.settings, workload=workload)
        return family_of(self.env).simulation(settings).draw(np.random.default_rng(seed))

    def drawn(self, seeds: range) -> Iterator[Array]:
        """The arrays of each seed's episode."""
        for seed in seeds:
            yield from (part for part in self.draw(seed) if isinstance(part, np.ndarray))

    def describe(self) -> dict[str, Any]:
        part = {} if self.part is None else {"part": self.part}
        return {"env": self.env, "workload": self.workload, **self.settings.describe(), **part}

    def digests(self, seeds: range) -> dict[str, str]:
        """Hashes of what is played, which show when a map, log or workload object has changed."""
        work = hashlib.sha256(self.settings.log_content())
        for array in self.drawn(seeds):
            work.update(array.tobytes())
        floor = "".join(map(str, self.settings.floor_identity()))
        return {
            "floor": hashlib.sha256(floor.encode()).hexdigest(),
            "log or workload": work.hexdigest(),
        }

    def notes(self) -> Iterator[str]:
        """Where a log is not played as the user may think."""
        yield from (f"{self.workload}: {note}" for note in self.assumed)
        yield from (f"{title(self.env, self.workload)}: {note}" for note in self.settings.notes())


def env_ids(envs: Any) -> list[str]:
    return list(dict.fromkeys(map(full_id, listed("envs", envs))))


def make_cases(ids: list[str], workloads: Any, arguments: dict[str, Any]) -> list[Case]:
    """Every env under every workload or, if `workloads` is None, under its own default one."""
    given = None if workloads is None else _read(ids[0], workloads)  # So each log is read once.
    return [
        Case(env, name, _settings(env, reading.workload, arguments), reading.assumed)
        for env in ids
        for name, reading in (given or _read(env, default_workload(env))).items()
    ]


def default_workload(env: str) -> Any:
    return family_of(env).settings.defaults["workload"]


def _read(env: str, workloads: Any) -> dict[str, Reading]:
    """The workloads by their names in the results."""
    read = family_of(env).settings.read_workload
    readings = [(name, spec, read(spec)) for name, spec in labelled("workloads", workloads)]
    return named((name or each.log or name_of(spec), each) for name, spec, each in readings)


def _settings(env: str, workload: object, arguments: dict[str, Any]) -> Settings:
    try:
        settings = settings_of_id(env, workload=workload, **for_env(env, arguments))
    except WhenvError as error:
        raise type(error)(f"{short_name(env)}: {error}") from None
    return settings.for_whole_log(settings.requests if "requests" in arguments else None)
