"""How near the lower bound is to the optimum, and what each of its arguments adds."""

from statistics import mean

import whenv
from benchmarks.paper import report
from benchmarks.paper.runs import Case, drawn, name_of, play
from whenv.bounds.lower import by_hull, by_passing, by_rings
from whenv.bounds.problem import Problem
from whenv.bounds.rents import by_rents
from whenv.floors.floor import DEFAULT_SIZES

_REQUESTS = 2000


def on_default_floors() -> None:
    rows = []
    for kind, motion in DEFAULT_SIZES:
        floor = whenv.Floor(kind, motion)
        groups = {
            workload: [drawn(floor, workload, _REQUESTS, seed) for seed in range(5)]
            for workload in ("zipf", "uniform")
        }
        if kind == "warehouse":
            groups["zipf, one busy point"] = [_with_busy_point(case) for case in groups["zipf"]]
        for name, cases in groups.items():
            problems = [Problem(*case) for case in cases]
            several, passing = kind == "warehouse", (kind, motion) == ("attic", "slide")
            applies = {by_rings: True, by_hull: several, by_rents: several, by_passing: passing}
            bounds = [
                mean(map(argument, problems)) / _REQUESTS if used else ""
                for argument, used in applies.items()
            ]
            offline = mean(play(case, "clairvoyant").cost for case in cases) / _REQUESTS
            rows.append([name_of(floor), name, *bounds, offline])
    header = ["floor", "requests", "rings", "hull", "rents", "passing", "`clairvoyant`"]
    report.table("The bound's arguments, per request", header, rows)


def on_tiny_floors() -> None:
    rows = []
    for floor in (
        whenv.Floor("attic", "swap", (3, 2)),
        whenv.Floor("warehouse", "swap", (3, 2), [(0, 0), (2, 0)]),
    ):
        cases = [drawn(floor, "uniform", 50, seed) for seed in range(100)]
        gaps = [whenv.optimum(*case) / whenv.lower_bound(*case) for case in cases]
        rows.append([name_of(floor), gaps.count(1), mean(gaps), max(gaps)])
    report.table("Optimum over bound, 3×2", ["floor", "equal, of 100", "mean", "greatest"], rows)


def _with_busy_point(case: Case) -> Case:
    """Three requests in five go to the first access point, whichever they named."""
    requests = case.requests.copy()
    for offset in range(3):
        requests[offset::5, 1] = 0
    return case._replace(requests=requests)
