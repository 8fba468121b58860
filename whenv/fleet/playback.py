"""Fleets side by side. They serve many requests at once, so they are kept in step by ticks."""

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
    """A player that advances one tick at a time, however many ticks a step of its env takes."""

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
        # `FleetMoves-v0` counts a waiting robot as at rest. Only the router knows it is blocked.
        if isinstance(self._policy, Driving):
            return replace(now, blocked=self._policy.blocked[0].copy())
        return now


class FleetRace(Race):
    """A race whose only round has all the requests, so that no player waits for another."""

    def _next_round(self) -> None:
        self.round = self.players[0].now.total


class FleetPlayback(Playback[FleetSettings]):
    player: type[PolicyPlayer] = FleetPlayer
    race: type[Race] = FleetRace

    def in_a_video(self, settings: FleetSettings) -> int:
        return _REQUESTS_A_ROBOT * settings.robots


PLAYBACK = FleetPlayback()
