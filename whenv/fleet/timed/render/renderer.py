"""The renderer of a fleet on the clock."""

from functools import partial
from typing import TYPE_CHECKING

from whenv.fleet.render.renderer import fleet_style
from whenv.fleet.render.text import floor_as_text
from whenv.fleet.timed.render import motion
from whenv.fleet.timed.render.snapshot import TimedSnapshot
from whenv.fleet.timed.settings import TimedSettings
from whenv.fleet.timed.simulation import TimedSimulation
from whenv.render.renderer import Renderer

if TYPE_CHECKING:
    from whenv.render.style import Style


class TimedRenderer(Renderer[TimedSettings, TimedSimulation, TimedSnapshot, motion.TimedScene]):
    snapshot = staticmethod(TimedSnapshot.of)
    still = staticmethod(motion.still)
    clips_since = staticmethod(motion.clips_since)

    def text(self, simulation: TimedSimulation, lane: int) -> str:
        now = TimedSnapshot.of(simulation, lane)
        time = " ".join(filter(None, [now.clock.day(now.tick), now.clock.time(now.tick)]))
        queues = " ".join(map(str, now.queues.tolist()))
        return f"{floor_as_text(simulation, lane)}\n{time}; {_tally(now)}; queues {queues}\n"

    def style(self, settings: TimedSettings) -> "Style":
        from whenv.fleet.render.sprites import fleet_entries  # These load pygame.
        from whenv.fleet.timed.render.board import TimedBoard
        from whenv.fleet.timed.render.panel import PANEL
        from whenv.render.grid_board import grid_legend

        entries = partial(fleet_entries, queue=("2", "requests waiting there"))
        in_minutes = settings.plays_a_log
        return fleet_style(settings)._replace(
            board=partial(TimedBoard, settings.floor, settings.boxes),
            legend=partial(grid_legend, settings.floor, entries),
            task="Requests arrive over time, and wait until a robot brings their box.",
            score=f"mean wait in {'minutes' if in_minutes else 'ticks'}",
            score_scale=settings.tick_seconds / 60 if in_minutes else 1,
            tally=_tally,
            panel=PANEL,
        )


def _tally(now: TimedSnapshot) -> str:
    """Not "of so many": how many are still to come is not known yet."""
    return f"{now.served:,} served, {now.waiting:,} waiting"


RENDERER = TimedRenderer()
