"""For each family, the board that draws its scenes, and the words around it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pygame

from whenv.chains.render.board import ChainBoard
from whenv.core.types import Motion
from whenv.fleet.render.board import FleetBoard
from whenv.fleet.render.sprites import fleet_entries
from whenv.floors.floor import Floor
from whenv.render import legend, theme
from whenv.render.board import Board
from whenv.simulation.families import CHAINS, DISPATCH, DRIVING, MOVES, Family


class Style(NamedTuple):
    board: Callable[[Floor, int, pygame.Rect], Board[Any]]
    entries: Callable[[int, float], legend.Entries]
    facts: Callable[[Any], list[str]]  # for the heading, from the settings
    tasks: Mapping[Motion, str]
    score: str
    overlay: str
    overlay_colour: theme.Colour
    keys: tuple[str, str]  # what → plays, and what O shows


_CHAINS = Style(
    board=ChainBoard,
    entries=legend.chain_entries,
    facts=lambda _: [],
    tasks={
        "swap": "Bring each requested box to its access point. Each cell of travel costs 1.",
        "slide": "Slide each requested box to its access point. Each move of a box costs 1.",
    },
    score="cost per request",
    overlay="Block-LRU's containers",
    overlay_colour=theme.OVERLAY,
    keys=("one step", "containers"),
)
_FLEET = Style(
    board=FleetBoard,
    entries=fleet_entries,
    facts=lambda settings: [f"{settings.robots:,} robot{'s' * (settings.robots > 1)}"],
    tasks={"slide": "Robots carry each wanted box to its access point, then to a free slot."},
    score="ticks per request",
    overlay="where robots were blocked",
    overlay_colour=theme.BLOCKED,
    keys=("one tick", "blocking"),
)

STYLES: dict[Family, Style] = {
    CHAINS: _CHAINS,
    MOVES: _CHAINS._replace(entries=legend.move_entries),
    DISPATCH: _FLEET,
    DRIVING: _FLEET,
}
