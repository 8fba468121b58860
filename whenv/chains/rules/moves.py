"""Answering requests with the paper's primitives, one a step.

An action is `first * cells + second` under swap, and `cell * 4 + direction` under slide. `last`
holds the two cells of the latest move.
"""

from whenv.chains.rules.routes import l1
from whenv.chains.rules.state import State, record_service, redraft, show_requests, trade
from whenv.chains.rules.tables import Tables
from whenv.core.cells import CORRIDOR, DX, DY, EMPTY, NONE, WALL
from whenv.core.jit import inlined, inner
from whenv.core.types import Array


@inlined
def is_met(state: State, lane: int) -> bool:
    """Whether the wanted box is on its access point, and none is in a corridor."""
    return bool(state.progress[lane].links < 2 and state.progress[lane].strays == 0)


@inner
def offer_moves(tables: Tables, state: State, lane: int) -> None:
    """Mark the wanted box, its access point and the legal actions."""
    grid, mask = state.grid[lane], state.mask[lane]
    redraft(tables, state, lane)
    if is_met(state, lane):
        mask[:] = 1
    elif tables.slide:
        mask[:] = 0
        for cell in state.where[lane]:
            for direction in range(4):
                mask[cell * 4 + direction] = _free_neighbour(tables, grid, cell, direction) != NONE
    else:
        for cell in range(len(grid)):
            mask[cell] = mask[len(grid) + cell] = grid[cell] >= EMPTY


@inlined
def is_legal_move(tables: Tables, state: State, lane: int, action: int) -> bool:
    if tables.slide or is_met(state, lane):
        return bool(is_met(state, lane) or state.mask[lane, action])
    grid = state.grid[lane]
    a, b = divmod(action, len(grid))
    return bool(grid[a] != grid[b] and min(grid[a], grid[b]) >= EMPTY)


@inlined
def make_move(
    tables: Tables, state: State, lane: int, action: int, legal: bool
) -> tuple[int, bool]:
    """Play an action. Returns its cost, and whether the request is now served."""
    progress, grid = state.progress[lane], state.grid[lane]
    progress.last_links = 0
    progress.idle += 1
    if not legal:
        return 1, False
    cost = 0
    if not is_met(state, lane):
        if tables.slide:
            a, b = action // 4, _free_neighbour(tables, grid, action // 4, action % 4)
        else:
            a, b = divmod(action, len(grid))
        cost = l1(tables, a, b)
        trade(tables, state, lane, a, b)
        progress.strays += int(tables.ground[b] == CORRIDOR) - int(tables.ground[a] == CORRIDOR)
        state.last[lane, 0], state.last[lane, 1], progress.last_links = a, b, 2
        redraft(tables, state, lane)
    served = is_met(state, lane)
    if served:
        progress.idle = 0
        record_service(state, lane, state.draft[lane, 0])
        show_requests(state, lane)
    offer_moves(tables, state, lane)
    return cost, served


@inlined
def _free_neighbour(tables: Tables, grid: Array, cell: int, direction: int) -> int:
    onto = cell + DX[direction] + DY[direction] * tables.width
    inside = 0 <= tables.xy[0, cell] + DX[direction] < tables.width and 0 <= onto < len(grid)
    return onto if inside and WALL < grid[onto] < 0 else NONE
