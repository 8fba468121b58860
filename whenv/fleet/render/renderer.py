"""The renderer of a fleet."""

from functools import partial
from typing import TYPE_CHECKING

from whenv.fleet.render import motion
from whenv.fleet.render.snapshot import FleetSnapshot
from whenv.fleet.render.text import fleet_as_text
from whenv.fleet.settings import FleetSettings
from whenv.fleet.simulation import FleetSimulation
from whenv.render import theme
from whenv.render.renderer import Renderer

if TYPE_CHECKING:
    from whenv.render.style import Style


def fleet_style(settings: FleetSettings) -> "Style":
    from whenv.fleet.render.board import FleetBoard  # These load pygame.
    from whenv.fleet.render.sprites import fleet_entries
    from whenv.render.grid_board import grid_facts, grid_legend
    from whenv.render.style import Style

    floor, robots = settings.floor, settings.robots
    return Style(
        shape=(floor.width, floor.height),
        board=partial(FleetBoard, floor, settings.boxes),
        legend=partial(grid_legend, floor, fleet_entries),
        facts=[*grid_facts(floor, settings.boxes), f"{robots:,} robot{'s' * (robots > 1)}"],
        task="Robots carry each wanted box to its access point, then to a free slot.",
        score="ticks per request",
        overlay="where robots were blocked",
        overlay_colour=theme.BLOCKED,
        keys=("one tick", "blocking"),
    )


class FleetRenderer(Renderer[FleetSettings, FleetSimulation, FleetSnapshot, motion.FleetScene]):
    text = staticmethod(fleet_as_text)
    snapshot = staticmethod(FleetSnapshot.of)
    still = staticmethod(motion.still)
    clips_since = staticmethod(motion.clips_since)
    style = staticmethod(fleet_style)


RENDERER = FleetRenderer()
