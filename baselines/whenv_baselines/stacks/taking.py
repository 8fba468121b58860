"""Which of a lot's boxes the tuned policies take."""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inner
from whenv.stacks.rules.boxes import frontmost, place_of
from whenv.stacks.rules.state import DOCK, LOT, State, Tables


class TakeWeights(NamedTuple):
    """What speaks for or against a stack, where a box in the way counts 1."""

    way: float  # to the dock, as a share of the cost of a mean move
    covers: float  # the lot stands before another there
    own: float  # the share of the stack that the lot fills, so that stacks are emptied one by one


@inner
def best_take(tables: Tables, weights: TakeWeights, state: State, lane: int) -> int:
    """The stack from which the wanted lot is cheapest to dig out, and most use to remove."""
    lot, dock = state.shown[lane, 0, LOT], state.shown[lane, 0, DOCK]
    best, least, node = NONE, np.inf, state.lots[lane, lot].holder
    while node != NONE:
        stack = int(node) // state.stock.shape[2]
        position, own = frontmost(state, lane, stack, lot), 1
        for behind in range(position):
            own += int(state.stock[lane, stack, behind] == lot)
        depth = tables.depth[stack, place_of(tables, state, lane, stack, position)]
        score = (
            float(state.boxes[lane, stack] - 1 - position)
            + weights.way * tables.travel / tables.par * (int(tables.ways[dock, stack]) + depth)
            + weights.covers * (own <= position)
            + weights.own * own / tables.capacity[stack]
        )
        if score < least or (score == least and stack < best):
            best, least = stack, score
        node = state.holders[lane, node, 0]
    return best
