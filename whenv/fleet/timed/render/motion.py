"""What a fleet on the clock shows at one instant, during a tick, and across a lull."""

from typing import NamedTuple

from whenv.fleet.render import motion
from whenv.fleet.timed.render.snapshot import TimedSnapshot
from whenv.fleet.timed.simulation import TimedSimulation
from whenv.render.reel import Clip
from whenv.render.scene import requests_left

SKIP = 1.0
"""The seconds for which a film says that it skips a lull, at speed 1."""


class TimedScene(NamedTuple):
    snapshot: TimedSnapshot
    fleet: motion.FleetScene
    caption: str


def still(now: TimedSnapshot) -> TimedScene:
    if now.stalled:
        caption = f"Stalled, with {requests_left(now)}"
    elif now.ended:
        caption = "Done: every request is served"
    elif now.waiting:
        caption = f"The oldest request has waited {now.clock.duration(now.longest_wait)}"
    else:
        caption = "Nothing waits"
    return TimedScene(now, motion.still(now.fleet), caption)


def clip(before: TimedSnapshot, after: TimedSnapshot) -> Clip[TimedScene]:
    """One tick's motion, or else a cut to the end of a lull."""
    scene = still(before)
    if after.tick > before.tick + 1:
        scene = scene._replace(caption="Nothing waits: skipping to the next order")
        return Clip(SKIP, lambda share: scene if share < 1 else still(after))
    seconds, fleet_at = motion.tick_clip(before.fleet, after.fleet)
    return Clip(
        seconds, lambda share: scene._replace(fleet=fleet_at(share)) if share < 1 else still(after)
    )


def clips_since(
    before: TimedSnapshot | None, now: TimedSnapshot, simulation: TimedSimulation, lane: int
) -> list[Clip[TimedScene]]:
    """What a lane did since it was last seen. More than one step is not shown as motion."""
    if before is None or before.fleet.episode.requests is not now.fleet.episode.requests:
        return []
    fleet = simulation.fleet
    if not fleet.before.progress["tick"][lane] == before.tick < now.tick:
        return []
    played = before.tick + int(fleet.progress["last_ticks"][lane])  # The rest was a jump.
    ticks = sorted({*range(before.tick + 1, played + 1), now.tick})
    seen = [before]
    for after in TimedSnapshot.in_last_step(simulation, lane, ticks, before.fleet.blocked):
        seen.append(after.with_blocked(seen[-1], simulation.floor.width))
    return list(map(clip, seen, seen[1:]))
