"""The shaped reward's potential: what the boxes on the floor are expected to cost yet.

A box is charged as it is put down, for its way out and for its chance of being in the way. The
charge is paid back when it is lifted, so the charges cancel but for those of the boxes in stock.
"""

from whenv.core.jit import inner
from whenv.stacks.rules.boxes import place_of, way_out
from whenv.stacks.rules.forecast import RATE_SCALE, chance_of_outstaying, expected_stay
from whenv.stacks.rules.seen import window
from whenv.stacks.rules.state import State, Tables

_BLOCKING = 1.5  # In pars: a relocation, and the chance of another after it.


@inner
def charge(tables: Tables, state: State, lane: int, stack: int, position: int) -> None:
    """Charge for a box, as if it had just been put down."""
    lot, span = state.stock[lane, stack, position], window(tables, state, lane, RATE_SCALE)
    soonest, last = 1e12, lot
    for behind in range(position):
        other = state.stock[lane, stack, behind]
        if other != lot and other != last:
            soonest = min(soonest, expected_stay(tables, state, lane, other, span))
        last = other
    blocking = chance_of_outstaying(expected_stay(tables, state, lane, lot, span), soonest)
    depth = tables.depth[stack, place_of(tables, state, lane, stack, position)]
    leaving = tables.lift + tables.travel * (way_out(tables, state, lane, lot, stack) + depth)
    state.owed[lane, stack, position] = leaving + tables.par * (_BLOCKING * blocking - 1)
    state.progress[lane].potential += state.owed[lane, stack, position]
