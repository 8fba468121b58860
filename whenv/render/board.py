"""Draw a floor, its resting boxes and its access points."""

from abc import ABC, abstractmethod
from collections.abc import Container, Iterable
from functools import lru_cache, partial
from typing import Any, Generic

import numpy as np
import pygame

from whenv.core.cells import CORRIDOR, EMPTY, NONE, WALL
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.render import sprites, theme
from whenv.render.reel import Shown
from whenv.render.scene import places
from whenv.render.text import put, text

SMALLEST_TILE = 6  # Below this many pixels, a cell is a plain patch of colour.
_LARGEST_TILE = 160
SMALLEST_MARK = 9

# Indexed by shade, or from the end by the negative numbers of the ground.
_PATCHES = np.concatenate([theme.RECENCY, np.zeros((3, 3), np.uint8)])
_PATCHES[[EMPTY, CORRIDOR, WALL]] = theme.FLOOR, theme.CORRIDOR, theme.WALL


def cell_size(floor: Floor, room: tuple[float, float]) -> float:
    """The pixels per cell at which the floor fits: a whole number, unless that wastes much room."""
    exact = min(room[0] / floor.width, room[1] / floor.height, _LARGEST_TILE)
    return int(exact) if int(exact) > 0.8 * exact else exact


class Board(ABC, Generic[Shown]):
    """A floor at one size and place. Its own pixels count from its top left corner."""

    def __init__(self, floor: Floor, boxes: int, room: pygame.Rect) -> None:
        self._floor, self._cell = floor, cell_size(floor, room.size)
        self._side = max(1, int(self._cell))
        self._id_size = sprites.id_size(self._side, boxes)
        size = [max(1, round(cells * self._cell)) for cells in (floor.width, floor.height)]
        self.rect = pygame.Rect((0, 0), size).move_to(center=room.center)
        self._line = min(max(self._cell / 11, 2), 5.5)
        self._resting_box = lru_cache(4 * boxes)(partial(self._box, side=self._side))

    def cell_at(self, pixel: tuple[int, int]) -> int:
        """The cell under a pixel of the canvas, or NONE."""
        if not self.rect.collidepoint(pixel):
            return NONE
        x = (pixel[0] - self.rect.left) * self._floor.width // self.rect.width
        row = (pixel[1] - self.rect.top) * self._floor.height // self.rect.height
        return self._floor.index((x, self._floor.height - 1 - row))

    def draw_ground(self, canvas: pygame.Surface) -> None:
        """What never changes."""
        if self._side >= SMALLEST_TILE:
            kinds = self._floor.ground.ravel().tolist()
            pictures = (sprites.ground(kind, self._side) for kind in kinds)
            self._lay(canvas, pictures, np.arange(len(kinds)))

    @abstractmethod
    def draw(self, canvas: pygame.Surface, scene: Shown, overlay: bool) -> None:
        """Everything else, over the ground."""

    def _draw_boxes(
        self, canvas: pygame.Surface, boxes: Array, cells: Array, shades: Array
    ) -> None:
        """Those that are at rest."""
        if self._side >= SMALLEST_TILE:
            self._lay(canvas, map(self._resting_box, boxes.tolist(), shades.tolist()), cells)
        else:
            self._draw_patches(canvas, cells, shades)

    def _box(self, box: int, shade: int, side: int) -> pygame.Surface:
        sprite = sprites.box(shade, side)
        if self._id_size:
            sprite = sprite.copy()
            name = text(str(box), self._id_size * side // self._side, theme.ink_on(shade))
            put(sprite, name, center=sprite.get_rect().center)
        return sprite

    def _lay(
        self, canvas: pygame.Surface, pictures: Iterable[pygame.Surface], cells: Array
    ) -> None:
        y, x = np.divmod(cells, self._floor.width)
        left = self.rect.left + (x * self._cell).astype(int)
        top = self.rect.bottom - ((y + 1) * self._cell).astype(int)
        canvas.fblits(zip(pictures, zip(left.tolist(), top.tolist(), strict=True), strict=True))

    def _draw_patches(self, canvas: pygame.Surface, cells: Array, shades: Array) -> None:
        kinds = self._floor.ground.copy()
        kinds.ravel()[cells] = shades
        pixels = _PATCHES.take(kinds[::-1], axis=0)
        picture = pygame.image.frombuffer(pixels.data, kinds.shape[::-1], "RGB")
        scale = pygame.transform.scale if self._cell == self._side else pygame.transform.smoothscale
        canvas.blit(scale(picture, self.rect.size), self.rect)

    def _draw_access_points(self, canvas: pygame.Surface, active: Container[int]) -> None:
        side = round(max(self._cell, SMALLEST_MARK) + self._line + 1)
        points = self._floor.access_indices
        for cell, place in zip(points.tolist(), places(self._floor, points), strict=True):
            extra = round(self._line / 2) if cell in active else 0
            picture = sprites.frame(side + 2 * extra, theme.ACCESS, self._line * 0.7 + extra)
            self._put(canvas, picture, place)

    def _put(self, canvas: pygame.Surface, picture: pygame.Surface, place: complex) -> None:
        corner = self._pixel(place) - picture.width * (0.5 + 0.5j)
        put(canvas, picture, topleft=(round(corner.real), round(corner.imag)))

    def _pixel(self, place: Any) -> Any:
        """The canvas pixel for a place, or for an array of them."""
        return complex(*self.rect.bottomleft) + (place + (0.5 + 0.5j)).conjugate() * self._cell
