"""A floor's tables for the kernels, at given prices of lifting and travel."""

from functools import lru_cache

import numpy as np

from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.rules.state import Tables


@lru_cache(maxsize=4)
def stack_tables(floor: StackFloor, lift: float, travel: float) -> Tables:
    """Nothing writes to them, so envs, threads and policies share them."""
    (ways, door), docks = floor.ways, np.arange(len(floor.docks))
    gates = np.stack([np.isin(docks, floor.in_docks), np.isin(docks, floor.out_docks)], axis=1)
    # Each place counts once, and so do the two directions.
    to_doors = (ways[floor.in_docks].mean(axis=0) + ways[floor.out_docks].mean(axis=0)) / 2
    mean = (to_doors @ floor.capacity + floor.depth.sum()) / floor.places
    return Tables(
        capacity=floor.capacity,
        depth=floor.depth,
        ways=ways,
        door=door,
        gates=gates,
        places=floor.places,
        lift=float(lift),
        travel=float(travel),
        overflow=2.0 * (lift + travel * _longest_move(floor)),
        mean_way=float(mean),
        par=float(lift + travel * mean),
    )


def _longest_move(floor: StackFloor) -> int:
    """Between a dock and a place, or between places of two stacks."""
    (ways, door), back = floor.ways, floor.depth[:, 0]
    longest = (ways[: len(floor.docks)].max(axis=0) + back).max()
    for stack, row in enumerate(door):
        moves = ways[row] + back + back[stack]
        moves[stack] = 0
        longest = max(longest, moves.max())
    return int(longest)
