"""The least travel of each stay, with a detour where it cannot wait on the access points."""

import numpy as np

from whenv.chains.bounds.problem import Problem
from whenv.core.types import Array


def least_travel(problem: Problem) -> Array:
    """`[request]` -> the least travel in the stay after it, or 0 if the box is wanted no more."""
    requests, slots = len(problem.wanted), len(problem.x)
    ends = problem.ends[len(problem.start) :]
    begun = np.flatnonzero(ends < requests)
    if not problem.has_few_points:
        begun = begun[problem.targets[begun] == problem.targets[ends[begun]]]
    times = {point: np.append(each, requests) for point, each in _grouped(problem.targets)}
    least = np.zeros(requests, np.int64)
    trips = problem.targets[begun] * slots + problem.targets[ends[begun]]
    for code, members in _grouped(2 * trips + problem.occupied[ends[begun]]):
        source, target = divmod(code // 2, slots)
        moments = stays = begun[members]
        points, out_of_order = _on_the_way(problem, source, target)
        for point in points.tolist():  # The box can wait on each until that is next used.
            moments = times[point][np.searchsorted(times[point][:-1], moments, "right")]
        travel = problem.leaving(source) + problem.arriving(target, occupied=bool(code % 2))
        direct = travel[source]
        travel[points] = out_of_order
        least[stays] = np.where(moments < ends[stays], max(direct, travel.min()), direct)
    return least


def _grouped(keys: Array) -> list[tuple[int, Array]]:
    """Each distinct key, with the places where it occurs, in order."""
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return list(zip(keys[order[firsts]].tolist(), np.split(order, firsts)[1:], strict=True))


def _on_the_way(problem: Problem, source: int, target: int) -> tuple[Array, int]:
    """The access points on a shortest ℓ1 path, in order, and the least travel that visits them in
    another order."""
    gone, left = problem.l1(source, problem.access), problem.l1(target, problem.access)
    direct = int(problem.l1(source, target))
    between = np.flatnonzero(gone + left == direct)
    between = between[np.argsort(gone[between])]
    gap = np.diff(gone[between]).min(initial=problem.floor.ground.size)
    return problem.access[between], direct + 2 * int(gap)
