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

    def outline(swell: float) -> list[list[float]]:
        side = across[-1]
        shaft, barb = across * (width / 2 + swell), side * (0.5 * head + 1.6 * swell)
        neck, point = spine[-2] + 1j * side * swell, spine[-1] - 2.2j * side * swell
        left, right = spine[:-1] + shaft, spine[:-1] - shaft
        corners = np.concatenate([left, [neck + barb, point, neck - barb], right[::-1]])
        pairs: list[list[float]] = corners.view(float).reshape(-1, 2).tolist()
        return pairs

    # A dark rim first, so that the arrow stands out on a box of any colour. pygame fills polygons
    # with jagged edges, so the fill stays within two smooth outlines.
    for shade, swell in ((theme.FLOOR, 0.9), (colour, -0.4)):
        core = outline(max(swell - 0.7, -width / 2))
        pygame.draw.polygon(canvas, shade, [(x + 0.5, y + 0.5) for x, y in core])
        pygame.draw.aalines(canvas, shade, True, core)
        pygame.draw.aalines(canvas, shade, True, outline(swell))
