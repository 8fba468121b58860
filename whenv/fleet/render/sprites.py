"""Small pictures of robots and their marks. The board and the legend share them."""

import cmath
import math
from functools import lru_cache

import numpy as np
import pygame

from whenv.render import sprites, theme
from whenv.render.legend import Entries, colour_scale
from whenv.render.sprites import FINE
from whenv.render.text import put, text

STEPS = 12
"""The number of pictures in a turn, in a lift, and in half a pick."""
_SMALLEST_WITH_WHEELS = 14


@lru_cache(maxsize=1024)
def robot(side: int, turned: int = STEPS, lifted: int = 0, blocked: int = 0) -> pygame.Surface:
    """A ring between two wheels, which fills as it lifts. Its counts run from 0 to `STEPS`."""
    sprite, middle = sprites.blank(side), side * FINE / 2
    colour = pygame.Color(theme.ROBOT).lerp(theme.BLOCKED, blocked / STEPS)
    radius, rim = middle * (0.62 + 0.2 * lifted / STEPS), max(0.08 * middle, 0.5 * FINE)
    centre, along = middle * (1 + 1j), cmath.rect(1, math.pi / 2 * turned / STEPS)
    wheels = (-0.72j * middle, 0.72j * middle) if side >= _SMALLEST_WITH_WHEELS else ()
    for shade, swell in ((theme.FLOOR, rim), (colour, 0)):
        pygame.draw.circle(sprite, shade, (middle, middle), radius + swell)
        half = complex(0.48 * middle + swell, 0.14 * middle + swell)
        corners = half, half.conjugate(), -half, -half.conjugate()
        for wheel in wheels:
            points = (centre + (wheel + corner) * along for corner in corners)
            pygame.draw.polygon(sprite, shade, [(point.real, point.imag) for point in points])
    hole = 0.38 * middle * (1 - lifted / STEPS)  # A box that it drives under shows through.
    for alpha, size in ((255, hole), (0, hole - rim)):
        pygame.draw.circle(sprite, (*theme.FLOOR, alpha), (middle, middle), size)
    return sprites.shrunk(sprite)


@lru_cache(maxsize=256)
def fading(side: int, turned: int, lifted: int) -> pygame.Surface:
    """An empty robot, to draw over a box that is near the ground and would hide it."""
    sprite = robot(side, turned).copy()
    sprite.set_alpha(round(255 * (1 - (lifted / STEPS) ** 2)))
    return sprite


def load_side(robot_side: int) -> int:
    """The side of a carried box. It leaves the robot in sight."""
    return robot_side - 2 * round(0.23 * robot_side + 0.3)


@lru_cache(maxsize=512)
def load(shade: int, side: int) -> pygame.Surface:
    """A box off the ground. Its dark rim sets it off from the robot."""
    rim = sprites.blank(side)
    pygame.draw.rect(rim, theme.FLOOR, rim.get_rect(), border_radius=rim.width // 5)
    return _stacked(sprites.shrunk(rim), sprites.box(shade, side))


@lru_cache(maxsize=64)
def tag(side: int) -> pygame.Surface:
    """The dot on a wanted box of this size."""
    across = max(4 - side % 2, side - 2 * round(0.26 * side))
    sprite, middle = sprites.blank(across), across * FINE / 2
    pygame.draw.circle(sprite, theme.FLOOR, (middle, middle), middle)
    pygame.draw.circle(sprite, theme.ACCESS, (middle, middle), middle - FINE * (across > 5) * 1.2)
    return sprites.shrunk(sprite)


@lru_cache(maxsize=128)
def dial(side: int, steps: int) -> pygame.Surface:
    """A disc that fills clockwise while a request is served."""
    sprite, middle = sprites.blank(side), side * FINE / 2
    angles = [math.pi * (step / (2 * STEPS) - 0.5) for step in range(2 * steps + 1)]
    edge = [(middle * (1 + math.cos(angle)), middle * (1 + math.sin(angle))) for angle in angles]
    pygame.draw.polygon(sprite, theme.ACCESS, [(middle, middle), *edge])
    return sprites.shrunk(sprite)


@lru_cache(maxsize=256)
def badge(words: str, size: int) -> pygame.Surface:
    """A label for the length of a queue."""
    label = text(words, size, theme.FLOOR, bold=True)
    sprite = pygame.Surface((label.width + size * 2 // 3, label.height), pygame.SRCALPHA)
    pygame.draw.rect(sprite, theme.ACCESS, sprite.get_rect(), border_radius=size // 3)
    put(sprite, label, center=sprite.get_rect().center)
    return sprite


@lru_cache(maxsize=32)
def blocking_key(most: int, unit: float) -> pygame.Surface:
    """What the overlay's colours stand for."""
    colours = np.linspace(theme.FLOOR, theme.BLOCKED, theme.SHADES).astype(np.uint8)
    key = colour_scale("blocked here: never", colours, f"{most:,} tick{'s' * (most != 1)}", unit)
    key.set_colorkey(theme.BACKGROUND)
    return key


def fleet_entries(
    side: int, unit: float, queue: tuple[str, str] = ("queue 2", "robots bringing boxes")
) -> Entries:
    """`queue` is an example of an access point's badge, and what it counts."""
    large = side + 2 * round(3 * unit)
    loaded = _stacked(robot(large, lifted=STEPS), load(theme.SHADES // 4, load_side(large)))
    return [
        (robot(large), "empty robot"),
        (loaded, "loaded robot"),
        (robot(large, blocked=STEPS), "blocked robot"),
        (_stacked(sprites.box(theme.SHADES - 1, side), tag(side)), "wanted box"),
        (sprites.frame(side, theme.ACCESS, 2 * unit), "access point"),
        (dial(side, 3 * STEPS // 2), "being served"),
        (badge(queue[0], round(11 * unit)), queue[1]),
        (_lead(side), "where to"),
    ]


def _lead(side: int) -> pygame.Surface:
    icon = sprites.blank(side)
    pygame.draw.line(icon, theme.LEAD, (0, icon.height), (icon.width, 0), 2 * FINE)
    return sprites.shrunk(icon)


def _stacked(below: pygame.Surface, above: pygame.Surface) -> pygame.Surface:
    picture = below.copy()
    put(picture, above, center=picture.get_rect().center)
    return picture
