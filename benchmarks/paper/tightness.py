"""How near the lower bound is to the optimum, and what each of its arguments adds."""

from collections.abc import Iterator
from statistics import mean

import whenv
from benchmarks.paper import report
from benchmarks.paper.runs import Case, drawn, name_of, play
from whenv.chains.bounds.lower import arguments
from whenv.chains.bounds.problem import Problem
from whenv.floors.floor import DEFAULT_SIZES

_REQUESTS = 2000
_SEEDS = 3
_ARGUMENTS = ("rings", "passing", "hull", "rents", "periods")


def default_cases() -> Iterator[tuple[str, str, list[Case]]]:
    """The floor, the requests and the instances of each row."""
    for kind, motion in DEFAULT_SIZES:
        floor = whenv.Floor(kind, motion)
        for workload in ("zipf", "uniform"):
            cases = [drawn(floor, workload, _REQUESTS, seed) for seed in range(_SEEDS)]
            yield name_of(floor), workload, cases
            if (kind, workload) == ("warehouse", "zipf"):
                yield name_of(floor), "zipf, one busy point", list(map(_with_busy_point, cases))


def on_default_floors() -> None:
    rows = []
    for floor, requests, cases in default_cases():
        found = [arguments(Problem(*case), thorough=False) for case in cases]
        totals = [[each[name] for each in found if name in each] for name in _ARGUMENTS]
        totals.append([whenv.lower_bound(*case, thorough=True) for case in cases])
        totals.append([play(case, "clairvoyant").cost for case in cases])
        rows.append([floor, requests, *(mean(each) / _REQUESTS if each else "" for each in totals)])
    header = ["floor", "requests", *_ARGUMENTS, "`thorough`", "`clairvoyant`"]
    report.table("The bound's arguments, per request", header, rows)


def on_tiny_floors() -> None:
    rows = []
    for floor in (
        whenv.Floor("attic", "swap", (3, 2)),
        whenv.Floor("warehouse", "swap", (3, 2), [(0, 0), (2, 0)]),
        whenv.Floor.from_map(".....\n.ooo.\n.oo..\n.....\n..A..", "attic", "slide"),
        whenv.Floor.from_map(".oo..\n.oo..\n.....\n.A.A.", "warehouse", "slide"),
    ):
        cases = [drawn(floor, "uniform", 50, seed) for seed in range(100)]
        gaps = [whenv.optimum(*case) / whenv.lower_bound(*case) for case in cases]
        rows.append([name_of(floor), gaps.count(1), mean(gaps), max(gaps)])
    header = ["floor", "equal, of 100", "mean", "greatest"]
    report.table("Optimum over bound, on six slots", header, rows)


def _with_busy_point(case: Case) -> Case:
    """Three requests in five go to the first access point, whichever they named."""
    requests = case.requests.copy()
    for offset in range(3):
        requests[offset::5, 1] = 0
    return case._replace(requests=requests)
