"""Lemmas 2, 3, 4, 6, 7 and 11: the Nicomachus layouts, and what sliding costs on them."""

from collections import deque
from pathlib import Path
from typing import NamedTuple

import numpy as np

import whenv
from benchmarks.paper import report
from benchmarks.paper.runs import l1
from whenv.chains.floor import chain_floor
from whenv.chains.rules.links import chain_cost, slide_plan
from whenv.chains.rules.slide import put_in
from whenv.chains.rules.trail import Trail
from whenv.core.cells import CORRIDOR, EMPTY, NONE
from whenv.core.types import Array
from whenv.floors.layouts import nicomachus, nicomachus_rings

_RINGS = 10
_DEEPEST_RINGS = 16
_PAIRS = 100_000


class Curve(NamedTuple):
    """A lemma's bound and the worst measurements, by the lemma's variable."""

    title: str
    variable: str
    quantity: str
    values: Array
    bound: Array | None
    measured: dict[str, Array]


def measure(folder: Path) -> None:
    attic = _attic(_RINGS)
    curves = [_density(), _travel(attic), _replace(), _rings(attic), _retrieval(attic), _exchange()]
    figure, panels = report.panels(2, 3)
    for axes, curve in zip(panels, curves, strict=True):
        columns = dict(curve.measured)
        for look, (label, heights) in zip(report.LOOKS[::3], columns.items(), strict=False):
            axes.plot(curve.values, heights, label=label, markevery=1 + len(heights) // 20, **look)
        if curve.bound is not None:
            axes.plot(curve.values, curve.bound, label="the lemma", **report.CLAIM)
            columns["the lemma"] = curve.bound
        axes.set(title=curve.title, xlabel=curve.variable, ylabel=curve.quantity, ylim=(0, None))
        axes.legend(frameon=False)
        shown = np.unique(np.geomspace(1, len(curve.values), 12).round()).astype(int) - 1
        rows = [[label, *heights[shown].tolist()] for label, heights in columns.items()]
        report.table(curve.title, [curve.variable, *map(str, curve.values[shown])], rows)
        for label, heights in curve.measured.items():
            if curve.bound is None:
                print(f"\n{label}: at most {heights.max():.2f}")
            else:
                print(f"\n{label}: at most {(heights / curve.bound).max():.2f} times the lemma")
    report.save(figure, folder, "lemmas")


def _attic(rings: int) -> whenv.Floor:
    """Whole rings, and the corridor that frames them."""
    return whenv.Floor("attic", "slide", (rings * (rings + 1) + 1,) * 2)


def _full(floor: whenv.Floor) -> Array:
    return np.where(floor.ground == EMPTY, 0, floor.ground).astype(np.int32).ravel()


def _worst(keys: Array, heights: Array) -> tuple[Array, Array]:
    """Each distinct key, and the greatest height that goes with it."""
    distinct = np.unique(keys)
    return distinct, np.array([heights[keys == key].max() for key in distinct])


def _density() -> Curve:
    rings = np.arange(3, 41)
    sides = rings * (rings + 1) + 1
    density = np.array([nicomachus(side, side, (side // 2,) * 2).mean() for side in sides])
    estimate = 1 - 8 / (3 * rings)
    return Curve("Lemma 2: density", "side", "slots / cells", sides, estimate, {"layout": density})


def _ring_of(floor: whenv.Floor) -> Array:
    return nicomachus_rings(floor.width, floor.height, floor.access[0]).ravel()


def _travel(floor: whenv.Floor) -> Curve:
    corridors = chain_floor(floor).tables().corridors
    slots, ways = np.nonzero(corridors.shafts["length"] == 1)
    doors = corridors.spots["cell"][corridors.shafts["door"][slots, ways]]
    steps = _steps_from(floor, int(floor.access_indices[0]), set())
    rings, worst = _worst(_ring_of(floor)[slots], np.array([steps[door] for door in doors]))
    title = "Lemma 3: reaching a block"
    return Curve(title, "ring", "steps", rings, rings**2 + rings, {"robot": worst})


def _replace() -> Curve:
    """Every slot of the outermost blocks on the left wall, with the new box at its nearest door."""
    floor = _attic(_DEEPEST_RINGS)
    tables, grid, origin = chain_floor(floor).tables(), _full(floor), int(floor.access_indices[0])
    y, x = np.divmod(floor.slot_indices, floor.width)
    rows = []
    for slot in floor.slot_indices[(x < _DEEPEST_RINGS) & (y < 3 * _DEEPEST_RINGS)].tolist():
        door, length = min(tables.corridors.shafts[slot].tolist(), key=lambda lane: lane[1])
        trail = Trail(np.empty((len(grid), 2), np.int32), np.zeros(1, np.int64))
        moves, _ = put_in(tables, grid, origin, door, slot, trail)
        plan = trail.moves[1:moves]  # The first move sets the new box down beside the door.
        empty = _empty_trips(floor, plan, int(trail.moves[0, 0]))
        rows.append((length - 1, len(plan), len(plan) + empty))
    depth, measured = _with_and_without_robot(rows)
    bound = 4 * depth**2 + 8 * depth + 6
    return Curve("Lemma 4: Replace", "depth", "moves", depth, bound, measured)


def _rings(floor: whenv.Floor) -> Curve:
    slots = np.setdiff1d(floor.slot_indices, floor.access_indices)
    distance, worst = _worst(l1(floor, slots, floor.access_indices), _ring_of(floor)[slots])
    near = distance <= floor.width // 2  # Further out the floor's edge, not the layout, limits it.
    title, bound = "Lemma 6: a box's ring", np.sqrt(3 * distance[near])
    return Curve(title, "distance", "ring", distance[near], bound, {"layout": worst[near]})


def _retrieval(floor: whenv.Floor) -> Curve:
    """Every box of a full floor, to the empty access point, where the robot starts."""
    tables, grid, access = chain_floor(floor).tables(), _full(floor), int(floor.access_indices[0])
    grid[access] = EMPTY
    steps, slots = _steps_from(floor, access, set()), np.setdiff1d(floor.slot_indices, access)
    rows = []
    for slot, distance in zip(slots, l1(floor, slots, floor.access_indices), strict=True):
        plan = slide_plan(tables, grid, np.array([slot, access]))
        door = int(plan[0, 1])
        rows.append(
            (distance, len(plan), len(plan) + steps[door] + _empty_trips(floor, plan, door))
        )
    distance, measured = _with_and_without_robot(rows)
    bound = 9 * distance + 2 * np.sqrt(3 * distance) + 2
    return Curve("Lemma 7: retrieval", "distance", "moves", distance, bound, measured)


def _exchange() -> Curve:
    """Random pairs of slots on a full floor of 17 layers, and each slot with the next one."""
    floor = whenv.Floor("warehouse", "slide", (157, 137))
    tables, grid = chain_floor(floor).tables(), _full(floor)
    slots = np.setdiff1d(floor.slot_indices, floor.access_indices).astype(np.int64)
    pairs = np.random.default_rng(0).choice(slots, (_PAIRS, 2))
    pairs = np.vstack([pairs[pairs[:, 0] != pairs[:, 1]], np.column_stack([slots[:-1], slots[1:]])])
    costs = np.array(
        [chain_cost(tables, grid, chain, None) for chain in pairs[:, [0, 1, 0]].copy()]
    )
    rows = pairs // floor.width
    height, worst = _worst(rows.max(axis=1), costs / (l1(floor, *pairs.T) + rows.sum(axis=1)))
    title, variable = "Lemma 11: exchange", "row of the higher box"
    return Curve(title, variable, "moves / (δ + y₁ + y₂)", height, None, {"boxes' moves": worst})


def _with_and_without_robot(rows: list[tuple[int, int, int]]) -> tuple[Array, dict[str, Array]]:
    keys, boxes, both = np.array(rows).T
    distinct, worst = _worst(keys, boxes)
    return distinct, {"boxes' moves": worst, "with empty trips": _worst(keys, both)[1]}


def _empty_trips(floor: whenv.Floor, plan: Array, start: int) -> int:
    """A lone robot's steps from box to box, by the corridors and the cells that the plan clears."""
    cleared = set(plan.ravel().tolist())
    stops = [start, *plan.ravel().tolist()[:-1]]
    trips = zip(stops[::2], stops[1::2], strict=True)
    return sum(_steps_from(floor, a, cleared, b)[b] for a, b in trips if a != b)


def _steps_from(
    floor: whenv.Floor, start: int, cleared: set[int], goal: int = NONE
) -> dict[int, int]:
    """The steps to each cell, as far as `goal`."""
    steps, queue = {start: 0}, deque([start])
    while queue and goal not in steps:
        cell = queue.popleft()
        y, x = divmod(cell, floor.width)
        for across, up in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
            onto = floor.index((across, up))
            if onto in steps or not (0 <= across < floor.width and 0 <= up < floor.height):
                continue
            if floor.ground[up, across] == CORRIDOR or onto in cleared:
                steps[onto] = steps[cell] + 1
                queue.append(onto)
    return steps
