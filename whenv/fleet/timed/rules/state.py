"""The whole state of a fleet on the clock. The first axis of each array is the lane."""

from typing import NamedTuple

import numpy as np

from whenv.core.types import Array
from whenv.fleet.rules.state import State
from whenv.fleet.timed.rules.outlook import OUTLOOK
from whenv.fleet.timed.rules.queues import Queues, new_queues


class QueuesBefore(NamedTuple):
    """The queues where the ticks of a lane's last step began, so that they can be played again."""

    counts: Array
    numbers: Array
    lengths: Array
    opened: Array


class TimedState(NamedTuple):
    """All that changes in an episode. The tick and the router see only `fleet`."""

    fleet: State
    queues: Queues
    before: QueuesBefore
    outlooks: Array  # [robot] -> OUTLOOK; scratch space
    progress: Array  # the fleet's own array, where shared kernels look for it

    @property
    def mask(self) -> Array:
        return self.fleet.mask


def with_queues(fleet: State) -> TimedState:
    """`fleet.shown` must have room for the windows of all access points."""
    lanes, points = fleet.queues.shape
    queues = new_queues(lanes, points, fleet.shown.shape[1] // points)
    before = QueuesBefore(*(getattr(queues, name).copy() for name in QueuesBefore._fields))
    return TimedState(fleet, queues, before, np.zeros(fleet.robots.shape, OUTLOOK), fleet.progress)
