"""An env's `human` mode: the motion of lanes that someone else steps."""

from collections.abc import Sequence
from typing import Any

from whenv.core.simulation import Simulation
from whenv.render.reel import Reel
from whenv.render.renderer import renderer_of
from whenv.render.scene import Label
from whenv.render.window import Window


class Tracker:
    """Follows the first lanes of a simulation that someone else steps."""

    def __init__(self, window: Window, simulation: Simulation) -> None:
        self.window, self._simulation = window, simulation
        self._seen: list[Any] = [None] * len(window.painter.cards)

    def catch_up(self, labels: Sequence[Label]) -> None:
        """Play the motion since the last call. A pause holds up the caller."""
        window, reels = self.window, [self._reel(lane) for lane in range(len(self._seen))]
        moving = True
        while moving and not window.closed:
            window.poll()
            seconds = window.tick()
            for reel in reels:
                reel.advance(seconds)
            window.show([reel.scene for reel in reels], labels)
            moving = any(reel.moving for reel in reels)
        window.stepping = False

    def _reel(self, lane: int) -> Reel[Any]:
        simulation, renderer = self._simulation, renderer_of(self._simulation.settings)
        before, now = self._seen[lane], renderer.snapshot(simulation, lane)
        self._seen[lane], reel = now, Reel(renderer.still(now))
        reel.add(renderer.clips_since(before, now, simulation, lane))
        return reel
