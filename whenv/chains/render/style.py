"""The board, the legend and the words in a picture of chains or of single moves."""

from functools import partial

import numpy as np
import pygame

from whenv.chains.render.board import ChainBoard
from whenv.chains.settings import ChainSettings
from whenv.render import legend, sprites, theme
from whenv.render.arrows import arrow_along
from whenv.render.grid_board import grid_facts, grid_legend
from whenv.render.style import Style

_TASKS = {
    "swap": "Bring each requested box to its access point. Each cell of travel costs 1.",
    "slide": "Slide each requested box to its access point. Each move of a box costs 1.",
}


def chain_style(settings: ChainSettings) -> Style:
    floor = settings.floor
    return Style(
        shape=(floor.width, floor.height),
        board=partial(ChainBoard, floor, settings.boxes),
        legend=partial(grid_legend, floor, _move_entries if settings.single_moves else _entries),
        facts=grid_facts(floor, settings.boxes),
        task=_TASKS[floor.motion],
        overlay="Block-LRU's containers",
        keys=("one step", "containers"),
    )


def _move_entries(side: int, unit: float) -> legend.Entries:
    return [
        (sprites.ring(side, 2 * unit), "requested box"),
        (sprites.frame(side, theme.ACCESS, 2 * unit), "access point"),
    ]


def _entries(side: int, unit: float) -> legend.Entries:
    icon = pygame.Surface((1.4 * side, side))
    icon.fill(theme.BACKGROUND)
    arrow_along(np.array([1, icon.width - 2]) + side // 2 * 1j, 3 * unit).draw(icon, theme.LINK)
    return [*_move_entries(side, unit), (icon, "box making way")]
