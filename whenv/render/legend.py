"""The key to the picture."""

from collections.abc import Callable

import numpy as np
import pygame

from whenv.core.cells import CORRIDOR, EMPTY, WALL
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.render import sprites, theme
from whenv.render.arrows import arrow_along
from whenv.render.text import put, text

# In units, which are pixels at the natural size.
ROW = 26
_ICON, _TYPE, _GAP = 18, 13, 18

Entries = list[tuple[pygame.Surface, str]]
"""Icons, and what they stand for."""


def move_entries(side: int, unit: float) -> Entries:
    return [
        (sprites.ring(side, 2 * unit), "requested box"),
        (sprites.frame(side, theme.ACCESS, 2 * unit), "access point"),
    ]


def chain_entries(side: int, unit: float) -> Entries:
    return [*move_entries(side, unit), (_arrow(side, unit), "box making way")]


def legend_rows(
    floor: Floor, own: Callable[[int, float], Entries], width: int, unit: float
) -> list[pygame.Surface]:
    """A family's `own` entries and the floor's, in as many rows of at most `width` as they take."""
    side = round(_ICON * unit)
    entries = own(side, unit)
    for kind, name in ((EMPTY, "empty slot"), (CORRIDOR, "corridor"), (WALL, "wall")):
        if (floor.ground == kind).any():
            entries.append((sprites.ground(kind, side), name))
    pictures = [_in_a_row([icon, _words(name, unit)], 6 * unit) for icon, name in entries]
    pictures.append(colour_scale("last requested: just now", theme.RECENCY, "long ago", unit))

    rows: list[list[pygame.Surface]] = [[]]
    for picture in pictures:
        if rows[-1] and sum(each.width + _GAP * unit for each in rows[-1]) + picture.width > width:
            rows.append([])
        rows[-1].append(picture)
    return [_in_a_row(row, _GAP * unit) for row in rows]


def colour_scale(low: str, colours: Array, high: str, unit: float) -> pygame.Surface:
    """A bar of colours, between the words for its two ends."""
    side, bar = round(_ICON * unit), pygame.surfarray.make_surface(colours[:, None])
    bar = pygame.transform.scale(bar, (side * 16 // 3, side * 3 // 4))
    return _in_a_row([_words(low, unit), bar, _words(high, unit)], 6 * unit)


def _words(words: str, unit: float) -> pygame.Surface:
    return text(words, _TYPE * unit, theme.MUTED)


def _arrow(side: int, unit: float) -> pygame.Surface:
    icon = _blank(1.4 * side, side)
    arrow_along(np.array([1, icon.width - 2]) + side // 2 * 1j, 3 * unit).draw(icon, theme.LINK)
    return icon


def _in_a_row(pictures: list[pygame.Surface], gap: float) -> pygame.Surface:
    step = round(gap)
    width = sum(picture.width + step for picture in pictures) - step
    row, left = _blank(width, max(picture.height for picture in pictures)), 0
    for picture in pictures:
        left = put(row, picture, midleft=(left, row.height // 2)).right + step
    return row


def _blank(width: float, height: int) -> pygame.Surface:
    picture = pygame.Surface((width, height))
    picture.fill(theme.BACKGROUND)
    return picture
