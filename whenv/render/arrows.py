"""Curved arrows."""

from typing import NamedTuple

import numpy as np
import pygame

from whenv.core.types import Array
from whenv.render import theme
from whenv.render.theme import Colour

_STOPS = np.linspace(0, 1, 12)

# The offsets of four outlines from the arrow's shape, in pixels. The first two are a dark rim,
# which shows on a box of any colour, and the others the body. pygame's fill is jagged, so only the
# inner outline of each pair is filled, and both are drawn as smooth lines.
_SWELLS = np.array([[0.9], [0.2], [-0.4], [-1.1]])


class Arrow(NamedTuple):
    outlines: list[list[list[float]]]  # [swell, corner] -> x, y; empty if too short to see

    def draw(self, canvas: pygame.Surface, colour: Colour) -> None:
        layers = (theme.FLOOR, colour), self.outlines[::2], self.outlines[1::2]
        for shade, edge, core in zip(*layers, strict=False):
            pygame.draw.polygon(canvas, shade, [(x + 0.5, y + 0.5) for x, y in core])
            pygame.draw.aalines(canvas, shade, True, core)
            pygame.draw.aalines(canvas, shade, True, edge)


def arrow_along(curve: Array, width: float, clearance: float = 0, growth: float = 1) -> Arrow:
    """An arrow along pixels given as complex numbers, which keeps `clearance` from both ends."""
    run = np.concatenate([[0], abs(curve[1:] - curve[:-1]).cumsum()])
    clearance = min(clearance, run[-1] / 4.5)
    length = (run[-1] - 2 * clearance) * growth
    if length < 4:
        return Arrow([])
    head = min(2.4 * width + 4, 0.75 * length)
    spine = np.interp(clearance + np.append(_STOPS * (length - head), length), run, curve)
    heading = spine[1:] - spine[:-1]
    across = 1j * heading / abs(heading)
    swell, side = np.maximum(_SWELLS, -width / 2), across[-1]
    shaft, barb = across * (width / 2 + swell), side * (head / 2 + 1.6 * swell)
    neck, point = spine[-2] + 1j * side * swell, spine[-1] - 2.2j * side * swell
    left, right = spine[:-1] + shaft, spine[:-1] - shaft
    corners = np.hstack([left, neck + barb, point, neck - barb, right[:, ::-1]])
    return Arrow(corners.view(float).reshape(len(_SWELLS), -1, 2).tolist())
