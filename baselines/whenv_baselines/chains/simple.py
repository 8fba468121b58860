"""Policies that keep no order among the boxes."""

from typing import Any, NamedTuple

import numpy as np

from whenv.chains.policies.compiled import CompiledPlanner, Search, action_for
from whenv.chains.rules.links import fetch, link
from whenv.chains.rules.routes import l1
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.core.cells import EMPTY
from whenv.core.jit import inlined
from whenv.core.types import Array

_MODULUS = 2**31 - 1


@inlined
def _end_at_once(tables: Tables, searches: int, state: State, lane: int, links: Array) -> int:
    """Close, or if `searches`, take the cheapest free slot. Ties go to the lowest y, then x."""
    links[0] = len(tables.ground)
    if not searches:
        return 1
    grid, origin, access = state.grid[lane], state.draft[lane, 0], state.draft[lane, 1]
    stand = fetch(tables, grid, origin, access, None)[1]
    start = tables.corridors.spots[stand].cell if tables.slide else access
    best, cheapest = origin, link(tables, grid, origin, access, stand, origin, None)[0]
    width, height = tables.width, len(grid) // tables.width
    x, y = tables.xy[0, start], tables.xy[1, start]
    # Scan rows from the nearest outwards. No link costs less than its ℓ1 length, which prunes them.
    for step in range(2 * height):
        row = y + (step + 1) // 2 * (1 if step % 2 else -1)
        if not 0 <= row < height:
            continue
        reach = cheapest - abs(row - y)
        for cell in range(row * width + max(0, x - reach), row * width + min(width, x + reach + 1)):
            if grid[cell] == EMPTY and l1(tables, start, cell) <= cheapest:
                cost = link(tables, grid, origin, access, stand, cell, None)[0]
                if cost < cheapest or (cost == cheapest and cell < best):
                    best, cheapest = cell, cost
    links[0] = action_for(state, lane, best)
    return 1


class Direct(CompiledPlanner):
    """Always close: the two boxes change places."""

    _search = Search(_end_at_once)

    def _new_memory(self, settings: ChainSettings, lanes: int) -> int:
        return 0


class Nearest(CompiledPlanner):
    """The displaced box goes to the free slot that is cheapest to reach, the origin included."""

    _search = Direct._search

    def _new_memory(self, settings: ChainSettings, lanes: int) -> int:
        return 1


class Urn(NamedTuple):
    actions: Array  # every slot and close, in some order
    stream: Array  # one number: the generator's state


@inlined
def _draw_links(tables: Tables, urn: Urn, state: State, lane: int, links: Array) -> int:
    """Shuffle the actions as far as the first one that ends the chain."""
    actions, grid, count = urn.actions, state.grid[lane], 0
    for place in range(len(actions)):
        other = place + _below(urn.stream, len(actions) - place)
        actions[place], actions[other] = actions[other], actions[place]
        action = actions[place]
        if action != state.draft[lane, 1]:
            links[count] = action
            count += 1
            if action == len(grid) or action == state.draft[lane, 0] or grid[action] == EMPTY:
                break
    return count


@inlined
def _below(stream: Array, limit: int) -> int:
    """A random integer below `limit`, by Park and Miller's minimal standard generator. NumPy's
    generators need reference counting, which these kernels do without."""
    stream[0] = stream[0] * 48271 % _MODULUS
    return int(stream[0] * limit // _MODULUS)


class Random(CompiledPlanner):
    """A random legal action. With single moves, it plays a chain of random links."""

    _search = Search(_draw_links)

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self._stream = np.random.default_rng().integers(1, _MODULUS, 1)

    def set_random_seed(self, seed: int) -> None:
        self._stream[:] = np.random.default_rng(seed).integers(1, _MODULUS)

    def _new_memory(self, settings: ChainSettings, lanes: int) -> Urn:
        floor = settings.floor
        return Urn(np.append(floor.slot_indices, floor.ground.size).astype(np.int32), self._stream)
