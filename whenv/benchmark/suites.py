"""The suites. Each fixes everything but the policies, and never changes once it is released."""

import dataclasses
import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from whenv.benchmark.cases import Case, env_ids
from whenv.core.errors import WhenvError, unknown_name
from whenv.core.registry import CHAIN_IDS, short_name
from whenv.envs.by_id import settings_of_id
from whenv.logs.retail import RETAIL, retail_log
from whenv.reports.rows import FLEET_REFERENCE, REFERENCE
from whenv.workloads import Replay
from whenv.workloads.specs import as_workload

FIRST_SEED = 900_000_000_000_000
"""Far above 32-bit seeds and clock times in milliseconds, yet exact in JSON and spreadsheets."""

SYNTHETIC = ("zipf", "drift", "phases", "baskets")
_STRETCHES = 25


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
    reference: str = REFERENCE
    variants: Mapping[str, Mapping[str, Any]] = field(default_factory=lambda: {"": {}})
    """Env arguments in which its cases differ, by their labels."""

    @property
    def seeds(self) -> range:
        return range(FIRST_SEED, FIRST_SEED + self.episodes)

    def plan(self, envs: Any) -> tuple[list[Case], dict[str, Any], list[str]]:
        """The cases of these envs, or of all; what results store of the suite; and notes."""
        chosen = set(self.envs if envs is None else env_ids(envs))
        for env in chosen.difference(self.envs):
            raise WhenvError(
                f"{short_name(env)} is not in the suite {self.name}: choose from "
                f"{', '.join(map(short_name, self.envs))}"
            )
        cases = self._cases()
        stored = {
            "name": self.name,
            "reference": self.reference,
            "sha256": self._digest(cases),
            "envs": list(self.envs),
            "narrowed": len(chosen) < len(self.envs),
        }
        notes = []
        if stored["sha256"] != self.sha256:
            notes.append(
                f"the instances differ from those of the released suite {self.name}, as they may "
                "under another NumPy: do not compare these scores with published ones"
            )
        return [case for case in cases if case.env in chosen], stored, notes

    def _cases(self) -> list[Case]:
        log = retail_log() if RETAIL in self.workloads else None
        # Each episode has one of the log's last stretches.
        last = range(_STRETCHES - self.episodes, _STRETCHES)
        stretches = {
            seed: Replay(log, (k / _STRETCHES, (k + 1) / _STRETCHES), from_start=True)
            for seed, k in zip(self.seeds, last, strict=True)
            if log is not None
        }
        return [
            self._case(env, variant, workload, stretches if workload == RETAIL else {})
            for env in self.envs
            for variant in self.variants
            for workload in self.workloads
        ]

    def _case(self, env: str, variant: str, workload: str, stretches: dict[int, Replay]) -> Case:
        # The workload is set afterwards, since a log would enlarge the floor to hold all its items.
        settings = settings_of_id(env, requests=self.requests, **self.variants[variant])
        demand = stretches[FIRST_SEED] if stretches else as_workload(workload)
        return Case(
            env,
            f"{workload}, {variant}" if variant else workload,
            dataclasses.replace(settings, workload=demand),
            assumed=(),
            stretches=stretches,
            part=variant or short_name(env),
        )

    def _digest(self, cases: list[Case]) -> str:
        digest = hashlib.sha256()
        for case in cases:
            floor = case.settings.floor
            digest.update(
                json.dumps([case.describe(), str(floor), floor.access], sort_keys=True).encode()
            )
            for array in case.drawn(self.seeds):
                digest.update(array.astype("<i4").tobytes())
        return digest.hexdigest()


SUITES = {
    suite.name: suite
    for suite in (
        Suite(
            "standard",
            CHAIN_IDS,
            SYNTHETIC,
            episodes=10,
            requests=2000,
            sha256="0789adccc94e8347bf056501940720d967ad54825fb5aaecf05ad855fd8600bd",
        ),
        Suite(
            "retail",
            CHAIN_IDS,
            (RETAIL,),
            episodes=5,
            requests=1750,
            sha256="9dc1bfef54f32a38aee7887d77771483120735d662bb00bf262d45ddf259e1ef",
        ),
        Suite(
            "fleet",
            ("whenv/Fleet-v0",),
            SYNTHETIC,
            episodes=5,
            requests=2000,
            sha256="0e51d987cd5d307139125e35984b38fd1c6d959e48b0ebca5f7bd4e678c2d3b6",
            reference=FLEET_REFERENCE,
            variants={
                "1 robot": {"robots": 1},
                "8 robots": {"robots": 8},
                "16 robots": {"robots": 16},
            },
        ),
    )
}


def find_suite(name: Any, given: Iterable[str]) -> Suite:
    """`given` are the names of the caller's options that would change a suite's work."""
    if not isinstance(name, str) or name not in SUITES:
        raise unknown_name("suite", name, SUITES)
    if options := ", ".join(given):
        raise WhenvError(
            f"{options} would change the work of the suite {name}, which fixes everything but the "
            "policies: leave that out, or run without a suite"
        )
    return SUITES[name]
