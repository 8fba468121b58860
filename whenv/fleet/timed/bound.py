"""A lower bound on the sum of the waits. The manual's page on the clock has the proof."""

import numpy as np

from whenv.core.types import Array
from whenv.fleet.settings import FleetSettings


def wait_bound(fleet: FleetSettings, where: Array, requests: Array, arrivals: Array) -> int:
    """No policy, online or not, makes the requests wait less. `where` has each box's first cell."""
    floor, (boxes, points) = fleet.floor, requests.T
    y, x = np.divmod(where[boxes], floor.width)
    to_x, to_y = np.array(floor.access)[points].T
    # No pick begins before its request arrives, or before its box can have been brought.
    ready = np.maximum(arrivals, fleet.lift + abs(to_x - x) + abs(to_y - y))
    by_points = sum(_queueing(ready[points == at], 1, fleet.pick) for at in np.unique(points))
    by_robots = _queueing(ready, fleet.robots, fleet.pick)
    return int((ready - arrivals).sum()) + fleet.pick * len(requests) + max(by_points, by_robots)


def _queueing(ready: Array, servers: int, pick: int) -> int:
    """The least total delay of picks that are ready at these ticks, with `servers` at a time.

    The k-th to begin does so no earlier than the k-th is ready, or than the (k - servers)-th ends.
    """
    ready, delay = np.sort(ready), 0
    for first in range(min(servers, len(ready))):
        own = ready[first::servers]
        slack = own - pick * np.arange(len(own))
        delay += int((np.maximum.accumulate(slack) - slack).sum())
    return delay
