"""A grid of cells at one size and place in the picture."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Generic

import numpy as np
import pygame

from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.render.reel import Shown
from whenv.render.text import put

SMALLEST_TILE = 6  # Below this many pixels, a cell is a plain patch of colour.
_LARGEST_TILE = 160
SMALLEST_MARK = 9


def cell_size(shape: tuple[int, int], room: tuple[float, float]) -> float:
    """The pixels per cell at which a board fits: a whole number, unless that wastes much room."""
    exact = min(room[0] / shape[0], room[1] / shape[1], _LARGEST_TILE)
    return int(exact) if int(exact) > 0.8 * exact else exact


class Board(ABC, Generic[Shown]):
    """Draws one kind's scenes, on `shape` cells that fill as much of `room` as they can."""

    def __init__(self, shape: tuple[int, int], room: pygame.Rect) -> None:
        (self._width, self._height), self._cell = shape, cell_size(shape, room.size)
        self._side = max(1, int(self._cell))
        size = [max(1, round(cells * self._cell)) for cells in shape]
        self.rect = pygame.Rect((0, 0), size).move_to(center=room.center)
        self._line = min(max(self._cell / 11, 2), 5.5)

    def cell_at(self, pixel: tuple[int, int]) -> int:
        """The cell under a pixel of the canvas, or NONE."""
        if not self.rect.collidepoint(pixel):
            return NONE
        x = (pixel[0] - self.rect.left) * self._width // self.rect.width
        row = (pixel[1] - self.rect.top) * self._height // self.rect.height
        return (self._height - 1 - row) * self._width + x

    @abstractmethod
    def draw_ground(self, canvas: pygame.Surface) -> None:
        """Draw what never changes."""

    @abstractmethod
    def draw(self, canvas: pygame.Surface, scene: Shown, overlay: bool) -> None:
        """Draw a scene over the ground."""

    def _lay(
        self, canvas: pygame.Surface, pictures: Iterable[pygame.Surface], cells: Array
    ) -> None:
        y, x = np.divmod(cells, self._width)
        left = self.rect.left + (x * self._cell).astype(int)
        top = self.rect.bottom - ((y + 1) * self._cell).astype(int)
        canvas.fblits(zip(pictures, zip(left.tolist(), top.tolist(), strict=True), strict=True))

    def _put(self, canvas: pygame.Surface, picture: pygame.Surface, place: complex) -> None:
        corner = self._pixel(place) - picture.width * (0.5 + 0.5j)
        put(canvas, picture, topleft=(round(corner.real), round(corner.imag)))

    def _pixel(self, place: Any) -> Any:
        """The canvas pixel for a place, or for an array of them."""
        return complex(*self.rect.bottomleft) + (place + (0.5 + 0.5j)).conjugate() * self._cell
