"""The choice of `clairvoyant`: a job, a box to move in the meantime, a slot, or rest."""

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inner
from whenv.fleet.rules.state import Tables, travel
from whenv.fleet.timed.policies import TimedChoice, TimedDispatcher
from whenv.fleet.timed.rules.clock import TIDYING
from whenv.fleet.timed.rules.state import TimedState
from whenv_baselines.fleet.foresight.jobs import match, survey
from whenv_baselines.fleet.foresight.memory import COMING, JOB, PLAN, Memory, Weights
from whenv_baselines.fleet.foresight.storing import best_chore, best_slot

_LAST_CHORE = TIDYING - 3  # In quiet trips. It leaves time to get to the next jobs.


@inner
def _choose(tables: Tables, memory: Memory, timed: TimedState, lane: int) -> int:
    state, queues, w = timed.fleet, timed.queues, memory.weights
    robot = state.robots[lane, state.progress[lane].deciding]
    outline = survey(tables, memory, state, queues, lane)
    if robot.box != NONE:
        return best_slot(tables, memory, state, lane, robot, outline)

    at, own, slack = match(tables, memory, timed, lane, outline), tables.slots[:0], np.inf
    if at != NONE:
        job = memory.jobs[at]
        own = tables.slots[tables.place[job.cell] :][:1]
        slack = outline.lull + job.due - travel(tables, 0, job.cell, robot.cell) - tables.lift
        if slack <= w.early:
            return int(job.cell)
    has_time = slack >= w.spare * tables.trip + (outline.lull > 0) * tables.trip
    may_roam = has_time and queues.counts[lane].quiet < _LAST_CHORE * tables.trip
    chore = best_chore(tables, memory, state, lane, tables.slots if may_roam else own, outline)
    if chore != NONE:
        return chore
    # Nobody is asked during a lull. So a robot moves its next box now, and ends up under it.
    if outline.lull and len(own) and own[0] != robot.cell:
        return int(own[0])
    return len(tables.ground)


class Clairvoyant(TimedDispatcher):
    """Fetches boxes before their requests arrive, and stores each by its true next request."""

    _choice, offline = TimedChoice(_choose), True
    weights = Weights()

    def _memory(self) -> Memory:
        settings = self._settings
        points = len(settings.floor.access)
        return Memory(
            self.weights,
            jobs=np.empty(settings.most_open + COMING, JOB),
            plans=np.empty(settings.boxes, PLAN),
            taken=np.empty(settings.robots, bool),
            slots=np.empty(settings.floor.ground.size, np.int32),
            nearest=np.empty(points, np.int32),
        )
