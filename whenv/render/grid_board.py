"""Draw a `Floor`, its resting boxes and its access points."""

from collections.abc import Callable, Container
from functools import lru_cache, partial

import numpy as np
import pygame

from whenv.core.cells import CORRIDOR, EMPTY, WALL
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.render import legend, sprites, theme
from whenv.render.board import SMALLEST_MARK, SMALLEST_TILE, Board
from whenv.render.reel import Shown
from whenv.render.scene import places
from whenv.render.text import put, text

# Colours by shade. The last three are for the ground, whose codes are negative.
_PATCHES = np.concatenate([theme.RECENCY, np.zeros((3, 3), np.uint8)])
_PATCHES[[EMPTY, CORRIDOR, WALL]] = theme.FLOOR, theme.CORRIDOR, theme.WALL


def grid_facts(floor: Floor, boxes: int) -> list[str]:
    return [f"{floor.width}×{floor.height}", f"{boxes:,} box{'es' * (boxes > 1)}"]


def grid_legend(
    floor: Floor, own: Callable[[int, float], legend.Entries], unit: float
) -> list[pygame.Surface]:
    """A kind's `own` entries, then the floor's, then the colours of the boxes."""
    side = round(legend.ICON * unit)
    entries = own(side, unit) + legend.ground_entries(floor.ground, side)
    colours = legend.colour_scale("last requested: just now", theme.RECENCY, "long ago", unit)
    return [*legend.labelled(entries, unit), colours]


class GridBoard(Board[Shown]):
    def __init__(self, floor: Floor, boxes: int, room: pygame.Rect) -> None:
        super().__init__((floor.width, floor.height), room)
        self._floor, self._id_size = floor, sprites.id_size(self._side, boxes)
        self._resting_box = lru_cache(4 * boxes)(partial(self._box, side=self._side))

    def draw_ground(self, canvas: pygame.Surface) -> None:
        if self._side >= SMALLEST_TILE:
            kinds = self._floor.ground.ravel().tolist()
            pictures = (sprites.ground(kind, self._side) for kind in kinds)
            self._lay(canvas, pictures, np.arange(len(kinds)))

    def _draw_boxes(
        self, canvas: pygame.Surface, boxes: Array, cells: Array, shades: Array
    ) -> None:
        """Draw the boxes that are at rest."""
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
