"""Checks the queues that were copied from an observation, before any other kernel reads them."""

from whenv.core.cells import NONE
from whenv.core.jit import kernel, pinned
from whenv.fleet.rules.state import State
from whenv.fleet.timed.rules.queues import Queues, window_of


@pinned
@kernel
def derive_counts(state: State, queues: Queues) -> bool:
    """Count each lane's open and arrived requests. False if they do not fit its queues."""
    for lane in range(len(state.grid)):
        shown, counts, unseen = state.shown[lane], queues.counts[lane], state.queues[lane]
        counts.open, counts.arrived = 0, state.progress[lane].served
        for point in range(len(unseen)):
            unseen[point] = min(queues.lengths[lane, point], window_of(queues))
            counts.arrived += queues.lengths[lane, point]
        for place in range(len(shown)):
            if shown[place, 0] != NONE:
                if place != counts.open or queues.waited[lane, place] < 0:
                    return False
                unseen[shown[place, 1]] -= 1
                counts.open += 1
        for point in range(len(unseen)):
            if unseen[point] or queues.opened[lane, point] < NONE:
                return False
        if counts.arrived < 0:
            return False
    return True
