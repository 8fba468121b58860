"""Synthetic flows of many kinds, so that an agent fits no one warehouse."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from whenv import Flow, StackFloor
from whenv.core.cells import NONE
from whenv.stacks.instances import DESTINATION, ITEM, SIZE
from whenv.stacks.rules.state import ARRIVAL, DIRECTION, DOCK, LOT
from whenv.stacks.workloads import Lots, Returns, Stays
from whenv.stacks.workloads.events import admit
from whenv_agents.grid.demand import Varied


@dataclass(frozen=True)
class VariedFlow:
    """For each episode one of the synthetic workloads, with random parameters and fill."""

    def __call__(
        self, rng: Generator, floor: StackFloor, fill: float, count: int
    ) -> tuple[Flow, int]:
        history, workload = rng.uniform(0, 6), rng.integers(3)
        fill = float(np.clip(fill + rng.uniform(-0.25, 0.12), 0.01, 1))
        if workload == 0:
            items = max(1, round(floor.places / np.exp(rng.uniform(np.log(5), np.log(150)))))
            return Lots(items, rng.uniform(0.5, 1.3), history)(rng, floor, fill, count)
        if workload == 1:
            sizes = (1, 2) if rng.random() < 0.2 and floor.capacity.max() > 1 else (1,)
            noise = rng.uniform(0, 0.6) if rng.random() < 0.25 else None
            stays = Stays(int(rng.integers(1, 25)), rng.uniform(0.2, 1), sizes, noise, history)
            return stays(rng, floor, fill, count)
        return Returns(Varied(), int(rng.integers(1, 8)), history)(rng, floor, fill, count)


def cross_dock(rng: Generator, floor: StackFloor, fill: float, count: int) -> tuple[Flow, int]:
    """Single boxes that announce their way out. No item comes twice, so none can be learnt."""
    stays = Stays(int(rng.integers(1, 4)), rng.uniform(0.3, 0.9), history=1)
    flow, start = stays(rng, floor, fill * rng.uniform(0.2, 1), count)
    lots, shares = flow.lots.copy(), rng.dirichlet(np.full(len(floor.out_docks), 2))
    lots[:, ITEM] = np.arange(len(lots))
    lots[:, DESTINATION] = rng.choice(len(shares), len(lots), p=shares)
    return Flow(flow.requests, lots, flow.stock), start


def batches(rng: Generator, floor: StackFloor, fill: float, count: int) -> tuple[Flow, int]:
    """A factory's store. Batches of very unequal size trickle in side by side, each by one dock.

    They leave oldest first, in truckloads. Time is counted in arrivals.
    """
    start, stock = 2 * floor.places, fill * rng.uniform(0.75, 1.05) * floor.places
    stack = floor.capacity.mean()
    items = max(2, round(len(floor.capacity) / rng.uniform(3, 8)))
    usual_size = stack * rng.uniform(0.5, 2) * rng.lognormal(0, 0.8, items)
    usual_stay = rng.lognormal(0, rng.uniform(0.3, 0.9), items)
    shares = rng.dirichlet(np.full(items, 1.5))

    warm_up = 4 * stock
    span = warm_up + start + count
    item = rng.choice(items, 1 + int(span / (shares @ usual_size)), p=shares)
    size = np.ceil(usual_size[item] * rng.lognormal(0, rng.uniform(0.2, 0.9), len(item)))
    size = size.clip(1, stock / 5).astype(int)
    lot = np.repeat(np.arange(len(item)), size)
    number = np.arange(len(lot)) - (size.cumsum() - size)[lot]
    made = np.sort(rng.uniform(0, len(lot), len(item)))
    comes = made[lot] + number * rng.uniform(1, 4) - warm_up

    truck = int(rng.uniform(1, stack))
    wait, lasts = usual_stay[item] * rng.lognormal(0, 0.5, (2, len(item)))
    stays = rng.uniform(0.2, 1) * wait[lot] + lasts[lot] * (number // truck * truck) / size[lot]
    goes = comes + stays * stock / stays.mean()
    by_item = np.argsort(item[lot], kind="stable")
    goes[by_item] = goes[np.lexsort((goes, item[lot]))]
    goes = np.maximum(goes, comes + 0.5)

    order = np.flatnonzero(goes > 0)
    order = order[np.argsort(comes[order])]
    opening, ones = int(np.sum(comes[order] < 0)), np.ones(len(order), np.int64)
    most = int(0.92 * floor.places)
    requests, boxes, _ = admit(comes[order], goes[order], ones, opening, most, start + count)
    lot = lot[order[boxes]]
    requests[:, LOT] = lot[requests[:, LOT]]
    docks = rng.integers(len(floor.in_docks), size=len(item))[requests[:, LOT]]
    requests[:, DOCK] = np.where(requests[:, DIRECTION] == ARRIVAL, docks, NONE)
    lots = np.full((len(item), 4), NONE, np.int32)
    lots[:, ITEM], lots[:, SIZE] = item, 1
    return Flow(requests, lots, lot[boxes < opening]), min(start, len(requests) // 2)
