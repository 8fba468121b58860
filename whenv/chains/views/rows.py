"""Choosing a row of a list for a link that may not be on it."""

from whenv.chains.rules.routes import l1
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.core.cells import EMPTY
from whenv.core.jit import inlined, kernel, pinned
from whenv.core.types import Array
from whenv.core.view import ListView


class LinkList(ListView[ChainSettings, Tables]):
    """A view whose rows are links."""

    simulation: ChainSimulation

    @classmethod
    def choose_rows(cls, simulation: ChainSimulation, rows: Array, actions: Array) -> None:
        _to_rows(simulation.tables, simulation.state, rows, actions)


@inlined
def cell_of(state: State, lane: int, action: int) -> int:
    """The cell that an action links to. For close, that is the origin."""
    return int(state.draft[lane, 0]) if action == state.grid.shape[1] else action


@inlined
def ends_chain(state: State, lane: int, cell: int) -> bool:
    return bool(cell == state.draft[lane, 0] or state.grid[lane, cell] == EMPTY)


@inlined
def nearest_row(tables: Tables, state: State, lane: int, rows: Array, action: int) -> int:
    """The row nearest to the action's cell. Rows that agree on ending the chain come first."""
    wanted, best, least = cell_of(state, lane, action), 0, 2**62
    for row in range(len(rows)):
        cell = cell_of(state, lane, rows[row])
        unlike = ends_chain(state, lane, cell) != ends_chain(state, lane, wanted)
        distance = (unlike << 32) + l1(tables, cell, wanted)
        if distance < least:
            best, least = row, distance
    return best


@pinned
@kernel
def _to_rows(tables: Tables, state: State, rows: Array, actions: Array) -> None:
    """Turn each lane's action of the state view into a row. An illegal one acts as close."""
    for lane, action in enumerate(actions):
        legal = action if state.mask[lane, action] else state.grid.shape[1]
        actions[lane] = nearest_row(tables, state, lane, rows[lane], legal)
