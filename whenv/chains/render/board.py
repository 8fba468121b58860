"""Draw a floor whose boxes move themselves: the request, its chain, and boxes on their way."""

import itertools
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
import pygame

from whenv.chains.render.overlay import container_borders
from whenv.chains.render.scene import Flight, Scene, arc
from whenv.core.cells import EMPTY, NONE
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.render import sprites, theme
from whenv.render.arrows import Arrow, arrow_along
from whenv.render.board import SMALLEST_MARK, SMALLEST_TILE
from whenv.render.grid_board import GridBoard
from whenv.render.scene import places

_CURVE = np.linspace(0, 1, 17)


class ChainBoard(GridBoard[Scene]):
    def __init__(self, floor: Floor, boxes: int, room: pygame.Rect) -> None:
        super().__init__(floor, boxes, room)
        self._arrow = lru_cache(256)(self._shape_arrow)  # A link stays up for many frames.

    def draw(self, canvas: pygame.Surface, scene: Scene, overlay: bool) -> None:
        shades = theme.shades(scene.snapshot.age)
        resting = np.delete(np.arange(len(shades)), [flight.box for flight in scene.flights])
        self._draw_boxes(canvas, resting, scene.where[resting], shades[resting])
        if scene.lit is not None:
            self._draw_lights(canvas, scene.lit, scene.where)
        if overlay:
            canvas.blit(self._borders, self.rect)
        self._draw_links(canvas, scene.trace, 1, faint=True)
        for flight in scene.flights:
            if flight.lift < 0.01:
                self._draw_flight(canvas, flight, int(shades[flight.box]))
        self._draw_access_points(canvas, [scene.access])
        if scene.wanted != NONE:
            self._draw_ring(canvas, scene)
        self._draw_links(canvas, scene.chain, scene.growth, faint=False)
        for flight in reversed(scene.flights):
            if flight.lift >= 0.01:
                self._draw_flight(canvas, flight, int(shades[flight.box]))
                if flight.box == scene.wanted:
                    self._draw_ring(canvas, scene)

    def _draw_lights(self, canvas: pygame.Surface, lit: Array, where: Array) -> None:
        if self._side >= SMALLEST_TILE:
            slots = self._floor.ground.ravel()[lit] == EMPTY
            free = (slots & np.isin(lit, where, invert=True)).tolist()
            self._lay(canvas, (sprites.light(self._side, each) for each in free), lit)

    def _draw_links(
        self, canvas: pygame.Surface, chain: Sequence[complex], growth: float, faint: bool
    ) -> None:
        for link, (start, end) in enumerate(itertools.pairwise(chain)):
            colour = theme.TRACE if faint else theme.LINK if link else theme.ACCESS
            self._arrow(start, end, faint, growth if link == len(chain) - 2 else 1).draw(
                canvas, colour
            )

    def _shape_arrow(self, start: complex, end: complex, faint: bool, growth: float) -> Arrow:
        curve = self._pixel(arc(self._floor, start, end, _CURVE))
        width = max(1.2, self._line * 0.4) if faint else self._line + 0.6
        return arrow_along(curve, width, max(0.3 * self._cell, 4), growth)

    def _draw_flight(self, canvas: pygame.Surface, flight: Flight, shade: int) -> None:
        side = self._side + 2 * round(flight.lift * max(0.13 * self._cell, 4))
        if flight.lift >= 0.01:
            self._put(canvas, sprites.shadow(side), flight.place + (0.12 - 0.18j) * flight.lift)
        self._put(canvas, self._box(flight.box, shade, max(side, 5)), flight.place)

    def _draw_ring(self, canvas: pygame.Surface, scene: Scene) -> None:
        standing = Flight(scene.wanted, places(self._floor, [scene.where[scene.wanted]])[0], 0)
        flight = next((each for each in scene.flights if each.box == scene.wanted), standing)
        if [flight.place] == places(self._floor, [scene.access]):
            return  # The access point's frame marks it there.
        across = max(self._cell, SMALLEST_MARK) * (1 + 0.26 * flight.lift) + 3 * self._line
        self._put(canvas, sprites.ring(2 * round(across / 2), self._line * 0.85), flight.place)

    @cached_property
    def _borders(self) -> pygame.Surface:
        return container_borders(self._floor, self.rect.size)
