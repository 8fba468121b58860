"""`optimum`: dynamic programming over placements, for tiny floors."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from whenv.chains.bounds.problem import Problem
from whenv.chains.floor import chain_floor
from whenv.chains.rules.links import fetch, link
from whenv.chains.rules.tables import Tables
from whenv.core.cells import EMPTY
from whenv.core.errors import WhenvError
from whenv.core.jit import builder
from whenv.core.types import Array
from whenv.floors.floor import Floor

MAX_CHAINS = 200_000_000
"""The most chains that `optimum` will try, over all placements and requests."""
MAX_PLACEMENTS = 2_000_000
"""The most placements that it will keep after a request."""

_SLIDE_WORK = 4  # Costing a chain takes this many times longer under slide than under swap.
_MAX_BOXES = 10  # More boxes have too many placements on any floor.

Costs = dict[int, int]
"""The least cost of reaching each placement: an integer whose digit b is the slot of box b."""


class _Search(NamedTuple):
    cells: Array  # [slot]
    digits: Array  # [box] -> the value of its digit
    grid: Array  # [cell], as it was before the chain: every link is costed on that grid
    boxes: Array  # [slot] -> box or EMPTY, and `_TAKEN` while it is on the chain
    frames: Array  # [link] -> slot, its box, that box's spot, placement, cost, next slot to try


_TAKEN = EMPTY - 1


def optimum(floor: Floor, placement: ArrayLike, requests: ArrayLike) -> int:
    """The least total cost of any sequence of chains, under either motion.

    The work grows like the factorial of the boxes, so this is for tiny floors.

    Args:
        floor: The floor, such as `env.unwrapped.floor`.
        placement: An `(x, y)` for each box, as in `env.unwrapped.instance`.
        requests: A `(box, index of an access point)` for each request.

    Returns:
        The cost of all the requests.

    Raises:
        WhenvError: At once, if the instance would take more than some seconds, or does not fit
            the floor. `lower_bound` takes any size.

    Example:
        >>> optimum(Floor("attic", "swap", (3, 1)), [(0, 0), (1, 0)], [(0, 0), (1, 0)])
        4
    """
    problem = Problem(floor, placement, requests)
    slots, boxes = len(problem.x), len(problem.start)
    if len(problem.wanted) == 0:
        return 0
    if not _is_small(slots, boxes, len(problem.wanted), floor.motion == "slide"):
        raise WhenvError(
            f"{boxes:,} boxes on {slots:,} slots with {len(problem.wanted):,} requests are too "
            "many for the exact optimum: use fewer, such as 5 boxes on 6 slots and 1,000 requests, "
            "or use whenv.lower_bound"
        )
    tables, digits = chain_floor(floor).shared_tables(), slots ** np.arange(boxes)
    cells, frames = floor.slot_indices.astype(np.int64), np.zeros((boxes, 6), np.int64)
    search = _Search(cells, digits, tables.ground.copy(), np.full(slots, EMPTY), frames)
    return _least_cost(tables, search, int(digits @ problem.start), problem.wanted, problem.targets)


def _is_small(slots: int, boxes: int, requests: int, slide: bool) -> bool:
    if boxes > _MAX_BOXES:
        return False
    placements = math.perm(slots - 1, boxes - 1)  # The last wanted box is on its access point.
    others = max(0, boxes - 2)
    ends = slots - boxes + 1 if boxes > 1 else 1
    chains = ends * sum(math.perm(others, stops) for stops in range(others + 1))
    chains *= _SLIDE_WORK if slide else 1
    # The first request has one placement to start from.
    return placements <= MAX_PLACEMENTS and (1 + (requests - 1) * placements) * chains <= MAX_CHAINS


@builder
def _least_cost(tables: Tables, search: _Search, start: int, wanted: Array, targets: Array) -> int:
    costs = {start: 0}
    for time in range(len(wanted)):
        after = {start: 0}
        after.clear()  # Numba takes a dict's type from its first entry.
        for placement, cost in costs.items():
            _mark(search, placement, True)
            _try_chains(tables, search, placement, cost, wanted[time], targets[time], after)
            _mark(search, placement, False)
        costs = after
    return min(costs.values())


@builder
def _try_chains(
    tables: Tables, search: _Search, placement: int, cost: int, box: int, access: int, after: Costs
) -> None:
    """Record where each legal chain leads, depth first."""
    cells, grid, boxes, frames = search.cells, search.grid, search.boxes, search.frames
    origin = placement // search.digits[box] % len(boxes)
    boxes[origin] = EMPTY
    placement += (access - origin) * search.digits[box]
    moves, stand = fetch(tables, grid, cells[origin], cells[access], None)
    cost += moves
    if boxes[access] == EMPTY:
        after[placement] = min(cost, after.get(placement, cost))
        return
    depth = 0
    frames[0] = access, boxes[access], stand, placement, cost, 0
    boxes[access] = _TAKEN
    while depth >= 0:
        head, carried, stand, placement, cost, slot = frames[depth]
        frames[depth, 5] += 1
        if slot == len(boxes):
            boxes[head] = carried
            depth -= 1
        elif boxes[slot] != _TAKEN:
            placement += (slot - head) * search.digits[carried]
            moves, stand = link(tables, grid, cells[origin], cells[head], stand, cells[slot], None)
            cost += moves
            if boxes[slot] == EMPTY:
                after[placement] = min(cost, after.get(placement, cost))
            else:
                depth += 1
                frames[depth] = slot, boxes[slot], stand, placement, cost, 0
                boxes[slot] = _TAKEN


@builder
def _mark(search: _Search, placement: int, present: bool) -> None:
    for box, digit in enumerate(search.digits):
        slot = placement // digit % len(search.boxes)
        search.boxes[slot] = search.grid[search.cells[slot]] = box if present else EMPTY
