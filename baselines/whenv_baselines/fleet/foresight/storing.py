"""Where a box should rest until its next request, and which box is worth moving there."""

from typing import Any

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.core.types import Array
from whenv.fleet.rules.dispatch import free_slots, is_open
from whenv.fleet.rules.state import State, Tables, travel
from whenv.fleet.timed.rules.outlook import is_idle
from whenv_baselines.fleet.foresight.memory import COMING, Memory, Outline


@inner
def best_slot(
    tables: Tables, memory: Memory, state: State, lane: int, robot: Any, outline: Outline
) -> int:
    w, urgency = memory.weights, _urgency(tables, memory, robot.box)
    best, least = NONE, np.inf
    for slot in memory.slots[: free_slots(tables, state, lane, memory.slots)]:
        onward = tables.trip / 3
        for at in range(min(outline.jobs, COMING)):
            job = memory.jobs[at]
            onward = min(onward, travel(tables, 0, job.cell, slot) + w.place * at + job.due / 4)
        time = (w.way + w.way_busy * outline.busy) * travel(tables, 1, slot, robot.cell)
        time += (w.onward + w.onward_busy * outline.busy) * onward
        cost = outline.haste * time + _stay(tables, memory, robot.box, urgency, slot)
        if cost < least:
            best, least = slot, cost
    return best


@inner
def best_chore(
    tables: Tables, memory: Memory, state: State, lane: int, among: Array, outline: Outline
) -> int:
    """Which of these slots holds the box that would gain most on another, or else NONE."""
    w, robots = memory.weights, state.robots[lane]
    free = memory.slots[: free_slots(tables, state, lane, memory.slots)]
    if len(free) == 0:
        return NONE
    memory.nearest[:] = farthest = free[0]
    for slot in free:
        farthest = slot if tables.fetch[slot] > tables.fetch[farthest] else farthest
        for point in range(len(tables.access)):
            access = tables.access[point]
            if travel(tables, 1, access, slot) < travel(tables, 1, access, memory.nearest[point]):
                memory.nearest[point] = slot
    here, working = robots[state.progress[lane].deciding].cell, 0
    for number in range(len(robots)):
        working += not is_idle(robots[number])
    best, most = NONE, w.worth + outline.haste * w.worth_crowded * working / len(robots)
    for cell in among:
        box = state.grid[lane, cell]
        if is_open(state, lane, False, cell) and state.wanted[lane, box] == NONE:
            urgency = _urgency(tables, memory, box)
            slot = farthest if urgency <= w.rent else memory.nearest[memory.plans[box].point]
            gain = _stay(tables, memory, box, urgency, cell)
            gain -= _stay(tables, memory, box, urgency, slot)
            if gain > most:
                time = w.way * travel(tables, 1, slot, cell)
                if len(among) > 1:  # The robot would go to its own job anyway.
                    time += w.chore_way * travel(tables, 0, cell, here)
                if gain - outline.haste * time > most:
                    best, most = cell, gain - outline.haste * time
    return best


@inlined
def _urgency(tables: Tables, memory: Memory, box: int) -> float:
    """What a tick between a box and its next access point costs."""
    w, plan = memory.weights, memory.plans[box]
    if plan.point == NONE:
        return 0.0
    soon = w.soon / (1 + plan.ahead / (w.horizon * len(memory.plans))) ** 2
    return float(soon + w.urgent * tables.trip / (tables.trip + 4 * max(0.0, plan.due)))


@inlined
def _stay(tables: Tables, memory: Memory, box: int, urgency: float, slot: int) -> float:
    """The cost of leaving a box on a slot."""
    access = tables.access[max(0, memory.plans[box].point)]
    rent = memory.weights.rent * tables.fetch[slot]
    return float(urgency * travel(tables, 1, access, slot) - rent)
