"""The suite `fleet`."""

from whenv.benchmark.suites import Suite
from whenv.workloads.specs import SUITE_WORKLOADS

SUITES = (
    Suite(
        "fleet",
        ("whenv/Fleet-v0",),
        SUITE_WORKLOADS,
        episodes=5,
        requests=2000,
        sha256="0e51d987cd5d307139125e35984b38fd1c6d959e48b0ebca5f7bd4e678c2d3b6",
        variants={"1 robot": {"robots": 1}, "8 robots": {"robots": 8}, "16 robots": {"robots": 16}},
    ),
)
