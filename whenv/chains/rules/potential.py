"""The potential behind `reward="shaped"`: a guess at what a state will cost later.

It is the cost still to pay for the requested box, plus the sum over boxes of w × R. R is the fetch
cost of the box's cell. The weight w runs from -1 for a cold box, which has to make room some day
anyway, to 1 for a hot one. All of it can be read from the state view.
"""

import numpy as np

from whenv.chains.rules.routes import l1
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.core.jit import inlined, summing
from whenv.core.types import Array

PRIOR_HEAT = np.float32(0.3)
"""Added to every box's heat, so that an episode starts with all boxes alike."""


@inlined
def chain_potential(tables: Tables, state: State, fetch: Array, lane: int) -> float:
    """The draft's links count as made, so each is rewarded in the step that chooses it."""
    heat, draft, progress = state.heat[lane], state.draft[lane], state.progress[lane]
    usual = usual_heat(heat, state.where.shape[1])
    total: float = progress.owed + _weighted(state.grid[lane], heat, fetch, usual)
    for place in range(progress.links - 1):
        rise = fetch[draft[place + 1]] - fetch[draft[place]]
        total += weight(heat, draft[place], usual) * rise
    return total


@inlined
def move_potential(tables: Tables, state: State, fetch: Array, lane: int) -> float:
    """The cost still to pay for the requested box is its ℓ1 distance from the access point."""
    heat, draft = state.heat[lane], state.draft[lane]
    owed = l1(tables, draft[0], draft[1]) if state.progress[lane].links == 2 else 0
    return owed + _weighted(state.grid[lane], heat, fetch, usual_heat(heat, state.where.shape[1]))


@summing
def usual_heat(heat: Array, boxes: int) -> np.float32:
    """The mean box's heat on the two slower scales, with the prior."""
    total = 0.0
    for cell in range(heat.shape[1]):
        total += heat[1, cell] + heat[2, cell]
    return np.float32(total / boxes) + PRIOR_HEAT


@inlined
def weight(heat: Array, cell: int, usual: np.float32) -> np.float32:
    """`2h / (h + 1) - 1`, where h is the heat of the cell's box over the usual one."""
    own: np.float32 = heat[1, cell] + heat[2, cell] + PRIOR_HEAT
    return (own - usual) / (own + usual)


@summing
def _weighted(grid: Array, heat: Array, fetch: Array, usual: np.float32) -> float:
    total = 0.0
    for cell in range(len(grid)):
        total += np.float32(grid[cell] >= 0) * weight(heat, cell, usual) * fetch[cell]
    return total
