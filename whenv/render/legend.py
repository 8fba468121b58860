"""The key to the picture."""

import pygame

from whenv.core.cells import CORRIDOR, EMPTY, WALL
from whenv.core.types import Array
from whenv.render import sprites, theme
from whenv.render.text import put, text

# In units, which are pixels at the natural size.
ROW = 26
ICON, _TYPE, _GAP = 18, 13, 18

Entries = list[tuple[pygame.Surface, str]]
"""Icons, and what they stand for."""


def ground_entries(ground: Array, side: int) -> Entries:
    """An entry for each sort of ground that the floor has."""
    names = {EMPTY: "empty slot", CORRIDOR: "corridor", WALL: "wall"}
    return [(sprites.ground(code, side), name) for code, name in names.items() if code in ground]


def labelled(entries: Entries, unit: float) -> list[pygame.Surface]:
    """Each icon with its words beside it."""
    return [_in_a_row([icon, _words(name, unit)], 6 * unit) for icon, name in entries]


def legend_rows(pictures: list[pygame.Surface], width: int, unit: float) -> list[pygame.Surface]:
    """The pictures, in as many rows of at most `width` pixels as they take."""
    rows: list[list[pygame.Surface]] = [[]]
    for picture in pictures:
        if rows[-1] and sum(each.width + _GAP * unit for each in rows[-1]) + picture.width > width:
            rows.append([])
        rows[-1].append(picture)
    return [_in_a_row(row, _GAP * unit) for row in rows if row]


def colour_scale(low: str, colours: Array, high: str, unit: float) -> pygame.Surface:
    """A bar of colours, between the words for its two ends."""
    side, bar = round(ICON * unit), pygame.surfarray.make_surface(colours[:, None])
    bar = pygame.transform.scale(bar, (side * 16 // 3, side * 3 // 4))
    return _in_a_row([_words(low, unit), bar, _words(high, unit)], 6 * unit)


def _words(words: str, unit: float) -> pygame.Surface:
    return text(words, _TYPE * unit, theme.MUTED)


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
