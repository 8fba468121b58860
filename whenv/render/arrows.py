"""Curved arrows. Points are complex numbers, in pixels."""

import numpy as np
import pygame

from whenv.render import theme
from whenv.render.theme import Colour
from whenv.types import Array

_SEGMENTS = 14


def draw_arrow(
    canvas: pygame.Surface,
    curve: Array,
    colour: Colour,
    width: float,
    clearance: float = 0,
    growth: float = 1,
) -> None:
    """An arrow along the points of `curve`, which keeps `clearance` from both its ends."""
    run = np.concatenate([[0], abs(np.diff(curve)).cumsum()])
    clearance = min(clearance, run[-1] / 4.5)
    tip = clearance + (run[-1] - 2 * clearance) * growth
    if tip - clearance < 4:
        return
    head = min(2.4 * width + 4, 0.75 * (tip - clearance))
    stops = np.append(np.linspace(clearance, tip - head, _SEGMENTS), tip)
    spine = np.interp(stops, run, curve)
    heading = np.diff(spine)
    across = 1j * heading / abs(heading)
    # A dark rim first, so that the arrow stands out on a box of any colour.
    for shade, rim in ((theme.FLOOR, 1.2), (colour, 0.0)):
        shaft, barb = across * (width / 2 - 0.5 + rim), across[-1] * (0.52 * head + 2 * rim)
        neck = spine[-2] + 1j * across[-1] * rim
        point = spine[-1] - 2j * across[-1] * rim
        left, right = spine[:-1] + shaft, spine[:-1] - shaft
        outline = np.concatenate([left, [neck + barb, point, neck - barb], right[::-1]])
        corners = outline.view(float).reshape(-1, 2)
        pygame.draw.polygon(canvas, shade, np.rint(corners).tolist())
        pygame.draw.aalines(canvas, shade, True, corners.tolist())
