"""A problem's stays, grouped in *trips*: those with the same least travel through each slot."""

import numpy as np

from whenv.chains.bounds.problem import Problem
from whenv.core.cells import NONE
from whenv.core.types import Array


class Stays:
    """When each stay begins and ends, and its trip. It lasts from `begins` to before `ends`.

    `least[request]` is a known lower bound on the travel in the stay after that request.
    """

    def __init__(self, problem: Problem, least: Array) -> None:
        self._problem = problem
        requests, slots = len(problem.wanted), len(problem.x)
        self.begins = np.concatenate([np.zeros_like(problem.start), np.arange(1, requests + 1)])
        self.ends = problem.ends
        source, target = problem.sources, np.append(problem.targets, NONE)[self.ends]
        occupied = np.append(problem.occupied, False)[self.ends]
        least = np.append(np.zeros_like(problem.start), least)
        codes = ((least * 2 + occupied) * slots + source) * (slots + 1) + target + 1
        _, firsts, self.trip = np.unique(codes, return_index=True, return_inverse=True)
        self.trips = np.column_stack([part[firsts] for part in (source, target, occupied, least)])

    def travel(self, trip: int) -> Array:
        """`[slot]` -> the least travel of this trip if it visits the slot."""
        source, target, occupied, least = self.trips[trip].tolist()
        travel = self._problem.leaving(source)
        if target != NONE:
            travel = travel + self._problem.arriving(target, occupied=bool(occupied))
        return np.maximum(least, travel) if least else travel

    def room(self, span: int) -> Array:
        """`[slot, period]` -> the requests of a period during which it can hold an unwanted box."""
        targets = self._problem.targets
        periods = np.arange(len(targets)) // span
        room = np.tile(np.bincount(periods), (len(self._problem.x), 1))
        np.subtract.at(room, (targets, periods), 1)
        return room
