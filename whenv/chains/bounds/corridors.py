"""Lower bounds on a box's travel by slide chains, whose links keep to shafts and corridors."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.rules.slide import put_in
from whenv.chains.rules.tables import Tables
from whenv.core.cells import NONE
from whenv.core.jit import builder
from whenv.core.types import Array
from whenv.floors.floor import Floor

_FAR = 2**40
_STEPPING_OUT = 2  # From an open access point to its door, and to a spot beside that.


class _Edges(NamedTuple):
    firsts: Array  # [node] -> its first edge
    heads: Array
    lengths: Array


class LinkGraph:
    """A graph whose paths are the links that a box can make.

    Its nodes are the slots and the spots. An access point is *open* if each of its doors is next to
    it and in no dead end. Links into it then depend on no other box, so their exact cost is used.
    """

    def __init__(self, floor: Floor, access: tuple[int, ...]) -> None:
        tables = chain_floor(floor).shared_tables()
        corridors, slots = tables.corridors, len(floor.slot_indices)
        nodes = slots + len(corridors.spots)
        stands = np.arange(slots, nodes)  # [spot] -> node
        shafts = corridors.shafts[floor.slot_indices]
        slot, direction = np.nonzero(shafts["door"] != NONE)
        door, length = shafts["door"][slot, direction], shafts["length"][slot, direction]
        to_junction = length + corridors.spots["reach"][door]
        is_open = np.zeros(slots, bool)
        is_open[list(access)] = True
        is_open[slot[to_junction > 1]] = False

        shaft, side = np.nonzero(corridors.bays["room"][door] >= length[:, None])
        first = corridors.bays["first"][door[shaft], side]
        aside = stands[corridors.places["spot"][first + 1]]  # The bay's first parking place.
        pushed = _edges(slot[shaft], aside, to_junction[shaft] + 1)[:, ~is_open[slot[shaft]]]
        spot, side = np.nonzero(corridors.neighbours != NONE)
        walks = _edges(stands[spot], stands[corridors.neighbours[spot, side]], 1)
        self._inwards = _edges(stands[door], slot, length)
        unwanted = [pushed, walks, self._inwards]
        self._entries = {}
        for point in np.flatnonzero(is_open).tolist():
            moves, left_on = _plan_entries(tables, int(floor.slot_indices[point]))
            self._entries[point] = _edges(stands, point, moves - _STEPPING_OUT)
            exits = stands[np.flatnonzero(np.bincount(left_on))]
            unwanted.append(_edges(point, exits, _STEPPING_OUT))

        # A second copy of the nodes holds the last link, the one on which the box is wanted.
        fetched = _edges(slot, stands[door] + nodes, length)
        carried = walks + np.array([[nodes], [nodes], [0]])
        tails, heads, lengths = np.hstack([*unwanted, fetched, carried])
        self._forwards = _Edges(*_by_tail(tails, heads, lengths, 2 * nodes))
        self._backwards = _Edges(*_by_tail(heads, tails, lengths, 2 * nodes))
        self._slots, self._nodes = slots, nodes

    def leaving(self, slot: int) -> Array:
        """The least travel from this slot to each other, for a box that is not wanted."""
        travel = np.full(2 * self._nodes, _FAR)
        travel[slot], travel[self._nodes :] = 0, 0  # No path improves on 0, so none goes there.
        _spread(self._forwards, travel, np.array([slot]))
        return travel[: self._slots].copy()

    def arriving(self, point: int, *, occupied: bool) -> Array:
        """The least travel from each slot until the box is wanted at an access point.

        If that is `occupied` by the box of the request before, this one has to displace it.
        """
        travel = np.full(2 * self._nodes, _FAR)
        if occupied and point in self._entries:
            tails, _, lengths = self._entries[point]
        else:
            tails, _, lengths = self._inwards[:, self._inwards[1] == point]
            travel[point] = 0  # It may have come early, as a displaced box.
        travel[tails + self._nodes] = lengths
        _spread(self._backwards, travel, np.flatnonzero(travel < _FAR))
        travel[point] = 0
        return travel[: self._slots].copy()


link_graph = lru_cache(maxsize=4)(LinkGraph)
"""A cached `LinkGraph`, shared by all the instances on a floor."""


def _edges(tails: Array | int, heads: Array | int, lengths: Array | int) -> Array:
    edges = np.empty((3, np.broadcast(tails, heads).size), np.int64)
    edges[0], edges[1], edges[2] = tails, heads, lengths
    return edges


@builder
def _by_tail(tails: Array, heads: Array, lengths: Array, nodes: int) -> tuple[Array, Array, Array]:
    """Group the edges by their tail node, with a counting sort."""
    firsts = np.zeros(nodes + 1, np.int64)
    for tail in tails:
        firsts[tail] += 1
    firsts = np.cumsum(firsts)
    sorted_heads, sorted_lengths = np.empty_like(heads), np.empty_like(lengths)
    for edge, tail in enumerate(tails):
        firsts[tail] -= 1
        sorted_heads[firsts[tail]], sorted_lengths[firsts[tail]] = heads[edge], lengths[edge]
    return firsts, sorted_heads, sorted_lengths


@builder
def _plan_entries(tables: Tables, cell: int) -> tuple[Array, Array]:
    """`[spot]` -> the cost of a link from there to an occupied cell, and the occupant's spot."""
    grid, spots = tables.ground.copy(), len(tables.corridors.spots)
    grid[cell] = 0
    moves, left_on = np.empty(spots, np.int64), np.empty(spots, np.int64)
    for spot in range(spots):
        moves[spot], left_on[spot] = put_in(tables, grid, NONE, spot, cell, None)
    return moves, left_on


@builder
def _spread(edges: _Edges, travel: Array, seeds: Array) -> None:
    """Shortest paths from the seeds, by Bellman-Ford with a queue."""
    queue, queued = np.empty(len(travel) + 1, np.int64), np.zeros(len(travel), np.bool_)
    head, tail = 0, len(seeds)
    for place, seed in enumerate(seeds):
        queue[place], queued[seed] = seed, True
    while head != tail:
        node = queue[head]
        head, queued[node] = head + 1 if head < len(travel) else 0, False
        for edge in range(edges.firsts[node], edges.firsts[node + 1]):
            other, length = edges.heads[edge], travel[node] + edges.lengths[edge]
            if length < travel[other]:
                travel[other] = length
                if not queued[other]:
                    queued[other], queue[tail] = True, other
                    tail = tail + 1 if tail < len(travel) else 0
