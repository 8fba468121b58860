"""A floor of stacks as the kernels see it, and the state of many episodes, or *lanes*, on it.

Time is counted in requests. An episode's first request is number 0, and its history comes before.
"""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import record
from whenv.core.types import Array

STORE, TAKE, RELOCATE = range(3)
"""What a step chooses a stack for."""
ARRIVAL, DEPARTURE = 1, -1
LOT, DOCK, DIRECTION = range(3)
"""The columns of a request."""
RATE_SCALES = (0.25, 2.0, 16.0)
"""The time scales of an item's rate of departures, in requests per place of the floor."""


class Tables(NamedTuple):
    """What does not change. The action `len(capacity)` is the overflow."""

    capacity: Array  # [stack] -> places
    depth: Array  # [stack, place] -> distance from the door; 0 past the last place
    ways: Array  # [origin, stack] -> distance to the door; an origin is a dock or a `door`
    door: Array  # [stack] -> the origin that is its door
    gates: Array  # [dock] -> whether boxes may arrive there, and whether they may leave
    places: int
    lift: float
    travel: float
    overflow: float  # the cost of a move to or from it
    mean_way: float  # between a dock and a place
    par: float  # the cost of a move that long


LOTS = record(
    ("item", np.int32),
    ("size", np.int32),  # places a box
    ("due", np.int32),  # the request at which it is announced to leave, or NONE
    ("dock", np.int32),  # by which it is announced to leave, or NONE
    ("boxes", np.int32),  # on hand: in stacks, in the overflow, or arriving now
    ("arrived", np.int32),  # the mean time at which those came
    ("turn", np.int32),  # its item's `departures` once the boxes that came before it have left
    ("awaited", np.int32),  # boxes to come, if it is to be as large as its item's lot before it
    ("older", np.int32),  # its neighbours among its item's lots on hand
    ("newer", np.int32),
    ("holder", np.int32),  # the start of its list in `State.holders`
    ("number", np.int32),  # scratch for the state view; NONE between calls
)

ITEMS = record(
    ("boxes", np.int32),  # on hand
    ("departures", np.int32),  # so far
    ("batch", np.int32),  # arrivals since its last lot began
    ("left", np.int32),  # the time of the last, or when the history began
    ("dock", np.int32),  # of the last, or NONE
    ("changed", np.int32),  # the time up to which `held` and `heat` are counted
    ("oldest", np.int32),  # of its lots on hand, or NONE
    ("newest", np.int32),
    ("number", np.int32),  # scratch for the state view; NONE between calls
    ("held", np.float32),  # the sum of its boxes' stays, finished or not
    ("heat_short", np.float32),  # departures, fading at each of RATE_SCALES
    ("heat_medium", np.float32),
    ("heat_long", np.float32),
    # The rest are means over its last departures.
    ("log_stay", np.float32),  # of log(1 + stay)
    ("log_stay_variance", np.float32),
    ("in_turn", np.float32),  # the share that took its oldest lot
    ("same_dock", np.float32),  # the share that used the dock of the one before
)

PROGRESS = record(
    ("served", np.int64),  # requests so far, which is the time
    ("history", np.int64),  # requests seen before the episode
    ("length", np.int64),  # requests to serve
    ("drawn", np.int64),  # requests known, more than `length` unless they run out
    ("choice", np.int64),  # STORE, TAKE or RELOCATE
    ("source", np.int64),  # the stack that is being dug into, or NONE
    ("used", np.int64),  # places in the stacks
    ("overflow", np.int64),  # boxes in it
    ("exits", np.int64),  # the sum of `State.exits`
    ("relocations", np.int64),  # so far
    ("overflows", np.int64),  # boxes sent to it so far
    ("illegal", np.int64),  # actions so far
    ("moves", np.int64),  # rows of `State.moves` that the last step made
    ("pending", np.float64),  # what the steps of the open request have cost
    ("spent", np.float64),  # what the steps before those have cost
    ("potential", np.float64),  # the sum of `State.owed`
)

MOVES = record(
    ("lot", np.int32),
    ("source", np.int32),  # a stack, the overflow, or NONE for the dock
    ("source_place", np.int32),  # the first that the box fills; NONE outside the stacks
    ("target", np.int32),
    ("target_place", np.int32),
    ("dock", np.int32),  # NONE for a relocation
)


class State(NamedTuple):
    """The first axis of every array is the lane."""

    stock: Array  # [stack, position] -> a box's lot, back first, then NONE
    boxes: Array  # [stack] -> how many it holds
    room: Array  # [stack] -> free places
    entry: Array  # [stack] -> the depth of the first free place
    shown: Array  # [1 + lookahead] -> LOT, DOCK, DIRECTION; NONE, NONE, 0 past the last request
    mask: Array  # [action]
    lots: Array  # [lot] -> LOTS
    items: Array  # [item] -> ITEMS
    exits: Array  # [dock] -> departures so far, and 1 more at each dock that boxes may leave by
    exit_ways: Array  # [stack] -> the sum of its ways to the docks, weighted by `exits`
    # Each lot has a doubly linked list with one node for each stack that holds it. A node is the
    # position of the lot's backmost box there, as `stack * positions + position`.
    holders: Array  # [node] -> the next node, the one before
    owed: Array  # [stack, position] -> what the shaped reward charged for that box
    moves: Array  # [2] -> MOVES
    requests: Array  # [time] -> LOT, DOCK, DIRECTION
    progress: Array  # PROGRESS


def new_state(tables: Tables, lanes: int, lookahead: int) -> State:
    """Room for `lanes` episodes, bar their requests, lots and items: `with_room` adds that."""
    stacks, positions = len(tables.capacity), int(tables.capacity.max())
    return State(
        stock=np.full((lanes, stacks, positions), NONE, np.int32),
        boxes=np.zeros((lanes, stacks), np.int32),
        room=np.tile(tables.capacity, (lanes, 1)),
        entry=np.zeros((lanes, stacks), np.int32),
        shown=np.full((lanes, 1 + lookahead, 3), (NONE, NONE, 0), np.int32),
        mask=np.zeros((lanes, stacks + 1), np.int8),
        lots=np.zeros((lanes, 0), LOTS),
        items=np.zeros((lanes, 0), ITEMS),
        exits=np.zeros((lanes, len(tables.gates)), np.int32),
        exit_ways=np.zeros((lanes, stacks), np.int64),
        holders=np.zeros((lanes, stacks * positions, 2), np.int32),
        owed=np.zeros((lanes, stacks, positions), np.float32),
        moves=np.zeros((lanes, 2), MOVES),
        requests=np.zeros((lanes, 0, 3), np.int32),
        progress=np.zeros(lanes, PROGRESS),
    )


def with_room(state: State, **lengths: int) -> State:
    """The state, with the named arrays lengthened if they are shorter than given."""
    for name, length in lengths.items():
        old = getattr(state, name)
        if length > old.shape[1]:
            # With some to spare, since episodes differ and each change copies all lanes.
            new = np.zeros((len(old), length + length // 8, *old.shape[2:]), old.dtype)
            new[:, : old.shape[1]] = old
            state = state._replace(**{name: new})
    return state
