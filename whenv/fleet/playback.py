"""Fleets side by side. They serve many requests at once, so the clock keeps them level."""

from collections import deque
from dataclasses import replace
from typing import Any

from whenv.fleet.policies.driving import Driving
from whenv.fleet.render.motion import still, tick_clip
from whenv.fleet.render.snapshot import FleetSnapshot
from whenv.fleet.settings import FleetSettings
from whenv.fleet.simulation import FleetSimulation
from whenv.playback.lineup import Playback
from whenv.playback.race import PolicyPlayer, Race
from whenv.render.reel import Reel

_REQUESTS_A_ROBOT = 5


class FleetPlayer(PolicyPlayer):
    """Its steps are ticks, however many of them a step of its env takes."""

    simulation: FleetSimulation
    now: FleetSnapshot

    def cut(self) -> None:
        self.now = self._snapshot()
        self.reel = Reel(still(self.now))
        self._ticks: deque[FleetSnapshot] = deque()  # played by the env, and yet to be shown

    def take(self, action: Any) -> None:
        self.observation = self.env.step(action)[0]
        self._ticks.extend(self.now.ticks_until(self._snapshot(), self.simulation, 0))

    def step(self) -> bool:
        while not self._ticks:
            super().step()
        before, self.now = self.now, self._ticks.popleft()
        self.reel.add([tick_clip(before, self.now)])
        return True

    def _snapshot(self) -> FleetSnapshot:
        now = FleetSnapshot.of(self.simulation)
        # A router tells a blocked robot to wait, and to `FleetMoves-v0` that is a robot at rest.
        if isinstance(self._policy, Driving):
            return replace(now, blocked=self._policy.blocked[0].copy())
        return now


class FleetRace(Race):
    """All requests make one round, so no player waits for another."""

    def _next_round(self) -> None:
        self.round = self.players[0].now.total


class FleetPlayback(Playback[FleetSettings]):
    player, race = FleetPlayer, FleetRace

    def in_a_video(self, settings: FleetSettings) -> int:
        return _REQUESTS_A_ROBOT * settings.robots


PLAYBACK = FleetPlayback()
