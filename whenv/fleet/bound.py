"""A lower bound on a fleet's ticks: the least work of its access points and of its robots.

The manual's page on benchmarks has the proof.
"""

import numpy as np

from whenv.core.types import Array
from whenv.fleet.settings import FleetSettings


def fleet_bound(fleet: FleetSettings, where: Array, requests: Array) -> int:
    """No policy serves all the requests in fewer ticks. `where` has each box's first cell."""
    at_the_busiest_point = fleet.pick * int(np.bincount(requests[:, 1]).max())
    boxes, moves, gaps = _journeys(fleet, where, requests)
    # A box that is not lifted again holds a robot while the requests inside its gap are served.
    held = np.sort(np.maximum(0, gaps - 2 * fleet.window + 1)).cumsum()
    lifts = boxes + int(np.count_nonzero(held > fleet.robots * len(requests)))
    handling = lifts + max(0, lifts - fleet.robots)
    work = fleet.pick * len(requests) + fleet.lift * handling + moves
    return max(at_the_busiest_point, -(-work // fleet.robots))


def _journeys(fleet: FleetSettings, where: Array, requests: Array) -> tuple[int, int, Array]:
    """Follow each box through those of its requests that are a window apart, and so keep order.

    Returns the number of boxes, the cells that they travel, and the gaps between those requests.
    """
    floor = fleet.floor
    cells, last, moves, gaps = floor.cells(where), dict[int, int](), 0, []
    for time, (box, point) in enumerate(requests.tolist()):
        if box in last:
            if time - last[box] < fleet.window:
                continue
            gaps.append(time - last[box])
        (x, y), (to_x, to_y) = cells[box], floor.access[point]
        moves += abs(to_x - x) + abs(to_y - y)
        cells[box], last[box] = (to_x, to_y), time
    return len(last), moves, np.array(gaps, np.int64)
