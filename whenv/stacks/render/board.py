"""Draws a floor of stacks, with every box in view."""

import colorsys

import numpy as np
import pygame

from whenv.core.cells import CORRIDOR, NONE, WALL
from whenv.core.types import Array
from whenv.render import sprites, theme
from whenv.render.arrows import arrow_along
from whenv.render.board import SMALLEST_TILE, Board
from whenv.render.text import put, text
from whenv.render.theme import Colour
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.instances import ITEM, SIZE
from whenv.stacks.render.geometry import Geometry
from whenv.stacks.render.leaving import Departures, blocking
from whenv.stacks.render.snapshot import Move, Scene, Snapshot
from whenv.stacks.rules.state import ARRIVAL

ITEM_COLOURS: Array = np.multiply(
    [
        colorsys.hls_to_rgb(0.618 * item % 1, (0.66, 0.5, 0.78)[item % 3], (0.42, 0.3)[item % 2])
        for item in range(60)
    ],
    255,
).astype(np.uint8)
"""They are muted, so that the marks on the wanted box and on those in its way stand out."""

_DOCKS = {"I": "in", "O": "out", "A": "dock"}
_SMALLEST_NUMBER = 18  # Pixels of a box's shorter side, from which it shows its lot.


class StackBoard(Board[Scene]):
    """Boxes are coloured by item or, under the overlay, by when they leave."""

    def __init__(self, floor: StackFloor, geometry: Geometry, room: pygame.Rect) -> None:
        super().__init__(geometry.shape, room)
        self._floor, self._geometry = floor, geometry
        self._departures: Departures | None = None

    def draw_ground(self, canvas: pygame.Surface) -> None:
        floor, side = self._floor, int(np.ceil(self._cell))
        canvas.fill(theme.FLOOR, self.rect)
        for kind, marks, colour in ((WALL, "#", theme.WALL), (CORRIDOR, ".IOA", theme.CORRIDOR)):
            tile = pygame.Surface((side, side))
            tile.fill(colour)
            if side >= SMALLEST_TILE:
                tile = sprites.ground(kind, side).copy()
            if kind == WALL:  # Dimmed, since there is much of it and the boxes matter more.
                tile.fill((110, 110, 110), special_flags=pygame.BLEND_RGB_MULT)
            cells = np.flatnonzero(np.isin(floor.symbols, list(marks)))
            self._lay(canvas, [tile] * len(cells), cells)

        stacks = np.arange(len(floor.stacks))
        outlines = self._rects(stacks, 0 * stacks, floor.capacity)
        for rect, forward in zip(outlines, self._geometry.forward, strict=True):
            if self._cell >= 2 * SMALLEST_TILE:
                _draw_open_box(canvas, rect.inflate(2, 2), forward)
        for (x, y), place in zip(floor.docks, self._geometry.docks, strict=True):
            side = max(self._side, 7)
            self._put(canvas, sprites.frame(side, theme.LEAD, max(1, self._line / 2)), place)
            if self._cell >= 20:
                name = text(_DOCKS[floor.symbols[y, x]], min(0.32 * side, 18), theme.TEXT)
                put(canvas, name, center=self._point(place))

    def draw(self, canvas: pygame.Surface, scene: Scene, overlay: bool) -> None:
        now, move = scene.snapshot, scene.move
        taken, table = now.stock != NONE, now.instance.lots
        stacks, positions = np.nonzero(taken)
        lots, sizes = now.stock[taken], np.where(taken, table[now.stock, SIZE], 0)
        rects = self._rects(stacks, (sizes.cumsum(axis=1) - sizes)[taken], sizes[taken])
        depths = taken.sum(axis=1)[stacks] - 1 - positions
        waits = self._waits(now, lots, depths) if overlay else None
        colours = self._colours(now, lots, waits).tolist()
        for rect, colour, lot in zip(rects, colours, lots.tolist(), strict=True):
            self._draw_box(canvas, rect, colour, lot)
        if waits is not None:
            for box in np.flatnonzero(blocking(now.stock, waits)):
                draw_dot(canvas, rects[box])

        is_moving = move is not None and scene.share < 1
        lot, _, direction = now.request
        if move is None or move.relocates:
            if direction != ARRIVAL and not now.ended:
                self._mark_wanted(canvas, now, rects, stacks, depths, lots == lot)
            if not now.ended:
                self._mark_dock(canvas, now, overlay)
        if move is not None and (is_moving or move.relocates):
            self._draw_move(canvas, now, move, scene.share, overlay)
        if now.overflow:
            badge = text(f" overflow: {now.overflow:,} ", 13, theme.FLOOR, bold=True)
            canvas.fill(theme.WARNING, badge.get_rect(topright=self.rect.topright))
            put(canvas, badge, topright=self.rect.topright)

    def _mark_wanted(
        self,
        canvas: pygame.Surface,
        now: Snapshot,
        rects: list[pygame.Rect],
        stacks: Array,
        depths: Array,
        wanted: Array,
    ) -> None:
        """Every box of the wanted lot or, once a stack is chosen, that box and those before it."""
        if now.source != NONE:
            for box in np.flatnonzero((stacks == now.source) & (depths < now.in_the_way)):
                draw_outline(canvas, rects[box], theme.BLOCKED, self._line)
            wanted = (stacks == now.source) & (depths == now.in_the_way)
        for box in np.flatnonzero(wanted):
            draw_outline(canvas, rects[box], theme.ACCESS, self._line)

    def _mark_dock(self, canvas: pygame.Surface, now: Snapshot, overlay: bool) -> None:
        lot, dock, direction = now.request
        place = self._geometry.docks[dock]
        self._put(canvas, sprites.frame(max(self._side, 11), theme.ACCESS, self._line), place)
        if direction == ARRIVAL:
            self._draw_carried(canvas, now, lot, place, theme.LINK, overlay)

    def _draw_move(
        self, canvas: pygame.Surface, now: Snapshot, move: Move, share: float, overlay: bool
    ) -> None:
        colour = theme.LINK if move.source == NONE else theme.ACCESS
        colour, width = (theme.BLOCKED, 1.5) if move.relocates else (colour, 0.8)
        path = self._geometry.path(move, now.instance.lots[move.lot, SIZE])
        arrow_along(self._pixel(path), width * self._line).draw(canvas, colour)
        if share < 1:
            place = complex(np.interp(share, np.linspace(0, 1, len(path)), path))
            self._draw_carried(canvas, now, move.lot, place, colour, overlay)

    def _draw_carried(
        self,
        canvas: pygame.Surface,
        now: Snapshot,
        lot: int,
        place: complex,
        edge: Colour,
        overlay: bool,
    ) -> None:
        lots, side = np.array([lot]), max(0.72 * self._cell, 8)
        waits = self._waits(now, lots, 0 * lots) if overlay else None
        rect = pygame.Rect(0, 0, side, side).move_to(center=self._point(place))
        self._draw_box(canvas, rect, self._colours(now, lots, waits)[0].tolist(), lot)
        draw_outline(canvas, rect, edge, self._line)

    def _draw_box(
        self, canvas: pygame.Surface, rect: pygame.Rect, colour: list[int], lot: int
    ) -> None:
        shorter = min(rect.size)
        if shorter < 4:
            canvas.fill(colour, rect)
            return
        gap = 2 if shorter >= 10 else 1
        pygame.draw.rect(canvas, colour, rect.inflate(-gap, -gap), border_radius=shorter // 7)
        size = min(0.5 * shorter, 1.1 * rect.width / len(str(lot)), 26)
        if shorter >= _SMALLEST_NUMBER and size >= 9:
            ink = theme.FLOOR if sum(colour) > 340 else theme.TEXT
            put(canvas, text(str(lot), int(size), ink), center=rect.center)

    def _waits(self, now: Snapshot, lots: Array, depths: Array) -> Array:
        if self._departures is None or self._departures.instance is not now.instance:
            self._departures = Departures(now.instance)
        return self._departures.waits(lots, depths, now.served)

    def _colours(self, now: Snapshot, lots: Array, waits: Array | None) -> Array:
        palette, shades = ITEM_COLOURS, now.instance.lots[lots, ITEM] % len(ITEM_COLOURS)
        if waits is not None:
            # A box that outstays the episode is shown by its expected stay.
            beyond = np.maximum(now.stays[lots], now.total - now.served)
            horizon = 4 * self._floor.places if now.instance.history.size else now.total
            lateness = np.minimum(np.where(np.isinf(waits), beyond, waits) / horizon, 1) ** 0.6
            palette, shades = theme.RECENCY, np.rint(lateness * (theme.SHADES - 1)).astype(int)
        colours: Array = palette[shades]
        return colours

    def _rects(self, stacks: Array, places: Array, sizes: Array) -> list[pygame.Rect]:
        a, b = map(self._pixel, self._geometry.corners(stacks, places, sizes))
        xs, ys = (np.sort(np.rint([part(a), part(b)]), axis=0) for part in (np.real, np.imag))
        rows = np.stack([xs[0], ys[0], np.maximum(xs[1] - xs[0], 1), np.maximum(ys[1] - ys[0], 1)])
        return list(map(pygame.Rect, rows.T.tolist()))

    def _point(self, place: complex) -> tuple[int, int]:
        pixel = self._pixel(place)
        return round(pixel.real), round(pixel.imag)


def draw_outline(canvas: pygame.Surface, rect: pygame.Rect, colour: Colour, line: float) -> None:
    line, corner = max(1, min(round(line), min(rect.size) // 4)), min(rect.size) // 6
    pygame.draw.rect(canvas, theme.FLOOR, rect.inflate(2, 2), line + 2, border_radius=corner)
    pygame.draw.rect(canvas, colour, rect.inflate(2, 2), line + 1, border_radius=corner)


def draw_dot(canvas: pygame.Surface, rect: pygame.Rect) -> None:
    """The mark of a box that will be in the way. On a large box it keeps clear of the number."""
    shorter = min(rect.size)
    radius = min(max(shorter / 3.5, 1), 3 + shorter / 20)
    centre = rect.center
    if shorter >= _SMALLEST_NUMBER:
        centre = round(rect.right - 2.2 * radius), round(rect.top + 2.2 * radius)
    if radius > 1.5:
        pygame.draw.aacircle(canvas, theme.TEXT, centre, radius + 1)
    pygame.draw.aacircle(canvas, theme.BLOCKED, centre, radius)


def _draw_open_box(canvas: pygame.Surface, rect: pygame.Rect, forward: complex) -> None:
    """A stack's outline, which is open on the side that boxes come and go by."""
    rect = rect.move_to(size=(rect.width - 1, rect.height - 1))
    corners = [rect.topright, rect.bottomright, rect.bottomleft, rect.topleft]
    turns = [1j, 1, -1j, -1].index(forward)
    pygame.draw.lines(canvas, theme.CORRIDOR_MARK, False, corners[turns:] + corners[:turns])
