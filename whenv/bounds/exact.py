"""`optimum`: dynamic programming over placements, for tiny floors under swap."""

import math
from typing import Any, NamedTuple

import numpy as np

from whenv.bounds.problem import Problem
from whenv.errors import WhenvError
from whenv.floors.floor import Floor
from whenv.jit import builder
from whenv.rules.tables import EMPTY
from whenv.types import Array

MAX_CHAINS = 200_000_000
"""The most chains that `optimum` will try, over all placements and requests."""
MAX_PLACEMENTS = 2_000_000
"""The most placements that it will keep after a request."""

_MAX_BOXES = 10  # More have too many placements on any floor; saves counting them.

Costs = dict[int, int]
"""The least cost of reaching each placement. A placement's digits are its boxes' slots."""


class _Search(NamedTuple):
    x: Array  # [slot]
    y: Array  # [slot]
    digits: Array  # [box] -> the value of its digit
    grid: Array  # [slot] -> box or EMPTY, and `_TAKEN` while it is on the chain
    frames: Array  # [link] -> slot, the box there, the placement and cost so far, next slot to try


_TAKEN = EMPTY - 1


def optimum(floor: Floor, placement: Any, requests: Any) -> int:
    """The least total cost of any sequence of chains, under swap motion.

    The work grows like the factorial of the boxes. An instance that would take more than some
    seconds is refused at once; `lower_bound` takes any.
    """
    problem = Problem(floor, placement, requests)
    if floor.motion != "swap":
        raise WhenvError("optimum is for swap motion only: under slide use whenv.lower_bound")
    slots, boxes = len(problem.x), len(problem.start)
    if len(problem.wanted) == 0:
        return 0
    if not _is_small(slots, boxes, len(problem.wanted)):
        raise WhenvError(
            f"{boxes:,} boxes on {slots:,} slots with {len(problem.wanted):,} requests are too "
            "many for the exact optimum: use fewer, such as 5 boxes on 6 slots and 1,000 requests, "
            "or use whenv.lower_bound"
        )
    digits = slots ** np.arange(boxes)
    frames = np.zeros((boxes, 5), np.int64)
    search = _Search(problem.x, problem.y, digits, np.full(slots, EMPTY), frames)
    return _least_cost(search, int(digits @ problem.start), problem.wanted, problem.targets)


def _is_small(slots: int, boxes: int, requests: int) -> bool:
    if boxes > _MAX_BOXES:
        return False
    placements = math.perm(slots - 1, boxes - 1)  # The last wanted box is on its access point.
    others = max(0, boxes - 2)
    ends = slots - boxes + 1 if boxes > 1 else 1
    chains = ends * sum(math.perm(others, stops) for stops in range(others + 1))
    # The first request has one placement to start from.
    return placements <= MAX_PLACEMENTS and (1 + (requests - 1) * placements) * chains <= MAX_CHAINS


@builder
def _least_cost(search: _Search, start: int, wanted: Array, targets: Array) -> int:
    costs = {start: 0}
    for time in range(len(wanted)):
        after = {start: 0}
        after.clear()  # Numba takes a dict's type from its first entry.
        for placement, cost in costs.items():
            _mark(search, placement, True)
            _try_chains(search, placement, cost, wanted[time], targets[time], after)
            _mark(search, placement, False)
        costs = after
    return min(costs.values())


@builder
def _try_chains(
    search: _Search, placement: int, cost: int, box: int, access: int, after: Costs
) -> None:
    """Record where each legal chain leads, depth first."""
    grid, frames = search.grid, search.frames
    origin = placement // search.digits[box] % len(grid)
    grid[origin] = EMPTY
    placement += (access - origin) * search.digits[box]
    cost += _distance(search, origin, access)
    if grid[access] == EMPTY:
        after[placement] = min(cost, after.get(placement, cost))
        return
    depth = 0
    frames[0] = access, grid[access], placement, cost, 0
    grid[access] = _TAKEN
    while depth >= 0:
        head, carried, placement, cost, slot = frames[depth]
        frames[depth, 4] += 1
        if slot == len(grid):
            grid[head] = carried
            depth -= 1
        elif grid[slot] != _TAKEN:
            placement += (slot - head) * search.digits[carried]
            cost += _distance(search, head, slot)
            if grid[slot] == EMPTY:
                after[placement] = min(cost, after.get(placement, cost))
            else:
                depth += 1
                frames[depth] = slot, grid[slot], placement, cost, 0
                grid[slot] = _TAKEN


@builder
def _mark(search: _Search, placement: int, present: bool) -> None:
    for box, digit in enumerate(search.digits):
        search.grid[placement // digit % len(search.grid)] = box if present else EMPTY


@builder
def _distance(search: _Search, a: int, b: int) -> int:
    return int(abs(search.x[a] - search.x[b]) + abs(search.y[a] - search.y[b]))
