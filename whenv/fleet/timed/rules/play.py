"""Beginning an episode on the clock, and playing a step with its reward."""

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner, kernel, pinned
from whenv.core.rules import Outcome, Rules
from whenv.fleet.rules.dispatch import find_deciding
from whenv.fleet.rules.play import Terms, copy_entries, earn_nothing, note_before, start_afresh
from whenv.fleet.rules.router import route
from whenv.fleet.rules.state import State, Tables
from whenv.fleet.timed.rules.clock import (
    assign,
    drive,
    forfeit,
    is_legal_goal,
    offer_goals,
    tick_with_queues,
)
from whenv.fleet.timed.rules.potential import wait_potential
from whenv.fleet.timed.rules.queues import Queues, admit, write_readings
from whenv.fleet.timed.rules.state import TimedState


@kernel
def _begin(tables: Tables, timed: TimedState, terms: Terms, lane: int) -> None:
    """Start the episode whose grid, robots, requests and arrivals were written to the lane."""
    state, queues, counts = timed.fleet, timed.queues, timed.queues.counts[lane]
    start_afresh(tables, state, lane)
    counts.arrived = counts.open = counts.quiet = counts.cost = 0
    queues.numbers[lane] = queues.opened[lane] = state.waits[lane] = NONE
    queues.lengths[lane] = 0
    admit(state, queues, lane)
    write_readings(state, queues, lane, terms.span)
    _offer(tables, timed, lane)
    if terms.scale:
        _fall_in_potential(tables, timed, terms, lane)


@inlined
def _offer(tables: Tables, timed: TimedState, lane: int) -> None:
    find_deciding(tables, timed.fleet, lane)
    offer_goals(tables, timed.fleet, timed.queues, lane)


@inlined
def _is_legal(tables: Tables, timed: TimedState, lane: int, action: int) -> bool:
    return is_legal_goal(tables, timed.fleet, timed.queues, lane, action)


@inner
def _step(tables: Tables, timed: TimedState, terms: Terms, lane: int, action: int) -> Outcome:
    state, queues = timed.fleet, timed.queues
    progress, counts = state.progress[lane], queues.counts[lane]
    spent, had = counts.cost, progress.served
    illegal = assign(tables, state, queues, lane, action)
    progress.illegal += illegal
    progress.last_ticks = 0
    if find_deciding(tables, state, lane) == NONE:
        _note_before(timed, lane)
        progress.last_ticks = drive(tables, state, queues, terms, lane)
    offer_goals(tables, state, queues, lane)

    served, charge = progress.served - had, forfeit(state, terms, lane)
    cost = counts.cost - spent + charge
    reward = terms.par * served - cost
    state.shares[lane] = reward
    if terms.scale:
        fall = _fall_in_potential(tables, timed, terms, lane)
        reward = (terms.span * served - cost + fall) / terms.scale
        state.shares[lane] = reward / state.robots.shape[1]
    mean = (counts.cost + charge) / max(1, progress.length if charge else progress.served)
    ended = progress.served == progress.length
    return reward, cost, served, illegal, ended, charge > 0, mean, progress.illegal


@inlined
def _fall_in_potential(tables: Tables, timed: TimedState, terms: Terms, lane: int) -> float:
    """Since the last call. The whole fleet has one potential, which is kept as robot 0's."""
    state, was = timed.fleet, timed.fleet.potential[lane, 0]
    now = wait_potential(tables, state, timed.queues, timed.outlooks[lane], terms.span, lane)
    state.potential[lane, 0] = now
    return float(was - now)


@inlined
def _note_before(timed: TimedState, lane: int) -> None:
    queues, before = timed.queues, timed.before
    note_before(timed.fleet, lane)
    before.counts[lane] = queues.counts[lane]
    copy_entries(queues.numbers[lane], before.numbers[lane])
    copy_entries(queues.lengths[lane], before.lengths[lane])
    copy_entries(queues.opened[lane], before.opened[lane])


@inlined
def _sit_out(timed: TimedState, lane: int) -> None:
    earn_nothing(timed.fleet, lane)


@pinned
@kernel
def drive_one_tick(tables: Tables, state: State, queues: Queues, trip: float) -> None:
    """In lane 0, once no robot needs a destination."""
    find_deciding(tables, state, 0)
    route(tables, state, 0)
    tick_with_queues(tables, state, queues, 0)
    write_readings(state, queues, 0, trip)


TIMED_RULES = Rules(_begin, _offer, _is_legal, _step, _sit_out)
