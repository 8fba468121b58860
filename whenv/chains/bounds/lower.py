"""`lower_bound`: the best of several arguments. The manual's page on bounds has their proofs."""

from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from whenv.chains.bounds.belady import fewest_crossings, fewest_crossings_with_exiles
from whenv.chains.bounds.blocking import least_travel
from whenv.chains.bounds.periods import QUICK, THOROUGH, by_periods
from whenv.chains.bounds.problem import Problem
from whenv.chains.bounds.rents import by_rents
from whenv.chains.bounds.stays import Stays
from whenv.chains.floor import chain_floor
from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.floors.floor import Floor

_MAX_DEPTHS = 4  # Each depth takes a pass over the requests. Greater ones count as the last.
_SHORT = 16  # The most requests per slot for which the quick search by periods is run.


def lower_bound(
    floor: Floor,
    placement: ArrayLike,
    requests: ArrayLike,
    *,
    single_moves: bool = False,
    thorough: bool = False,
) -> int:
    """A total cost that no sequence of chains beats, even one that knows the future.

    Args:
        floor: The floor, such as `env.unwrapped.floor`.
        placement: An `(x, y)` for each box, as in `env.unwrapped.instance`.
        requests: A `(box, index of an access point)` for each request.
        single_moves: Give the bound that holds for any swaps or slides, as on the `Moves` ids.
        thorough: Spend some seconds on a bound that is never lower, and often higher
            where there are several access points.

    Returns:
        The bound on the cost of all the requests.

    Raises:
        WhenvError: If the placement or the requests do not fit the floor.

    Example:
        >>> lower_bound(Floor("attic", "swap", (3, 1)), [(0, 0), (1, 0)], [(0, 0), (1, 0)])
        4
    """
    problem = Problem(floor, placement, requests, chains=not single_moves)
    if len(problem.wanted) == 0:
        return 0
    travel = max(arguments(problem, thorough=thorough).values())
    # One swap carries two boxes.
    return (travel + 1) // 2 if single_moves and floor.motion == "swap" else travel


def arguments(problem: Problem, *, thorough: bool) -> dict[str, int]:
    """The lower bound on travel from each argument that applies, by the argument's name."""
    found = {"rings": by_rings(problem)}
    if len(problem.access) > 1:
        least = least_travel(problem)
        found["hull"] = by_hull(problem, least)
        if problem.is_small:
            stays = Stays(problem, least)
            found["rents"], rents = by_rents(stays)
            efforts = [QUICK] if len(problem.wanted) <= _SHORT * len(problem.x) else []
            if thorough:
                efforts.append(THOROUGH)
            if efforts:
                found["periods"] = max(by_periods(stays, rents, effort) for effort in efforts)
    elif problem.slides_chains:
        found["passing"] = by_passing(problem)
    return found


def by_rings(problem: Problem) -> int:
    """Boxes must cross the rings around the nearest access point."""
    distances = map(problem.distances, problem.floor.slot_indices[problem.access])
    return fewest_crossings(problem, reduce(np.minimum, distances))


def by_passing(problem: Problem) -> int:
    """The bound by rings for slide chains with one access point, raised by the moves that a box
    going in and a box coming out need to pass each other."""
    (point,) = problem.access.tolist()
    beside_doors = _via_spots_beside_doors(problem, point)
    found = _by_round_trips(problem, beside_doors, beside_doors)
    if problem.graph is None:
        return found
    ways = problem.leaving(point), problem.arriving(point, occupied=True)
    return max(found, _by_round_trips(problem, *ways))


def _via_spots_beside_doors(problem: Problem, point: int) -> Array:
    """The least travel between the access point and each slot, for a box that passes another."""
    corridors = chain_floor(problem.floor).shared_tables().corridors
    ways = [
        int(shaft["length"]) + 1 + problem.distances(corridors.spots["cell"][beside])
        for shaft in corridors.shafts[problem.floor.slot_indices[point]]
        if shaft["door"] != NONE
        for beside in corridors.neighbours[shaft["door"]]
        if beside != NONE
    ]
    travel: Array = reduce(np.minimum, ways)
    travel[point] = 0
    return travel


def _by_round_trips(problem: Problem, leaving: Array, arriving: Array) -> int:
    """Belady's rule, where the way out to a slot and the way back from it may differ."""
    skew = leaving - arriving
    least_at_end = np.partition(skew, len(problem.start) - 1)[: len(problem.start)].sum()
    twice = fewest_crossings(problem, leaving + arriving) + least_at_end - skew[problem.start].sum()
    saved, point, first = 0, problem.access[0], problem.start[problem.wanted[0]]
    if point not in problem.start:  # Only the first box can find it empty.
        saved = arriving[first] - problem.distances(problem.floor.slot_indices[point])[first]
    return int((twice + 1) // 2 - saved)


def by_hull(problem: Problem, least: Array) -> int:
    """Boxes must cross the rings around the rectangle that holds the access points, and their
    projections on that rectangle must travel from request to request."""
    ended = problem.ends < len(problem.wanted)
    sources, targets = problem.sources[ended], problem.targets[problem.ends[ended]]
    levels, along = np.zeros_like(problem.x), np.zeros_like(problem.ends)
    for axis in (problem.x, problem.y):
        projected = np.clip(axis, axis[problem.access].min(), axis[problem.access].max())
        levels += abs(axis - projected)
        along[ended] += abs(projected[sources] - projected[targets])
    # A stay's detour equals that of going out across this many borders and back.
    depths = np.maximum(0, least - along[len(problem.start) :]) // 2
    total, inner = int(along.sum()), 0
    for outer in np.unique(depths[depths > 0])[:_MAX_DEPTHS].tolist():
        rings = np.clip(levels, inner, outer) - inner
        total += fewest_crossings_with_exiles(problem, rings, depths >= outer, outer - inner)
        inner = outer
    return total + fewest_crossings(problem, np.maximum(0, levels - inner))
