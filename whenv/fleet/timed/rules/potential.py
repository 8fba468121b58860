"""The potential of the shaped reward: the ticks of waiting that the present state has in store."""

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.core.types import Array
from whenv.fleet.rules.dispatch import waiting_box
from whenv.fleet.rules.state import State, Tables, travel
from whenv.fleet.timed.rules.outlook import (
    box_in_hand,
    mean_fetch,
    mean_heat,
    popularity,
    write_outlooks,
)
from whenv.fleet.timed.rules.queues import Queues, backlog

# These were tuned on synthetic demand, for a policy that always takes the least potential.
_ASLEEP = 12.0  # The ticks by which a robot at rest is later than one that is still to be asked.
_EAGER = 0.6  # The share of a busy robot's time that counts, as another may be free sooner.
_BUSY = 0.25  # The wait that a tick of one robot's work adds to requests that are yet to arrive.
_CROWD = 0.4  # The share of all work, per robot, that a request without a robot has to wait for.
_HOT, _FREE_SLOT = 2.6, 1.7  # What a tick of R costs for the hottest box, and earns for any box.
_PATIENCE = 3.0  # After so many mean trips a request counts double, so that none is starved.


@inner
def wait_potential(
    tables: Tables, state: State, queues: Queues, outlooks: Array, trip: float, lane: int
) -> float:
    """The estimated waits still to come, less a plain `trip` for each waiting request.

    They are those of the waiting requests, and what the robots' work and the boxes' places will
    add to later ones.
    """
    robots, shown, counts = state.robots[lane], state.shown[lane], queues.counts[lane]
    write_outlooks(tables, state, lane, outlooks)
    work = waits = 0.0
    for number in range(len(robots)):
        outlook = outlooks[number]
        if outlook.service:
            box = box_in_hand(state, lane, robots[number])
            waits += outlook.service * _urgency(state, queues, lane, box, trip)
        work += outlook.free
        outlook.free = _EAGER * (outlook.free + _ASLEEP * robots[number].resting)
    waiting = backlog(state, queues, lane)
    unclaimed = float(waiting - counts.open)
    for place in range(counts.open):
        cell = waiting_box(state, lane, place)
        if cell != NONE:
            soonest = np.inf
            for outlook in outlooks:
                soonest = min(soonest, outlook.free + travel(tables, 0, cell, outlook.cell))
            access = tables.access[shown[place, 1]]
            delivery = tables.lift + travel(tables, 1, access, cell) + tables.pick
            requests = _urgency(state, queues, lane, shown[place, 0], trip)
            waits += requests * (soonest + delivery)
            unclaimed += requests
            work += delivery + trip / 3
    price = _BUSY + _CROWD * unclaimed / len(robots)
    return float(waits + price * work + _placement(tables, state, lane) - trip * waiting)


@inlined
def _urgency(state: State, queues: Queues, lane: int, box: int, trip: float) -> float:
    """A box's open requests, each counted the more the longer it has waited."""
    urgency, first = 0.0, state.wanted[lane, box]
    for place in range(first, first if first == NONE else queues.counts[lane].open):
        if state.shown[lane, place, 0] == box:
            urgency += 1 + queues.waited[lane, place] / (_PATIENCE * trip)
    return urgency


@inlined
def _placement(tables: Tables, state: State, lane: int) -> float:
    """Hot boxes cost the more the farther they rest, and cold ones the nearer."""
    heat, mean, cost = state.heat[lane, -1], mean_fetch(tables), 0.0
    usual = mean_heat(heat)
    for cell in tables.slots:
        box, comer = state.grid[lane, cell], state.heading[lane, cell]
        if comer != NONE:
            box = state.robots[lane, comer].box
        if box != NONE and state.wanted[lane, box] == NONE:
            weight = _HOT * popularity(heat[box], usual) - _FREE_SLOT
            cost += weight * (float(tables.fetch[cell]) - mean)
    return cost
