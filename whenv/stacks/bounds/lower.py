"""`lower_bound`: the moves that cannot be avoided, and the least that they travel."""

import numpy as np
from numpy.typing import ArrayLike

from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.stacks.bounds.problem import checked_problem
from whenv.stacks.bounds.stays import Stays, pair_stays
from whenv.stacks.bounds.travel import least_travel
from whenv.stacks.floors.floor import StackFloor


def lower_bound(
    floor: StackFloor,
    stock: ArrayLike,
    requests: ArrayLike,
    lots: ArrayLike | None,
    *,
    lift: float,
    travel: float,
) -> float:
    """A total cost that no policy of stacks beats, even one that knows the future.

    `whenv.lower_bound` describes the arguments.
    """
    tables, instance = checked_problem(floor, stock, requests, lots, lift, travel)
    stock = instance.stock
    stays = pair_stays(stock[stock != NONE], instance.requests, len(instance.lots))
    moves = len(instance.requests) + forced_relocations(stock, stays, len(instance.requests))
    distance = least_travel(tables, stays) if tables.travel else 0
    return tables.lift * moves + tables.travel * distance


def forced_relocations(stock: Array, stays: Stays, requests: int) -> int:
    """How many boxes start in front of a lot that runs out before their own is first wanted."""
    # The last entry of both stands for the free positions, whose lot is NONE.
    wanted = np.full(stays.lot.max() + 2, requests)
    np.minimum.at(wanted, stays.lot, np.minimum(stays.end, requests))
    runs_out = np.full(len(wanted), requests)
    first = np.unique(stays.spell[stays.start == NONE])
    runs_out[stays.lot[first]] = stays.end[first]
    deadline = np.minimum.accumulate(runs_out[stock], axis=1)
    return int(((wanted[stock] > deadline) & (stock != NONE)).sum())
