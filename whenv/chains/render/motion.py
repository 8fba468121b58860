"""The motion between two snapshots, as clips."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from whenv.chains.render.scene import Flight, Scene, arc, still
from whenv.chains.render.snapshot import Snapshot
from whenv.chains.simulation import ChainSimulation
from whenv.core.types import Cell
from whenv.render.reel import Clip
from whenv.render.scene import places

# In seconds, at speed 1.
_ANNOUNCE = 0.4
_LINK = 0.16
_REST = 0.3
_LIFT, _CARRY_PER_CELL, _LONGEST_FLIGHT = 0.35, 0.035, 1.0
_SLIDE_PER_CELL = 0.075
_LONGEST_CLIP = 6.0

_RELAY = 0.6  # The next box lifts off when this share of a box's flight is over.


_Moves = Callable[[], list[tuple[Cell, Cell]]]


def announce(now: Snapshot) -> Clip[Scene]:
    """A new request: its box is ringed, and an arrow grows towards the access point."""
    scene = still(now) if now.ended else replace(still(now), trace=())
    return Clip(_ANNOUNCE, lambda share: replace(scene, growth=1 if now.ended else _eased(share)))


def step_clips(
    before: Snapshot, after: Snapshot, simulation: ChainSimulation, lane: int
) -> list[Clip[Scene]]:
    """The step that the lane has just taken."""
    scene = replace(still(before), trace=())
    moves = partial(simulation.last_moves, lane)
    clips = [_single_move(scene, after)] if after.single_moves else _link(scene, after, moves)
    if after.served > before.served:
        caption = f"Box {scene.wanted} is served, at cost {after.spent - before.spent:,}"
        trace = places(after.floor, after.last)
        done = Scene(after, after.where, caption, scene.wanted, scene.access, trace=trace)
        clips.append(Clip(_REST, lambda _: done))
    return clips


def clips_since(
    before: Snapshot | None, now: Snapshot, simulation: ChainSimulation, lane: int
) -> list[Clip[Scene]]:
    """What a lane did since it was last seen. More than one step is not shown as motion."""
    if before is None or before.episode is not now.episode or now.served > before.served + 1:
        return [announce(now)]
    if (before.served, before.spent, before.pending) == (now.served, now.spent, now.pending):
        return []
    clips = step_clips(before, now, simulation, lane)
    return [*clips, announce(now)] if now.served > before.served or now.ended else clips


def _link(scene: Scene, after: Snapshot, moves: _Moves) -> list[Clip[Scene]]:
    before = scene.snapshot
    if after.served == before.served:
        return [_grow(still(after))]
    caption = f"Box {scene.wanted} is requested · this chain costs {after.spent - before.spent:,}"
    scene = replace(scene, chain=places(after.floor, after.last), caption=caption)
    clips = [_grow(scene)] if len(after.last) > len(before.draft) else []
    if len(after.last) > 1:
        sliding = after.floor.motion == "slide"
        clips.append(_slide(scene, moves()) if sliding else _carry(scene, after.last))
    return clips


def _grow(scene: Scene) -> Clip[Scene]:
    return Clip(_LINK, lambda share: replace(scene, growth=share))


def _carry(scene: Scene, chain: list[int]) -> Clip[Scene]:
    """Under swap: each box on the chain is lifted and carried to the next cell, in a relay."""
    floor, stops = scene.snapshot.floor, scene.chain
    boxes = _boxes_on(scene, chain[:-1])
    spans = np.array([_flight_time(stops[link], stops[link + 1]) for link in range(len(boxes))])
    starts = _RELAY * (spans.cumsum() - spans)
    seconds = float((starts + spans).max())

    def scene_at(share: float) -> Scene:
        flown = np.clip((share * seconds - starts) / spans, 0, 1).tolist()
        flights = [
            Flight(box, arc(floor, start, end, _eased(part)), _height(part))
            for box, start, end, part in zip(boxes, stops, stops[1:], flown, strict=False)
        ]
        return replace(scene, flights=flights)

    return Clip(min(seconds, _LONGEST_CLIP), scene_at)


def _slide(scene: Scene, moves: list[tuple[Cell, Cell]]) -> Clip[Scene]:
    """Under slide: the real plan, one unit move after another."""
    floor = scene.snapshot.floor
    plan = [(floor.index(start), floor.index(end)) for start, end in moves]
    touched = sorted({start for start, _ in plan})
    box_on = dict(zip(touched, _boxes_on(scene, touched), strict=True))
    movers = []
    for start, end in plan:
        box_on[end] = box_on[start]
        movers.append(box_on[end])

    def scene_at(share: float) -> Scene:
        made = min(int(share * len(plan)), len(plan) - 1)
        where = scene.where.copy()
        for box, (_, cell) in zip(movers[:made], plan, strict=False):
            where[box] = cell
        start, end = places(floor, plan[made])
        flight = Flight(movers[made], start + (end - start) * (share * len(plan) - made), 0)
        return replace(scene, where=where, chain=(), trace=scene.chain, flights=[flight])

    return Clip(min(_SLIDE_PER_CELL * len(plan), _LONGEST_CLIP), scene_at)


def _single_move(scene: Scene, after: Snapshot) -> Clip[Scene]:
    """One swap or one slide, or no motion if the action changed nothing."""
    floor, sliding = after.floor, after.floor.motion == "slide"
    moved = np.flatnonzero(scene.where != after.where).tolist()
    starts, ends = places(floor, scene.where[moved]), places(floor, after.where[moved])
    final = scene if after.served > scene.snapshot.served else still(after)
    (access,) = places(floor, [scene.access])

    def scene_at(share: float) -> Scene:
        flights = [
            Flight(box, start + (end - start) * share, 0)
            if sliding
            else Flight(box, arc(floor, start, end, _eased(share)), _height(share))
            for box, start, end in zip(moved, starts, ends, strict=True)
        ]
        followed = [[flight.place, access] for flight in flights if flight.box == scene.wanted]
        return replace(final, flights=flights, chain=followed[0] if followed else final.chain)

    carried = bool(moved) and not sliding
    return Clip(_flight_time(starts[0], ends[0]) if carried else _SLIDE_PER_CELL, scene_at)


def _boxes_on(scene: Scene, cells: list[int]) -> list[int]:
    """The box on each cell, or -1."""
    grid = np.full(scene.snapshot.floor.ground.size, -1)
    grid[scene.where] = np.arange(len(scene.where))
    boxes: list[int] = grid[cells].tolist()
    return boxes


def _flight_time(start: complex, end: complex) -> float:
    line = end - start
    return min(_LIFT + _CARRY_PER_CELL * (abs(line.real) + abs(line.imag)), _LONGEST_FLIGHT)


def _eased(share: float) -> float:
    return share * share * (3 - 2 * share)


def _height(share: float) -> float:
    return min(1.0, 2 * math.sin(math.pi * share))
