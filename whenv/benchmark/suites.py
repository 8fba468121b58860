"""A suite fixes everything but the policies, and never changes once it is released."""

import dataclasses
import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from whenv.benchmark.cases import Case, env_ids
from whenv.core.errors import WhenvError, unknown_name
from whenv.core.registry import families, family_of, load, short_name
from whenv.envs.arguments import settings_of_id

FIRST_SEED = 900_000_000_000_000
"""Far above 32-bit seeds and clock times in milliseconds, yet exact in JSON and spreadsheets."""


@dataclass(frozen=True)
class Suite:
    """Its cases are every env, in every variant, under every workload, on the default floors."""

    name: str
    envs: tuple[str, ...]
    workloads: tuple[str, ...]
    episodes: int
    requests: int
    sha256: str
    """Of its instances, as they were released."""
    variants: Mapping[str, Mapping[str, Any]] = field(default_factory=lambda: {"": {}})
    """Env arguments in which its cases differ, by their labels."""
    episode: str = ""
    """What an episode is, such as "a whole day", where `requests` is only the most that it has."""

    @property
    def seeds(self) -> range:
        return range(FIRST_SEED, FIRST_SEED + self.episodes)

    def plan(self, envs: Any) -> tuple[list[Case], dict[str, Any], list[str]]:
        """The cases of these envs, or of all; what results store of the suite; and notes."""
        chosen = set(self.envs if envs is None else env_ids(envs))
        if others := chosen.difference(self.envs):
            raise WhenvError(
                f"{short_name(others.pop())} is not in the suite {self.name}: choose from "
                f"{', '.join(map(short_name, self.envs))}"
            )
        cases = self._cases()
        stored = {
            "name": self.name,
            "reference": family_of(self.envs[0]).reference,
            "sha256": self._digest(cases),
            "envs": list(self.envs),
            "narrowed": len(chosen) < len(self.envs),
            **({"episode": self.episode} if self.episode else {}),
        }
        notes = []
        if stored["sha256"] != self.sha256:
            notes.append(
                f"the instances differ from those of the released suite {self.name}, as they may "
                "under another NumPy: do not compare these scores with published ones"
            )
        return [case for case in cases if case.env in chosen], stored, notes

    def stretches(self, workload: str) -> list[object]:
        """For a workload that is a log: the part of it that each episode plays, as a workload."""
        return []

    def case(self, env: str, variant: str, workload: str, stretches: list[object]) -> Case:
        # The workload is set afterwards, since a log would enlarge the floor to hold all its items.
        settings = settings_of_id(env, requests=self.requests, **self.variants[variant])
        demand = stretches[0] if stretches else settings.read_workload(workload).workload
        return Case(
            env,
            f"{workload}, {variant}" if variant else workload,
            dataclasses.replace(settings, workload=demand),
            assumed=(),
            stretches=dict(zip(self.seeds, stretches, strict=bool(stretches))),
            part=variant or short_name(env),
        )

    def _cases(self) -> list[Case]:
        stretches = {workload: self.stretches(workload) for workload in self.workloads}
        return [
            self.case(env, variant, workload, stretches[workload])
            for env in self.envs
            for variant in self.variants
            for workload in self.workloads
        ]

    def _digest(self, cases: list[Case]) -> str:
        digest = hashlib.sha256()
        for case in cases:
            facts = [case.describe(), *case.settings.floor_identity()]
            digest.update(json.dumps(facts, sort_keys=True).encode())
            for array in case.drawn(self.seeds):
                digest.update(array.astype("<i4").tobytes())
        return digest.hexdigest()


def all_suites() -> dict[str, Suite]:
    return {suite.name: suite for family in families() for suite in load(family.suites)}


def find_suite(name: Any, given: Iterable[str]) -> Suite:
    """`given` are the names of the caller's options that would change a suite's work."""
    suites = all_suites()
    if not isinstance(name, str) or name not in suites:
        raise unknown_name("suite", name, suites)
    if options := ", ".join(given):
        raise WhenvError(
            f"{options} would change the work of the suite {name}, which fixes everything but the "
            "policies: leave that out, or run without a suite"
        )
    return suites[name]
