"""`lower_bound`: the best of several arguments. The manual's page on bounds has the proofs."""

from typing import Any

import numpy as np

from whenv.bounds.belady import fewest_crossings
from whenv.floors.floor import Floor
from whenv.instances import checked_placement, checked_requests


def lower_bound(floor: Floor, placement: Any, requests: Any, *, single_moves: bool = False) -> int:
    """A total cost that no policy can beat on this instance, even one that knows the future."""
    where = checked_placement(floor, placement)
    wanted, points = checked_requests(floor, len(where), requests).T
    y, x = np.divmod(floor.slot_indices, floor.width)
    start = np.searchsorted(floor.slot_indices, where)
    access_x, access_y = np.array(floor.access).T

    rings = np.full(len(x), floor.width + floor.height)
    for ax, ay in floor.access:
        rings = np.minimum(rings, abs(x - ax) + abs(y - ay))
    rows = abs(y - np.clip(y, access_y.min(), access_y.max()))
    order = np.argsort(np.append(np.arange(len(where)), wanted), kind="stable")
    steps = abs(np.diff(np.append(x[start], access_x[points])[order]))
    across = int(steps[order[1:] >= len(where)].sum())

    travel = max(
        sum(fewest_crossings(rings, start, wanted)),
        sum(fewest_crossings(rows, start, wanted)) + across,
    )
    return (travel + 1) // 2 if single_moves and floor.motion == "swap" else travel
