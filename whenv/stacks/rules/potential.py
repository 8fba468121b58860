"""The shaped reward's potential: what the boxes on the floor are expected to cost yet.

A box is charged as it is put down, and the charge is paid back when it is lifted. So the charges
cancel, but for those of the boxes in stock. The weights were fitted on the synthetic workloads, so
that the cheapest step with its charge is a good one.
"""

from whenv.core.cells import NONE
from whenv.core.jit import inner
from whenv.stacks.rules.boxes import place_of, way_out
from whenv.stacks.rules.forecast import RATE_SCALE, chance_of_outstaying, expected_stay
from whenv.stacks.rules.seen import window
from whenv.stacks.rules.state import State, Tables

_USUAL_STAY = 1.75  # In requests for each place in use.
_RENT = 1.5  # Of the way that a place saves, for a box that stays for ever.
_CROWDED = 0.7  # Below this fill, good places are less scarce and relocations are shorter.
# The rest are in moves, which on a crowded floor cost a par.
_BLOCKING = 1.2
_SPOILING = 1.5  # For making a whole empty stack one in which later boxes will block.
_FILLING = 0.25  # A credit for taking a place in which a later box would block.
_AT_THE_BACK = 0.7  # A credit for a long stay at the back of a stack.


@inner
def charge(tables: Tables, state: State, lane: int, stack: int, position: int) -> None:
    """Charge a box for its way out, for being in the way, and for what it costs later boxes."""
    lot, span = state.stock[lane, stack, position], window(tables, state, lane, RATE_SCALE)
    stay = expected_stay(tables, state, lane, lot, span)
    soonest, odds, last = 1e12, 0.0, lot  # The odds are that it outstays a lot behind it.
    for behind in range(position):
        other = state.stock[lane, stack, behind]
        if other != lot and other != last:
            other_stay = expected_stay(tables, state, lane, other, span)
            soonest, odds = min(soonest, other_stay), odds + (stay / other_stay) ** 2
        last = other

    usual = _USUAL_STAY * state.progress[lane].used
    long = stay / (stay + usual)
    place = place_of(tables, state, lane, stack, position)
    free = 1 - place / tables.capacity[stack]
    # The chance that a later box would be in the way here, without this box and with it.
    before = chance_of_outstaying(usual, soonest)
    after = chance_of_outstaying(usual, min(soonest, stay))
    moves = _BLOCKING * odds / (1 + odds) + _SPOILING * free * (after - before) - _FILLING * after
    moves -= _AT_THE_BACK * long * free
    crowding = min(state.progress[lane].used / (_CROWDED * tables.places), 1.0) ** 2
    move = tables.lift + tables.travel * tables.mean_way * crowding
    way = way_out(tables, state, lane, lot, stack) + tables.depth[stack, place] - tables.mean_way
    # Being near one box's announced dock does not make a stack a good one for the others.
    rented = way if state.lots[lane, lot].dock == NONE else float(tables.depth[stack, place])
    way -= _RENT * crowding * long * rented
    state.owed[lane, stack, position] = tables.travel * way + move * moves
    state.progress[lane].potential += state.owed[lane, stack, position]
