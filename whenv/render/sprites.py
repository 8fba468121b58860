"""Small square pictures: boxes, kinds of ground, and marks. The board and the legend share them."""

from functools import lru_cache

import pygame

from whenv.core.cells import CORRIDOR, EMPTY
from whenv.render import theme
from whenv.render.theme import Colour

FINE = 4  # Sprites are drawn this much larger and shrunk, which smooths their edges.
_SMALLEST_ID = 9


@lru_cache(maxsize=256)
def ground(kind: int, side: int) -> pygame.Surface:
    """An empty slot, a corridor or a wall."""
    sprite, fine = blank(side), side * FINE
    if kind == EMPTY:
        sprite.fill(theme.FLOOR)
        _rounded(sprite, theme.SLOT_EDGE, _gap(side) + side // 16, line=1 if side > 9 else 0.5)
    elif kind == CORRIDOR:
        sprite.fill(theme.CORRIDOR)
        pygame.draw.circle(sprite, theme.CORRIDOR_MARK, (fine / 2, fine / 2), fine / 18)
    else:
        sprite.fill(theme.WALL)
        for start in range(-3, 4):
            x = start * fine / 3
            pygame.draw.line(sprite, theme.WALL_MARK, (x, fine), (x + fine, 0), fine // 8)
    return shrunk(sprite)


@lru_cache(maxsize=256)
def box(shade: int, side: int) -> pygame.Surface:
    colour = tuple(theme.RECENCY[shade].tolist())
    sprite = blank(side, colour)
    _rounded(sprite, colour, _gap(side))
    return shrunk(sprite)


def id_size(side: int, boxes: int) -> int:
    """The type size at which every id fits on its box, or 0 if that could not be read."""
    digit_width = 0.64
    size = int(min(0.22 * side + 4.5, (0.86 * side - 2) / (digit_width * len(str(boxes - 1)))))
    return size if size >= _SMALLEST_ID else 0


@lru_cache(maxsize=64)
def shadow(side: int) -> pygame.Surface:
    sprite = blank(side)
    _rounded(sprite, (0, 0, 0, 150), _gap(side))
    return shrunk(sprite)


@lru_cache(maxsize=256)
def frame(side: int, colour: Colour, line: float) -> pygame.Surface:
    """A square outline, as around an access point."""
    sprite = blank(side)
    _rounded(sprite, theme.FLOOR, 0, line + 2)
    _rounded(sprite, colour, 1, line)
    return shrunk(sprite)


@lru_cache(maxsize=256)
def ring(side: int, line: float) -> pygame.Surface:
    """The circle around the requested box."""
    sprite, radius = blank(side), side * FINE / 2
    for colour, inset in ((theme.FLOOR, 0), (theme.ACCESS, FINE)):
        width = round((line + 2) * FINE) - 2 * inset
        pygame.draw.circle(sprite, colour, (radius, radius), radius - inset, width)
    return shrunk(sprite)


@lru_cache(maxsize=64)
def light(side: int, free: bool) -> pygame.Surface:
    """The mark of a cell that may be clicked: an outline, and a dot on a free slot."""
    sprite, middle = blank(side, theme.LINK), side * FINE / 2
    _rounded(sprite, (*theme.LINK, 150), _gap(side), line=max(1, side / 30))
    if free:
        pygame.draw.circle(sprite, theme.ACCESS, (middle, middle), middle / 3.2)
    return shrunk(sprite)


def _gap(side: int) -> float:
    return max(0.5, round(side / 18)) if side > 9 else 0.5


def blank(side: int, tint: tuple[int, ...] = theme.FLOOR) -> pygame.Surface:
    sprite = pygame.Surface((side * FINE, side * FINE), pygame.SRCALPHA)
    sprite.fill((*tint, 0))
    return sprite


def _rounded(
    sprite: pygame.Surface, colour: tuple[int, ...], inset: float, line: float = 0
) -> None:
    rect = sprite.get_rect().inflate(-2 * FINE * inset, -2 * FINE * inset)
    pygame.draw.rect(sprite, colour, rect, round(line * FINE), border_radius=rect.width // 7)


def shrunk(sprite: pygame.Surface) -> pygame.Surface:
    return pygame.transform.smoothscale_by(sprite, 1 / FINE)
