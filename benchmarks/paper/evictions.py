"""The appendix: the weighted eviction cost W, the quadtree model, and their inequalities."""

import math
from pathlib import Path

import numpy as np

import whenv
from benchmarks.paper import report
from benchmarks.paper.adversaries import OFF_PATH, containers, cycles, hostile_floor, shuttle
from benchmarks.paper.ratios import WORKLOADS, ratio
from benchmarks.paper.runs import Case, Run, drawn, l1, links, play
from whenv.chains.containers import diamonds
from whenv.core.types import Array

_REQUESTS = 10_000


def attic_weight(case: Case, run: Run) -> int:
    """W of appendix A.1: an eviction from container k weighs 2^k."""
    rank = diamonds(case.floor).ravel().astype(np.int64)
    starts, ends = links(run)
    return int((2 ** rank[starts] * (rank[ends] > rank[starts])).sum())


def quadtree_weight(case: Case, run: Run) -> tuple[int, int]:
    """Block-LRU_W's cost in the model of section 3.1, where a move up into level k costs 2^k; and
    how many of its chains ran out of containers. Their last link is outside the model, and free."""
    ranks = [containers(case.floor, point).tolist() for point in range(len(case.floor.access))]
    weight = ran_out = 0
    for chain, point in zip(run.chains, case.requests[:, 1].tolist(), strict=True):
        levels = [ranks[point][cell] for cell in chain[2:].tolist()]
        weight += sum(2**level for level in levels if level != OFF_PATH)
        ran_out += OFF_PATH in levels
    return weight, ran_out


def simulated_weight(case: Case, run: Run) -> int:
    """The cost of any run, mapped into the quadtree model as in appendix A.2.1: a box that first
    enters container k of the access point that it came from moves to level k + 2."""
    floor = case.floor
    nested = [_nested_containers(floor, x).tolist() for x, _ in floor.access]
    boxes = {}  # cell -> the access point that its box came from, and its container so far
    for cell in case.placement.tolist():
        point = int(np.argmin([abs(cell[0] - x) for x, _ in floor.access]))
        boxes[floor.index(cell)] = point, nested[point][floor.index(cell)]
    weight = 0
    for chain, wanted_at in zip(run.chains, case.requests[:, 1].tolist(), strict=True):
        origin, *cells = chain.tolist()
        del boxes[origin]
        carried = wanted_at, -1
        for place, cell in enumerate(cells or [origin]):
            point, container = carried
            if place and nested[point][cell] > container:
                container = nested[point][cell]
                weight += 2 ** (container + 2)
            carried, boxes[cell] = boxes.get(cell, carried), (point, container)
    return weight


def _nested_containers(floor: whenv.Floor, access_x: int) -> Array:
    """`[cell]` -> the first C_k(a) that holds it. That is 16 squares of side 2^k: the four of level
    k under Q_(k+2)(a), the four above, one more on each side, and the six below."""
    y, x = np.indices(floor.ground.shape)
    first = np.zeros_like(x)
    for k in reversed(range(max(floor.width, floor.height).bit_length() + 1)):
        tier, column = (y + 1) >> k, (x >> k) - (access_x >> (k + 2) << 2)
        margin = np.where(tier < 2, 1, 0)
        first[(tier < 3) & (column >= -margin) & (column < 4 + margin)] = k
    return first.ravel()


def _attic_rows() -> dict[str, list[float]]:
    cases = {name: drawn(whenv.Floor("attic", "swap"), name, _REQUESTS) for name in WORKLOADS}
    for name, size in (("cycle, 45×45", (45, 45)), ("cycle, 257×1", (257, 1))):
        cases[name] = max(cycles(whenv.Floor("attic", "swap", size)), key=ratio)
    rows = {}
    for name, case in cases.items():
        run = play(case, "block-lru")
        weight = attic_weight(case, run)
        bound = whenv.lower_bound(*case)
        rows[name] = [run.cost / weight, weight / bound, run.cost / bound]
    return rows


def _warehouse_rows() -> dict[str, list[float]]:
    cases = {name: drawn(whenv.Floor("warehouse", "swap"), name, _REQUESTS) for name in WORKLOADS}
    hostile = hostile_floor("warehouse", "swap", 32)
    cases |= {"cycle, 32×32": max(cycles(hostile), key=ratio), "shuttle, 32×32": shuttle(hostile)}
    rows = {}
    for name, case in cases.items():
        run, offline = play(case, "block-lru"), play(case, "clairvoyant")
        (weight, ran_out), simulated = quadtree_weight(case, run), simulated_weight(case, offline)
        over_simulated = weight / simulated if simulated else math.inf
        quotients = [run.cost / weight, over_simulated, simulated / offline.cost]
        rows[name] = [*quotients, ran_out / len(case.requests)]
    return rows


def measure(folder: Path) -> None:
    attic, warehouse = _attic_rows(), _warehouse_rows()
    claims = [
        ("Attic (1): T / W", attic, 0, 8),
        ("Attic (2): W / lower bound", attic, 1, 4),
        ("Warehouse (1): T / W", warehouse, 0, 2),
        ("Warehouse (2): W / W*", warehouse, 1, 4),
        ("Warehouse (3): W* / T*", warehouse, 2, 2),
    ]
    figure, panels = report.panels(2, 3)
    panels.pop(2).set_axis_off()
    for axes, (title, rows, column, stated) in zip(panels, claims, strict=True):
        heights = [row[column] for row in rows.values()]
        edge = 1.25 * max(stated, *(height for height in heights if height < 4 * stated))
        colours = [report.LOOKS[0 if height <= stated else 4]["color"] for height in heights]
        axes.barh(list(rows), np.minimum(heights, edge), color=colours)
        labels = [
            f"{height:.2f}".replace("inf", "∞") + " →" * (height > edge) for height in heights
        ]
        for place, (height, label) in enumerate(zip(heights, labels, strict=True)):
            beyond = height > edge
            side, colour = ("right", "white") if beyond else ("left", "black")
            axes.text(min(height, edge), place, f" {label} ", ha=side, va="center", color=colour)
        axes.axvline(stated, **report.CLAIM)
        axes.set(title=title, xlabel=f"stated: at most {stated}", xlim=(0, edge))
        axes.invert_yaxis()
    report.save(figure, folder, "appendix")
    header = ["requests", "T / W", "W / lower bound", "T / lower bound"]
    report.table("Appendix A.1", header, ([name, *row] for name, row in attic.items()))
    header = ["requests", "T / W", "W / W*", "W* / T*", "chains that run out"]
    report.table("Appendix A.2", header, ([name, *row] for name, row in warehouse.items()))


def slide_over_swap() -> None:
    """Theorems 9 and 12 multiply the swap ratios by a factor for sliding: 4, and 7."""
    rows = []
    for kind in ("attic", "warehouse"):
        factors = []
        for side in (16, 32, 64, 128):
            floor = whenv.Floor(kind, "slide", (side, side))
            run = play(drawn(floor, "uniform", 2000), "block-lru")
            fetches = np.array([chain[[0, min(1, len(chain) - 1)]] for chain in run.chains]).T
            travel = l1(floor, *fetches).sum() + l1(floor, *links(run)).sum()
            factors.append(float(run.cost / travel))
        rows.append([kind, *factors])
    report.table("Slide cost over swap cost, by side", ["floor", "16", "32", "64", "128"], rows)
