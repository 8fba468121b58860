"""For each family, the way from a lane's state to scenes. None of it needs pygame."""

from collections.abc import Callable
from typing import Any, NamedTuple

from whenv.chains.render import motion
from whenv.chains.render.snapshot import Snapshot
from whenv.fleet.render import motion as fleet_motion
from whenv.fleet.render.snapshot import FleetSnapshot
from whenv.render.reel import Clip
from whenv.render.scene import Scene, still
from whenv.simulation.families import FAMILIES, FLEET_FAMILIES, Family

AnyScene = Scene | fleet_motion.FleetScene


class Animation(NamedTuple):
    snapshot: Callable[[Any, int], Any]  # of a simulation's lane
    still: Callable[[Any], AnyScene]  # of a snapshot
    clips_since: Callable[[Any, Any, Any, int], list[Clip[Any]]]  # as in `motion`


ANIMATIONS: dict[Family, Animation] = {
    **dict.fromkeys(FAMILIES, Animation(Snapshot.of, still, motion.clips_since)),
    **dict.fromkeys(
        FLEET_FAMILIES, Animation(FleetSnapshot.of, fleet_motion.still, fleet_motion.clips_since)
    ),
}
