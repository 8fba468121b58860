"""Text, in the DejaVu Sans that Matplotlib ships, so that it looks alike on every machine."""

from functools import cache, lru_cache
from importlib.metadata import distribution

import pygame

from whenv.core.errors import printable
from whenv.render.theme import Colour

_LONGEST = 200


@lru_cache(maxsize=512)
def text(
    words: str, size: float, colour: Colour, bold: bool = False, room: int | None = None
) -> pygame.Surface:
    """One line of text, cut in the middle if it is wider than `room`."""
    font = _living_font(max(4, int(size + 0.2)), bold)
    words = printable(words)
    shown, kept = words, min(len(words) // 2, _LONGEST)
    while room is not None and kept >= 0 and (len(shown) > _LONGEST or font.size(shown)[0] > room):
        shown = f"{words[:kept]}…{words[len(words) - kept :]}"
        kept -= 1
    return font.render(shown, True, colour)


def put(canvas: pygame.Surface, picture: pygame.Surface, **anchor: object) -> pygame.Rect:
    """Draw `picture` at an anchor such as `midleft=(x, y)`, and return where it went."""
    rect = picture.get_rect(**anchor)
    canvas.blit(picture, rect)
    return rect


def _living_font(size: int, bold: bool) -> pygame.font.Font:
    try:
        _font(size, bold).size("")
    except pygame.error:  # Another env called pygame.quit(), which kills every font.
        _font.cache_clear()
    return _font(size, bold)


@lru_cache(maxsize=32)
def _font(size: int, bold: bool) -> pygame.font.Font:
    pygame.font.init()
    return pygame.font.Font(f"{_font_folder()}/DejaVuSans{'-Bold' * bold}.ttf", size)


@cache
def _font_folder() -> str:
    return str(distribution("matplotlib").locate_file("matplotlib/mpl-data/fonts/ttf"))
