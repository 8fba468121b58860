"""What a fleet shows at one instant, and its motion during a tick."""

from typing import NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.fleet.render.snapshot import FleetSnapshot, Robots
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.render.reel import Clip
from whenv.render.scene import requests_left

TICK = 1 / 6
"""The seconds that a tick is shown for, at speed 1."""


class FleetScene(NamedTuple):
    snapshot: FleetSnapshot  # for the resting boxes and the figures
    robots: Robots
    caption: str


def still(now: FleetSnapshot) -> FleetScene:
    if now.stalled:
        caption = f"Stalled at tick {now.tick:,}, with {requests_left(now)}"
    elif now.ended:
        caption = f"Done in {now.tick:,} ticks"
    else:
        caption = f"Tick {now.tick:,} · {now.open:,} open request{'s' * (now.open > 1)}"
    return FleetScene(now, now.robots, caption)


def tick_clip(before: FleetSnapshot, after: FleetSnapshot) -> Clip[FleetScene]:
    """One tick's motion. Its pace is even, so that a drive or lift of many ticks looks smooth."""
    start, end, scene = before.robots, after.robots, still(before)
    box = np.where(end.box == NONE, start.box, end.box)
    picked = np.where(after.serving, 1, end.pick)
    bound_for = np.where(after.serving | (start.box == NONE), start.bound_for, end.bound_for)

    def scene_at(share: float) -> FleetScene:
        if share >= 1:
            return still(after)
        robots = Robots(
            place=start.place + (end.place - start.place) * share,
            axis=start.axis + (end.axis - start.axis) * share,
            box=box,
            lift=start.lift + (end.lift - start.lift) * share,
            pick=start.pick + (picked - start.pick) * share,
            bound_for=bound_for,
            blocked=start.blocked + (end.blocked - start.blocked) * share,  # Fade, or it flickers.
        )
        return scene._replace(robots=robots)

    return Clip(TICK, scene_at)


def clips_since(
    before: FleetSnapshot | None, now: FleetSnapshot, simulation: RobotSimulation, lane: int
) -> list[Clip[FleetScene]]:
    """What a lane did since it was last seen. More than one step is not shown as motion."""
    if before is None or before.episode is not now.episode:
        return []
    if now.tick - before.tick != simulation.fleet.progress["last_ticks"][lane]:
        return []
    ticks = list(before.ticks_until(now, simulation, lane))
    return list(map(tick_clip, [before, *ticks], ticks))
