"""Draw a floor with robots."""

from collections import Counter

import numpy as np
import pygame

from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.fleet.render import sprites as marks
from whenv.fleet.render.motion import FleetScene
from whenv.fleet.render.snapshot import Robots
from whenv.floors.floor import Floor
from whenv.render import theme
from whenv.render.board import SMALLEST_MARK
from whenv.render.grid_board import GridBoard
from whenv.render.reel import Shown
from whenv.render.scene import places
from whenv.render.text import put

_SMALLEST_ROBOT = 12  # On a large floor, robots are drawn larger than their cells.
_VEIL = 140  # How much the overlay dims the floor, of 255.
_ROOM_FOR_KEY = 360  # Pixels, below which the overlay's key shrinks.
_ROOM_FOR_WORDS = 84  # Pixels between access points, below which a queue is a bare number.


class RobotBoard(GridBoard[Shown]):
    """What the boards of all fleets draw. A subclass says what a queue counts."""

    _smallest_badge = 9  # Its type size.

    def __init__(self, floor: Floor, boxes: int, room: pygame.Rect) -> None:
        super().__init__(floor, boxes, room)
        self._robot_side = self._side + 2 * max(
            round(0.11 * self._side), (_SMALLEST_ROBOT - self._side) // 2
        )
        self._load_side = marks.load_side(self._robot_side)
        self._id_size = 0  # Ids would compete with the tags of wanted boxes.
        self._key_unit = min(max(room.width / _ROOM_FOR_KEY, 0.25), 0.95)
        points = np.array(places(floor, floor.access_indices))
        self._points = dict(zip(floor.access_indices.tolist(), points.tolist(), strict=True))
        gaps = abs(points[:, None] - points)
        self._roomy = (gaps[gaps > 0] * self._cell >= _ROOM_FOR_WORDS).all()

    def _draw_fleet(self, canvas: pygame.Surface, scene: FleetScene, overlay: bool) -> None:
        now, robots = scene.snapshot, scene.robots
        shades, resting = theme.shades(now.age), now.where != NONE
        resting[robots.box[robots.box != NONE]] = False
        self._draw_boxes(canvas, np.flatnonzero(resting), now.where[resting], shades[resting])
        if overlay:
            self._draw_blocking(canvas, now.blocked)
        for place in places(self._floor, now.where[resting & now.wanted]):
            self._put(canvas, marks.tag(self._side), place)
        if self._side >= SMALLEST_MARK:  # On a large floor the lines would hide the robots.
            self._draw_leads(canvas, robots)
        self._draw_access_points(canvas, ())
        self._draw_robots(canvas, robots, shades, now.wanted)

    def _draw_blocking(self, canvas: pygame.Surface, blocked: Array) -> None:
        """Tint cells red by blocking. The floor turns grey, or red boxes would look like jams."""
        most, seen = int(blocked.max()), self.rect.clip(canvas.get_rect())
        share = np.sqrt(blocked / max(1, most)).reshape(*self._floor.ground.shape, 1)
        dark, red = np.array([(*theme.FLOOR, _VEIL), (*theme.BLOCKED, 255)])
        pixels = (dark + (red - dark) * share[::-1]).astype(np.uint8)
        picture = pygame.image.frombytes(pixels.tobytes(), pixels.shape[1::-1], "RGBA")
        below = canvas.subsurface(seen).copy()  # pygame shears a subsurface that it turns grey.
        canvas.blit(pygame.transform.grayscale(below), seen)
        canvas.blit(pygame.transform.scale(picture, self.rect.size), self.rect)
        key = marks.blocking_key(most, self._key_unit)
        put(canvas, key, midbottom=(self.rect.centerx, self.rect.top - 3))

    def _draw_leads(self, canvas: pygame.Surface, robots: Robots) -> None:
        """A line from each robot in a queue to its access point."""
        for place, cell in zip(robots.place.tolist(), robots.bound_for.tolist(), strict=True):
            if cell != NONE:
                start, end = self._pixel(place), self._pixel(self._points[cell])
                pygame.draw.aaline(
                    canvas, theme.LEAD, (start.real, start.imag), (end.real, end.imag)
                )

    def _draw_robots(
        self, canvas: pygame.Surface, robots: Robots, shades: Array, wanted: Array
    ) -> None:
        # Robots that pick come last, on top of the rest.
        order = robots.pick.argsort(kind="stable")
        rows = zip(*(column[order].tolist() for column in robots), strict=True)
        for place, axis, box, lift, pick, _, blocked in rows:
            if steps := round(pick * 2 * marks.STEPS):
                self._put(canvas, marks.dial(2 * round(0.64 * self._robot_side), steps), place)
            turned, lifted, red = (round(share * marks.STEPS) for share in (axis, lift, blocked))
            self._put(canvas, marks.robot(self._robot_side, turned, lifted, red), place)
            if box != NONE:
                side = self._side + 2 * round((self._load_side - self._side) * lift / 2)
                self._put(canvas, marks.load(int(shades[box]), side), place)
                if wanted[box]:
                    self._put(canvas, marks.tag(side), place)
                if lifted < marks.STEPS:
                    self._put(canvas, marks.fading(self._robot_side, turned, lifted), place)

    def _draw_queue(self, canvas: pygame.Surface, cell: int, count: int, words: str) -> None:
        """Draw a queue's length: outside the floor, if the access point is on its edge."""
        floor, point = self._floor, self._points[cell]
        size = min(max(round(0.42 * self._cell), self._smallest_badge), 12)
        pixel, reach = self._pixel(point), max(self._cell, SMALLEST_MARK) / 2 + 4
        x, y = pixel.real, pixel.imag
        outside = point.imag in (0, floor.height - 1)
        picture = marks.badge(words if outside and self._roomy else str(count), size)
        if point.imag == 0:
            put(canvas, picture, midtop=(x, y + reach))
        elif outside:
            put(canvas, picture, midbottom=(x, y - reach))
        elif point.real == 0:
            put(canvas, picture, midright=(x - reach, y))
        elif point.real == floor.width - 1:
            put(canvas, picture, midleft=(x + reach, y))
        else:
            put(canvas, picture, center=(x + reach, y - reach))


class FleetBoard(RobotBoard[FleetScene]):
    def draw(self, canvas: pygame.Surface, scene: FleetScene, overlay: bool) -> None:
        self._draw_fleet(canvas, scene, overlay)
        bound_for = scene.robots.bound_for
        for cell, count in Counter(bound_for[bound_for != NONE].tolist()).items():
            self._draw_queue(canvas, cell, count, f"queue {count}")
