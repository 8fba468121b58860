"""The suites `stacks` and `stacks-real`."""

import dataclasses

from whenv.benchmark.cases import Case
from whenv.benchmark.suites import Suite
from whenv.envs.arguments import settings_of_id
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.floors.layouts import yard_map
from whenv.stacks.workloads.recorded import Recorded
from whenv.stacks.workloads.slapstack import USE_CASES, read_use_case
from whenv.stacks.workloads.specs import NAMED

_YARD = StackFloor(yard_map(12, 5), levels=5, reach="top")
_LAST_FIFTH = (0.8, 1.0)


class _RealSuite(Suite):
    """Each flow is played on its own floor. The seeds differ in where the opening stock stands."""

    def case(self, env: str, variant: str, workload: str, stretches: list[object]) -> Case:
        flow, floor = read_use_case(workload)
        last = Recorded(flow, _LAST_FIFTH, from_start=True, floor=floor)
        settings = settings_of_id(env, workload=last, requests=len(last))
        case = super().case(env, variant, workload, [])
        return dataclasses.replace(case, settings=settings, part=workload)


SUITES = (
    Suite(
        "stacks",
        ("whenv/Stacks-v0",),
        tuple(NAMED),
        episodes=5,
        requests=4000,
        sha256="cab237a7ac28c1bdcec0e5fa3aea744fc4fa586e2ace4131a8e995b8741dfccd",
        variants={"block": {}, "yard": {"floor": _YARD}},
    ),
    _RealSuite(
        "stacks-real",
        ("whenv/Stacks-v0",),
        tuple(USE_CASES),
        episodes=3,
        requests=1,  # Each case has its own length.
        episode="its flow's last fifth",
        sha256="6f399d763b9738fac6cb6d1b75a281f5e4ac75fce5e32c9315c68f4610eaafa1",
    ),
)
