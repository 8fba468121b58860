"""Colours. Whatever they tell apart also differs in lightness or in shape."""

import numpy as np

from whenv.core.types import Array

Colour = tuple[int, int, int]

BACKGROUND = (14, 16, 25)
CARD = (27, 31, 45)
TEXT = (238, 241, 248)
MUTED = (158, 166, 188)
WARNING = (250, 176, 72)

FLOOR = (12, 14, 22)
SLOT_EDGE = (66, 73, 98)
CORRIDOR = (47, 51, 62)
CORRIDOR_MARK = (72, 77, 91)
WALL = (150, 154, 164)
WALL_MARK = (104, 108, 120)

ACCESS = (62, 235, 190)
"""Access points, the requested box, and the arrow from the one to the other."""
LINK = (255, 255, 255)
TRACE = (200, 206, 224)
OVERLAY = (150, 220, 255)
LEAD = (52, 170, 146)
ROBOT = (244, 248, 255)
BLOCKED = (255, 56, 56)

SHADES = 32
_STOPS = [(255, 243, 160), (252, 176, 66), (228, 104, 94), (150, 70, 150), (56, 66, 140)]
RECENCY: Array = np.stack(
    [
        np.interp(np.linspace(0, 1, SHADES), np.linspace(0, 1, len(_STOPS)), channel)
        for channel in zip(*_STOPS, strict=True)
    ],
    axis=1,
).astype(np.uint8)
"""`[shade]` -> colour, from just requested to long ago. It darkens, so it reads in grey too."""


def shades(age: Array) -> Array:
    """`[box]` -> shade. The root spreads the young ages, where the differences matter."""
    coldness = np.minimum(age / (2 * len(age)), 1) ** 0.42
    return np.rint(coldness * (SHADES - 1)).astype(np.intp)


def ink_on(shade: int) -> Colour:
    """A colour for text on a box."""
    return FLOOR if shade < 0.6 * SHADES else (222, 222, 244)
