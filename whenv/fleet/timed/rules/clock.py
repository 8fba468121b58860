"""The clock: ticks with arrivals, robots that rest and wake, and the jump over an empty night."""

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.fleet.rules.dispatch import find_deciding, is_open, nearest_goal, send
from whenv.fleet.rules.play import Terms, is_over
from whenv.fleet.rules.router import route
from whenv.fleet.rules.state import AT_REST, LONGEST, READY, State, Tables
from whenv.fleet.rules.tick import tick
from whenv.fleet.timed.rules.queues import Queues, admit, backlog, close_served, write_readings

RECALL = 16
"""While a request waits, a resting robot is asked again within so many ticks."""
TIDYING = 10
"""Once nothing has waited for so many longest plain trips, an empty robot may only rest."""


@inlined
def forfeit(state: State, terms: Terms, lane: int) -> float:
    """The charge for a stall: the waits of the requests left, served slowly and one by one."""
    progress = state.progress[lane]
    left = float(progress.length - progress.served)
    return terms.forfeit * left * (left + 1) / 2 if progress.idle >= terms.patience else 0.0


@inlined
def may_rest(state: State, lane: int) -> bool:
    deciding = state.progress[lane].deciding
    return bool(deciding == NONE or state.robots[lane, deciding].box == NONE)


@inlined
def must_rest(tables: Tables, state: State, queues: Queues, lane: int) -> bool:
    """Whether rest is the only legal action: nobody decides, or the time for tidying is up."""
    is_night = queues.counts[lane].quiet >= TIDYING * tables.trip
    return bool(state.progress[lane].deciding == NONE or (is_night and may_rest(state, lane)))


@inlined
def is_legal_goal(tables: Tables, state: State, queues: Queues, lane: int, action: int) -> bool:
    if action == len(tables.ground):
        return may_rest(state, lane)
    if must_rest(tables, state, queues, lane):
        return False
    return is_open(state, lane, not may_rest(state, lane), action)


@inner
def offer_goals(tables: Tables, state: State, queues: Queues, lane: int) -> None:
    """Write the mask."""
    mask, loaded = state.mask[lane], not may_rest(state, lane)
    may_go = not must_rest(tables, state, queues, lane)
    for cell in tables.slots:
        mask[cell] = may_go & is_open(state, lane, loaded, cell)
    mask[-1] = not loaded


@inner
def assign(tables: Tables, state: State, queues: Queues, lane: int, action: int) -> bool:
    """Give the deciding robot its destination. Returns whether the action was illegal."""
    number = state.progress[lane].deciding
    if number == NONE:
        return False
    illegal = not is_legal_goal(tables, state, queues, lane, action)
    send(state, lane, number, nearest_goal(tables, state, lane) if illegal else action)
    return illegal


@inner
def drive(tables: Tables, state: State, queues: Queues, terms: Terms, lane: int) -> int:
    """Run the clock until a robot needs a destination. Returns the ticks, without a jump."""
    progress, ticks = state.progress[lane], 0
    began, progress.deciding = progress.tick, NONE
    while not is_over(state, terms, lane) and find_deciding(tables, state, lane) == NONE:
        if backlog(state, queues, lane) == 0 and _all_rest(state, lane):
            _jump(state, queues, lane)
        else:
            route(tables, state, lane)
            tick_with_queues(tables, state, queues, lane)
            ticks += 1
    if progress.tick > began:
        write_readings(state, queues, lane, terms.span)
    return ticks


@inner
def tick_with_queues(tables: Tables, state: State, queues: Queues, lane: int) -> None:
    """Play `state.moves`, then close what was served, then queue what has arrived."""
    progress, counts = state.progress[lane], queues.counts[lane]
    waiting, had = backlog(state, queues, lane), progress.served
    counts.cost += waiting
    tick(tables, state, lane)
    if progress.served > had:
        close_served(tables, state, queues, lane)
    if waiting == 0:
        progress.idle = 0
        counts.quiet += 1
    if admit(state, queues, lane) or progress.idle % RECALL == RECALL - 1:
        _wake(state, queues, lane)


@inlined
def _all_rest(state: State, lane: int) -> bool:
    """A resting robot may still be in a turn, which has to end first."""
    for number in range(state.robots.shape[1]):
        robot = state.robots[lane, number]
        if not robot.resting or robot.task != READY:
            return False
    return True


@inlined
def _jump(state: State, queues: Queues, lane: int) -> None:
    """Do at once what ticks in which all robots wait would do, up to the next arrival."""
    progress = state.progress[lane]
    ticks = queues.arrivals[lane, queues.counts[lane].arrived] - progress.tick
    progress.tick += ticks
    state.time_spent[lane, AT_REST] += ticks * state.robots.shape[1]
    for number in range(state.robots.shape[1]):
        robot = state.robots[lane, number]
        robot.still = min(robot.still + ticks, LONGEST)
    admit(state, queues, lane)
    _wake(state, queues, lane)


@inlined
def _wake(state: State, queues: Queues, lane: int) -> None:
    """Only called while a request waits."""
    queues.counts[lane].quiet = 0
    for number in range(state.robots.shape[1]):
        state.robots[lane, number].resting = 0
