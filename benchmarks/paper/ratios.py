"""Theorems 1, 9, 10 and 12: Block-LRU's cost over the lower bound."""

from pathlib import Path
from statistics import mean

from matplotlib.axes import Axes

import whenv
from benchmarks.paper import report
from benchmarks.paper.adversaries import ToEmptySlot, cycles, hostile_floor, shuttle
from benchmarks.paper.runs import Case, drawn, name_of, play
from whenv.core.types import Kind, Motion
from whenv.floors.floor import usual_boxes

THEOREMS: dict[tuple[Kind, Motion], tuple[int, int]] = {
    ("attic", "swap"): (1, 32),
    ("attic", "slide"): (9, 128),
    ("warehouse", "swap"): (10, 16),
    ("warehouse", "slide"): (12, 112),
}
"""Each problem's theorem, and the ratio that its proof states."""

WORKLOADS = ("zipf", "uniform", "phases")
SIDES = (11, 16, 23, 32, 45, 64)
SHUTTLE_SIDES = (*SIDES, 90, 128)
_REQUESTS_PER_BOX = 8


def ratio(case: Case) -> float:
    return play(case, "block-lru").cost / whenv.lower_bound(*case)


def on_default_floors() -> None:
    rows = []
    for problem, (theorem, stated) in THEOREMS.items():
        floor = whenv.Floor(*problem)
        means = [
            mean(ratio(drawn(floor, workload, 2000, seed)) for seed in range(10))
            for workload in WORKLOADS
        ]
        rows.append([theorem, name_of(floor), stated, *means])
    report.table("Default floors", ["theorem", "floor", "stated", *WORKLOADS], rows)


def as_floors_grow(folder: Path) -> None:
    figure, panels = report.panels(2, 2)
    growth, worst = [], []
    for axes, (problem, (theorem, stated)) in zip(panels, THEOREMS.items(), strict=True):
        floors = [whenv.Floor(*problem, (side, side)) for side in SIDES]
        name = name_of(floors[0])
        curves = {each: [_at_length(floor, each) for floor in floors] for each in WORKLOADS}
        cases = {"cycle": [max(cycles(hostile_floor(*problem, side)), key=ratio) for side in SIDES]}
        if problem[0] == "warehouse":
            cases["shuttle"] = [shuttle(hostile_floor(*problem, side)) for side in SHUTTLE_SIDES]
        for sequence, sized in cases.items():
            curves[sequence] = [ratio(case) for case in sized]
            case = sized[curves[sequence].index(max(curves[sequence]))]
            rival = play(case, ToEmptySlot if sequence == "shuttle" else "clairvoyant")
            at_least = play(case, "block-lru").cost / rival.cost
            worst.append([name, stated, sequence, case.floor.width, at_least, ratio(case)])
        growth += [[name, sequence, *curve[: len(SIDES)]] for sequence, curve in curves.items()]
        _draw(axes, f"Theorem {theorem}: {name}", stated, curves)
    figure.legend(*panels[-1].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    report.save(figure, folder, "ratios")
    report.table("By the side of the floor", ["floor", "requests", *map(str, SIDES)], growth)
    header = ["floor", "stated", "sequence", "side", "at least", "at most"]
    report.table("The worst sequences", header, worst)


def _at_length(floor: whenv.Floor, workload: str) -> float:
    requests = max(2000, _REQUESTS_PER_BOX * usual_boxes(len(floor.slots)))
    return ratio(drawn(floor, workload, requests))


def _draw(axes: Axes, title: str, stated: int, curves: dict[str, list[float]]) -> None:
    for look, (label, curve) in zip(report.LOOKS, curves.items(), strict=False):
        axes.plot(SHUTTLE_SIDES[: len(curve)], curve, label=label, **look)
    axes.axhline(stated, label="stated ratio", **report.CLAIM)
    axes.set(title=title, xlabel="side of the floor", ylabel="Block-LRU / lower bound")
    axes.set(xscale="log", yscale="log", ylim=(1, 600))
    sides, heights = SHUTTLE_SIDES[: max(map(len, curves.values()))], (1, 2, 4, 8, stated, 400)
    axes.set_xticks(sides, map(str, sides))
    axes.set_yticks(heights, map(str, heights))
    axes.minorticks_off()
