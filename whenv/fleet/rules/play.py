"""Beginning a fleet's episode and playing a step, with its reward, on both of its ids."""

from typing import Any, NamedTuple

from whenv.core.cells import NONE
from whenv.core.jit import Kernel, inlined, inner, kernel, pinned
from whenv.core.rules import Outcome, Rules
from whenv.core.types import Array
from whenv.fleet.rules.dispatch import assign, find_deciding, is_legal_goal, offer_goals
from whenv.fleet.rules.potential import STAGES, stage_potentials, work_potentials
from whenv.fleet.rules.router import route
from whenv.fleet.rules.state import MOVE_COUNT, WAIT, State, Tables, index_window, reindex
from whenv.fleet.rules.tick import has_choice, is_legal_move
from whenv.fleet.rules.window import slide_window, tick_with_window


class Terms(NamedTuple):
    """The constants of the reward, and the limit after which an episode counts as stalled."""

    par: float  # added to the reward for each served request
    patience: int  # an episode stalls after this many ticks without a served request
    forfeit: int  # charged for each request that a stalled episode leaves
    scale: float  # what the shaped reward is divided by; 0 under the other rewards
    span: float  # the potential's unit, in ticks: a mean trip, or on FleetMoves a leg


@inlined
def is_over(state: State, terms: Terms, lane: int) -> bool:
    progress = state.progress[lane]
    return bool(progress.served == progress.length or progress.idle >= terms.patience)


@inner
def drive(tables: Tables, state: State, terms: Terms, lane: int) -> None:
    """Run the clock until a robot needs a destination."""
    while not is_over(state, terms, lane):
        if find_deciding(tables, state, lane) != NONE:
            return
        route(tables, state, lane)
        tick_with_window(tables, state, lane)
    state.progress[lane].deciding = NONE


@pinned
@kernel
def drive_one_tick(tables: Tables, state: State) -> None:
    """Route and play one tick in every lane. No robot may still need a destination."""
    for lane in range(len(state.grid)):
        find_deciding(tables, state, lane)
        route(tables, state, lane)
        tick_with_window(tables, state, lane)


@pinned
@kernel
def assign_lanes(tables: Tables, state: State, actions: Array) -> None:
    """Give each lane's deciding robot its destination, without running the clock."""
    for lane in range(len(actions)):
        assign(tables, state, lane, actions[lane])
        _offer_goals(tables, state, lane)


@inlined
def forfeit(state: State, terms: Terms, lane: int) -> int:
    progress = state.progress[lane]
    left = progress.length - progress.served
    return int(terms.forfeit * left) if progress.idle >= terms.patience else 0


def _rules(
    offer: Kernel, is_legal: Kernel, act: Kernel, potentials: Kernel, share: Kernel
) -> Rules:
    """Build an id's rules from the five kernels in which `Fleet` and `FleetMoves` differ."""

    @kernel
    def begin(tables: Tables, state: State, terms: Terms, lane: int) -> None:
        """Start the episode whose grid, robots and requests were written to the lane."""
        start_afresh(tables, state, lane)
        state.progress[lane].oldest = -state.shown.shape[1]
        slide_window(state, lane, state.shown.shape[1])
        index_window(state, lane)
        offer(tables, state, lane)
        if terms.scale:
            potentials(tables, state, terms.span, lane, state.potential[lane])

    @inner
    def step(tables: Tables, state: State, terms: Terms, lane: int, action: Any) -> Outcome:
        progress, shares = state.progress[lane], state.shares[lane]
        began, had = progress.tick, progress.served
        illegal = act(tables, state, terms, lane, action)
        progress.illegal += illegal
        progress.last_ticks, served = progress.tick - began, progress.served - had
        charge = forfeit(state, terms, lane)
        cost = progress.last_ticks + charge
        reward = terms.par * served - cost
        if terms.scale:
            reward, potential = 0.0, state.potential[lane]
            for number in range(len(shares)):
                shares[number] = potential[number]
            potentials(tables, state, terms.span, lane, potential)
            for number in range(len(shares)):
                earned = share(state, terms, lane, number, served) - cost
                shares[number] = (earned + shares[number] - potential[number]) / terms.scale
                reward += shares[number]
        else:
            shares[:] = reward
        mean = (progress.tick + charge) / max(1, progress.length if charge else progress.served)
        ended = progress.served == progress.length
        return reward, float(cost), served, illegal, ended, charge > 0, mean, progress.illegal

    return Rules(begin, offer, is_legal, step, earn_nothing)


@inlined
def earn_nothing(state: State, lane: int) -> None:
    state.shares[lane] = 0


@inlined
def _offer_goals(tables: Tables, state: State, lane: int) -> None:
    find_deciding(tables, state, lane)
    offer_goals(tables, state, lane)


@inlined
def _is_legal_goal(tables: Tables, state: State, lane: int, action: int) -> bool:
    return is_legal_goal(state, lane, action)


@inlined
def _send(tables: Tables, state: State, terms: Terms, lane: int, action: int) -> bool:
    illegal = assign(tables, state, lane, action)
    if find_deciding(tables, state, lane) == NONE:
        note_before(state, lane)
        drive(tables, state, terms, lane)
    offer_goals(tables, state, lane)
    return illegal


@inlined
def start_afresh(tables: Tables, state: State, lane: int) -> None:
    """Forget the last episode's heat, counts and open requests, and index the new one's floor."""
    state.heat[lane] = 0
    state.time_spent[lane] = state.blocked[lane] = 0
    state.shown[lane] = NONE
    reindex(tables, state, lane)


@inlined
def note_before(state: State, lane: int) -> None:
    """Keep the state from which a step's ticks can be played again."""
    before = state.before
    copy_entries(state.grid[lane], before.grid[lane])
    copy_entries(state.robots[lane], before.robots[lane])
    copy_entries(state.shown[lane, :, 0], before.shown[lane, :, 0])
    copy_entries(state.shown[lane, :, 1], before.shown[lane, :, 1])
    before.progress[lane] = state.progress[lane]


@inlined
def copy_entries(source: Any, target: Any) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _equal_credit(state: State, terms: Terms, lane: int, number: int, served: int) -> float:
    return float(terms.span * served / state.robots.shape[1])


@inner
def _offer_moves(tables: Tables, state: State, lane: int) -> None:
    for number in range(state.robots.shape[1]):
        robot = state.robots[lane, number]
        chooses = has_choice(tables, state, lane, robot)
        for move in range(MOVE_COUNT):
            legal = move == WAIT or (chooses and is_legal_move(tables, state, lane, robot, move))
            state.mask[lane, number * MOVE_COUNT + move] = legal


@inlined
def _are_legal_moves(tables: Tables, state: State, lane: int, action: Array) -> bool:
    for number in range(len(action)):
        chooses = has_choice(tables, state, lane, state.robots[lane, number])
        if chooses and not state.mask[lane, number * MOVE_COUNT + action[number]]:
            return False
    return True


@inlined
def _steer(tables: Tables, state: State, terms: Terms, lane: int, action: Array) -> bool:
    copy_entries(action, state.moves[lane])
    illegal = tick_with_window(tables, state, lane)
    _offer_moves(tables, state, lane)
    return illegal


@inlined
def _own_credit(state: State, terms: Terms, lane: int, number: int, served: int) -> float:
    return float(STAGES * terms.span * state.plans[lane, number].served)


DISPATCH_RULES = _rules(_offer_goals, _is_legal_goal, _send, work_potentials, _equal_credit)
DRIVING_RULES = _rules(_offer_moves, _are_legal_moves, _steer, stage_potentials, _own_credit)
