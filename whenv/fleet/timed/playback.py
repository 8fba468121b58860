"""Fleets on the clock, side by side: all show the same tick, and they skip a lull together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from whenv.fleet.playback import FleetPlayback, FleetRace
from whenv.fleet.render.motion import TICK
from whenv.fleet.settings import FleetSettings
from whenv.fleet.timed.render.motion import SKIP, clip, still
from whenv.fleet.timed.render.snapshot import TimedSnapshot
from whenv.fleet.timed.simulation import TimedSimulation
from whenv.playback.race import PolicyPlayer
from whenv.render.reel import Reel
from whenv.workloads import Replay

_BEFORE_A_SKIP = 6  # The ticks of a lull that are shown.
_MOST_REQUESTS = 10_000  # Of a log, in a video of the default length.
_SECONDS = 60  # A longer video is sped up to about this length.


class TimedPlayer(PolicyPlayer):
    """A player that advances one tick at a time, even where its env's clock jumps.

    A fast film has many ticks between two frames, so `move` takes no snapshot, and `look` does.
    """

    simulation: TimedSimulation
    now: TimedSnapshot

    def cut(self) -> None:
        super().cut()
        self.tick = self.now.tick
        # The env's last step played ticks until `_lull_start`, and then jumped to `_step_end`.
        self._lull_start = self._step_end = self.tick
        self._blocked = self.now.fleet.blocked  # before that step
        self._is_last_step = self.now.ended
        self._skipped: tuple[int, int] | None = None

    def take(self, action: Any) -> None:
        fleet = self.simulation.fleet
        self._blocked = fleet.blocked[0].copy()
        self.observation, _, terminated, truncated, _ = self.env.step(action)
        self._is_last_step = terminated or truncated
        self._lull_start = self._step_end + int(fleet.progress["last_ticks"][0])
        self._step_end = int(fleet.progress["tick"][0])

    @property
    def playing(self) -> bool:
        return self.tick < self._step_end or not self._is_last_step

    @property
    def may_skip(self) -> bool:
        return self._lull_start + _BEFORE_A_SKIP <= self.tick < self._step_end - 1

    def move(self, skip: bool = False) -> None:
        """Go on by one tick, or skip the rest of a lull."""
        while self._step_end == self.tick:
            self.take(self.choose())
        if skip:
            self._skipped = self.tick, self._step_end
        self.tick = self._step_end if skip else self.tick + 1

    def look(self) -> None:
        """Show the present tick, with no motion."""
        if self.now.tick != self.tick:
            self.now = self._snapshot()
            self.reel = Reel(still(self.now))

    def animate(self, skip: bool) -> None:
        """Make a move, and add it to the reel."""
        self.move(skip)
        before = self.now
        self.now = self._snapshot().with_blocked(before, self.simulation.floor.width)
        self.reel.add([clip(before, self.now)])

    def _snapshot(self) -> TimedSnapshot:
        (now,) = TimedSnapshot.in_last_step(self.simulation, 0, [self.tick], self._blocked)
        return replace(now, skipped=self._skipped)


class TimedRace(FleetRace):
    players: Sequence[TimedPlayer]

    def __init__(self, players: Sequence[TimedPlayer]) -> None:
        super().__init__(players)
        latest = max(player.tick for player in players)  # They differ after `--skip`.
        for player in players:
            while player.playing and player.tick < latest:
                player.move()
            player.look()

    def advance(self, seconds: float) -> None:
        seconds = self._advance_reels(seconds)
        if self.moving:
            return
        while self._playing and seconds >= (length := SKIP if (skip := self._may_skip) else TICK):
            seconds -= length
            for player in self._playing:
                player.move(skip)
        for player in self.players:
            player.look()
        self.advance_one_step(seconds)

    def advance_one_step(self, seconds: float) -> None:
        if not self.moving:
            skip = self._may_skip
            for player in self._playing:
                player.animate(skip)
        self._advance_reels(seconds)

    def _advance_reels(self, seconds: float) -> float:
        """Returns the time that is left once all have run out."""
        return min([player.reel.advance(seconds) for player in self.players])

    @property
    def _playing(self) -> list[TimedPlayer]:
        return [player for player in self.players if player.playing]

    @property
    def _may_skip(self) -> bool:
        """If all are in a lull, they wait for the same arrival, and so stay level as they skip."""
        return all(player.may_skip for player in self._playing)


class TimedPlayback(FleetPlayback):
    player, race = TimedPlayer, TimedRace

    def workload(self, given: object) -> object:
        """A log is shown from its first order on, whatever the seed."""
        return replace(given, from_start=True) if isinstance(given, Replay) else given

    def in_a_video(self, settings: FleetSettings) -> int:
        """All of a short log, or else its first day."""
        replay = settings.workload
        if not isinstance(replay, Replay) or replay.log.timeline is None:
            return super().in_a_video(settings)
        rows, _ = replay.draw_rows(np.random.default_rng(0), settings.boxes, _MOST_REQUESTS + 1)
        if len(rows) <= _MOST_REQUESTS:
            return len(rows)
        days = replay.log.timeline.local[rows[:-1]].astype("datetime64[D]")
        return int(np.count_nonzero(days == days[0]))

    def length(self, player: PolicyPlayer, skip: int) -> float:
        """Lulls take no time, so this estimates for how long the fleet has work."""
        assert isinstance(player, TimedPlayer)
        simulation = player.simulation
        arrivals = simulation.instance(0).arrivals[skip:]
        # As if requests were served in turn, one each `par` ticks, and each took a trip besides.
        queued = simulation.par * np.arange(len(arrivals))
        done = np.maximum.accumulate(arrivals - queued) + queued + simulation.trips.mean
        shown_until = done + _BEFORE_A_SKIP + SKIP / TICK
        skipped = np.maximum(arrivals[1:] - shown_until[:-1], 0).sum()
        return float((done[-1] - arrivals[0] - skipped) * TICK / _SECONDS)


PLAYBACK = TimedPlayback()
