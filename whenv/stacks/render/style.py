"""The legend and the words in a picture of stacks."""

from functools import partial

import numpy as np
import pygame

from whenv.render import legend, theme
from whenv.render.arrows import arrow_along
from whenv.render.style import Style
from whenv.stacks.render.board import ITEM_COLOURS, StackBoard, draw_dot, draw_outline
from whenv.stacks.render.geometry import Geometry
from whenv.stacks.settings import StackSettings

_BOX = (130, 138, 164)


def stack_style(settings: StackSettings) -> Style:
    floor, geometry = settings.floor, Geometry(settings.floor)
    front = "box nearest a stack's open end" if floor.reach == "side" else "top box of a stack"
    # A cell that holds a whole stack needs more pixels than one that holds a part of it.
    zoom = 2 if floor.reach == "top" and not geometry.from_side else 1
    return Style(
        shape=(zoom * geometry.shape[0], zoom * geometry.shape[1]),
        board=partial(StackBoard, floor, geometry),
        legend=_legend,
        facts=[f"{len(floor.stacks):,} stacks", f"{floor.places:,} places"],
        task=f"Boxes arrive and leave. Only the {front} can move.",
        overlay="coloured by when they leave",
        keys=("one step", "when they leave"),
    )


def _legend(unit: float) -> list[pygame.Surface]:
    side = round(legend.ICON * unit)
    box, items, wanted, blocker, dotted, arrow = (
        pygame.Rect(2, 2, side - 4, side - 4),
        *(pygame.Surface((width * side, side)) for width in (2, 1, 1, 1, 1.6)),
    )
    for icon in (items, wanted, blocker, dotted, arrow):
        icon.fill(theme.BACKGROUND)
    for at, colour in enumerate(ITEM_COLOURS[:4].tolist()):
        items.fill(colour, (at * side / 2, 2, side / 2 - 1, side - 4))
    for icon in (wanted, blocker, dotted):
        icon.fill(_BOX, box)
    draw_outline(wanted, box, theme.ACCESS, 2 * unit)
    draw_outline(blocker, box, theme.BLOCKED, 2 * unit)
    draw_dot(dotted, box)
    line = np.array([1, arrow.width - 2]) + side // 2 * 1j
    arrow_along(line, 4 * unit).draw(arrow, theme.BLOCKED)
    entries = [
        (items, "items"),
        (wanted, "must leave"),
        (blocker, "in its way"),
        (arrow, "relocation"),
    ]
    return [
        *legend.labelled(entries, unit),
        legend.colour_scale("overlay: leaves soon", theme.RECENCY, "late", unit),
        *legend.labelled([(dotted, "will be in the way")], unit),
    ]
