"""Jobs are the boxes that are wanted now or soon. Which one should the deciding robot take?"""

from typing import Any

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.fleet.rules.dispatch import count_queues, queue_limit, waiting_box
from whenv.fleet.rules.state import State, Tables, travel
from whenv.fleet.timed.rules.outlook import is_idle, open_requests, write_outlooks
from whenv.fleet.timed.rules.queues import Queues, window_of
from whenv.fleet.timed.rules.state import TimedState
from whenv_baselines.fleet.foresight.memory import COMING, Memory, Outline, Weights

_LONGEST_VIEW = 1024  # The most requests that it looks ahead.


@inner
def survey(tables: Tables, memory: Memory, state: State, queues: Queues, lane: int) -> Outline:
    """Write each box's plan, and list the jobs with their prices."""
    progress, counts, count = state.progress[lane], queues.counts[lane], 0
    for place in range(counts.open):
        cell = waiting_box(state, lane, place)
        if cell != NONE:
            job = memory.jobs[count]
            job.cell, job.point, job.due = cell, state.shown[lane, place, 1], 0
            count += 1
    busy, lull = count / (count + state.robots.shape[1] / 2), 0.0
    if count == 0 and counts.arrived < progress.drawn:
        gap = queues.arrivals[lane, counts.arrived] - progress.tick
        lull = max(0.0, gap - memory.weights.lull * tables.trip)
    _look_ahead(tables, memory, state, queues, lane, lull)
    count = _add_coming(tables, memory, state, queues, lane, count)
    outline = Outline(count, busy, lull, 0.1 + 0.9 * tables.trip / (tables.trip + lull))
    _price(tables, memory, state, queues, lane, outline)
    return outline


@inlined
def _look_ahead(
    tables: Tables, memory: Memory, state: State, queues: Queues, lane: int, lull: float
) -> None:
    progress, plans, first = state.progress[lane], memory.plans, queues.counts[lane].arrived
    for box in range(len(plans)):
        plans[box].point, plans[box].count = NONE, 0
    for point in range(len(tables.access)):
        if queues.lengths[lane, point] > window_of(queues):
            first = min(first, queues.opened[lane, point] + 1)
    ahead, reach = 0, memory.weights.reach * tables.trip
    for request in range(first, min(progress.drawn, first + min(2 * len(plans), _LONGEST_VIEW))):
        plan, point = plans[state.requests[lane, request, 0]], state.requests[lane, request, 1]
        if request > queues.opened[lane, point]:
            due = queues.arrivals[lane, request] - progress.tick - lull
            if queues.lengths[lane, point] > window_of(queues):  # It has to wait for its turn.
                due = max(due, reach + ahead * tables.pick)
            if plan.point == NONE:
                plan.point, plan.due, plan.ahead = point, due, ahead
            plan.count += due < reach / 2
            ahead += 1


@inlined
def _add_coming(
    tables: Tables, memory: Memory, state: State, queues: Queues, lane: int, count: int
) -> int:
    """List the boxes whose requests arrive within reach. Returns the new count of jobs."""
    jobs, first, listed = memory.jobs, queues.counts[lane].arrived, count
    for request in range(first, min(state.progress[lane].drawn, first + COMING)):
        box = state.requests[lane, request, 0]
        plan, cell = memory.plans[box], state.where[lane, box]
        is_soon = plan.point != NONE and plan.due < memory.weights.reach * tables.trip
        if is_soon and cell != NONE and state.wanted[lane, box] == NONE:
            is_new = state.heading[lane, cell] == NONE
            for at in range(listed, count):
                is_new &= jobs[at].cell != cell
            if is_new:
                jobs[count].cell, jobs[count].point, jobs[count].due = cell, plan.point, plan.due
                count += 1
    return count


@inlined
def _price(
    tables: Tables, memory: Memory, state: State, queues: Queues, lane: int, outline: Outline
) -> None:
    w = memory.weights
    count_queues(tables, state, lane)
    for at in range(outline.jobs):
        job = memory.jobs[at]
        box, queue = state.grid[lane, job.cell], state.queues[lane, job.point]
        requests = open_requests(state, queues, lane, box) + memory.plans[box].count
        job.price = w.place * at + w.queue * queue - w.shared * np.log2(max(1, requests))
        job.price += w.carry * travel(tables, 1, tables.access[job.point], job.cell)
        job.price += (w.later + w.later_busy * outline.busy) * job.due
        if queue > queue_limit(state):
            job.price = np.inf


@inner
def match(tables: Tables, memory: Memory, timed: TimedState, lane: int, outline: Outline) -> int:
    """The deciding robot's best job, of those that no other robot is clearly better placed for."""
    state, w, outlooks = timed.fleet, memory.weights, timed.outlooks[lane]
    jobs, robots, deciding = memory.jobs, state.robots[lane], state.progress[lane].deciding
    write_outlooks(tables, state, lane, outlooks)
    memory.taken[:] = False
    for job in jobs[: outline.jobs]:  # A robot that waits under a box keeps it.
        under = state.robot_at[lane, job.cell]
        is_other = under != NONE and under != deciding
        if is_other and is_idle(robots[under]) and _may_take(robots[under], job):
            memory.taken[under], job.price = True, np.inf
    while True:
        best, least = NONE, np.inf
        for at in range(outline.jobs):
            cost = jobs[at].price + travel(tables, 0, jobs[at].cell, robots[deciding].cell)
            if cost < least:
                best, least = at, cost
        if best == NONE:
            return NONE
        job, winner = jobs[best], deciding
        least = _bid(tables, w, job, outlooks[deciding]) - w.margin - w.margin_busy * outline.busy
        for number in range(len(robots) * (outline.lull == 0)):
            bid = _bid(tables, w, job, outlooks[number])
            if bid < least and not memory.taken[number] and _may_take(robots[number], job):
                winner, least = number, bid
        if winner == deciding:
            return best
        memory.taken[winner], job.price = True, np.inf


@inlined
def _may_take(robot: Any, job: Any) -> bool:
    """A robot at rest has passed over every open request, and may not be asked again in time."""
    return bool(job.due > 0 or not robot.resting)


@inlined
def _bid(tables: Tables, w: Weights, job: Any, outlook: Any) -> float:
    way = travel(tables, 0, job.cell, outlook.cell)
    return float(max(outlook.free + way + tables.lift, job.due) + w.rival_way * way)
