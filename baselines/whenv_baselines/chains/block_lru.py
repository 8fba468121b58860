"""Block-LRU_A and Block-LRU_W (Dasler and Mount, sections 2.2 and 3.2)."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from whenv.chains.containers import diamonds, quadtree
from whenv.chains.policies.compiled import CompiledPlanner, Search, action_for, chain_settings_of
from whenv.chains.rules.routes import l1
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.core.cells import EMPTY, NONE
from whenv.core.errors import UnsuitableFloorError
from whenv.core.jit import inlined
from whenv.core.types import Array
from whenv.floors.floor import Floor


class Containers(NamedTuple):
    slots: Array  # cells, container by container, each in the order of indices
    spans: Array  # [access point, rank] -> where that container starts and stops in `slots`


@inlined
def _evict(tables: Tables, containers: Containers, state: State, lane: int, links: Array) -> int:
    """Each container passes its least recently requested box on to the next, until one has room."""
    grid, age = state.grid[lane], state.age[lane]
    origin, head, count = state.draft[lane, 0], state.draft[lane, 1], 0
    for span in containers.spans[state.shown[lane, 0, 1]]:
        free, nearest, oldest, longest = NONE, len(grid), NONE, NONE
        for cell in containers.slots[span[0] : span[1]]:
            if grid[cell] == EMPTY or cell == origin:
                if l1(tables, head, cell) < nearest:
                    free, nearest = cell, l1(tables, head, cell)
            elif age[cell] > longest:
                oldest, longest = cell, age[cell]
        if free != NONE:
            links[count] = action_for(state, lane, free)
            return count + 1
        if oldest != NONE:
            links[count] = head = oldest
            count += 1
    links[count] = len(grid)
    return count + 1


class BlockLru(CompiledPlanner):
    _search = Search(_evict)


class BlockLruA(BlockLru):
    def __init__(self, env: Any) -> None:
        super().__init__(env)
        if (points := len(self._settings.floor.access)) != 1:
            raise UnsuitableFloorError(
                f"Block-LRU_A needs one access point, and this floor has {points}: "
                "use another policy, such as recency"
            )

    def _new_memory(self, settings: ChainSettings, lanes: int) -> Containers:
        return _attic_containers(settings.floor)


class BlockLruW(BlockLru):
    def __init__(self, env: Any) -> None:
        super().__init__(env)
        for cell in self._settings.floor.access:
            if cell[1] != 0:
                raise UnsuitableFloorError(
                    f"Block-LRU_W needs every access point on the bottom row, and {cell} is not: "
                    "use another policy, such as recency"
                )

    def _new_memory(self, settings: ChainSettings, lanes: int) -> Containers:
        return _warehouse_containers(settings.floor)


def block_lru(env: Any) -> BlockLru:
    return BlockLruA(env) if chain_settings_of(env).floor.kind == "attic" else BlockLruW(env)


@lru_cache(maxsize=8)
def _attic_containers(floor: Floor) -> Containers:
    labels = diamonds(floor)
    return _group(floor, labels, np.arange(1, labels.max() + 1)[None])


@lru_cache(maxsize=8)
def _warehouse_containers(floor: Floor) -> Containers:
    level, square = quadtree(floor)
    levels, x = np.arange(1, level.max() + 1), np.array(floor.access)[:, :1]
    return _group(floor, level * floor.width + square, levels * floor.width + (x >> levels))


def _group(floor: Floor, labels: Array, paths: Array) -> Containers:
    """Group the slots by container. `paths[access point]` lists its containers, nearest first."""
    of_slot = labels.ravel()[floor.slot_indices]
    order = np.argsort(of_slot, kind="stable")
    spans = np.searchsorted(of_slot[order], np.stack([paths, paths + 1], axis=-1))
    return Containers(floor.slot_indices[order], spans)
