"""The borders of Block-LRU's containers, to lay over a board."""

import numpy as np
import pygame

from whenv.chains.containers import diamonds, quadtree
from whenv.floors.floor import Floor
from whenv.render import theme


def container_borders(floor: Floor, size: tuple[int, int]) -> pygame.Surface:
    """A transparent picture of `size`, with a line wherever two containers meet."""
    if floor.kind == "attic":
        containers = diamonds(floor)
    else:
        level, square = quadtree(floor)
        containers = level * floor.width + square
    width, height = size
    columns = np.arange(width) * floor.width // width
    rows = np.arange(height) * floor.height // height
    pixels = containers[::-1].T[np.ix_(columns, rows)]
    border = np.zeros(size, bool)
    for lines, labels in ((border, pixels), (border.T, pixels.T)):
        changes = labels[1:] != labels[:-1]
        lines[1:] |= changes
        if width >= 6 * floor.width:  # Thick lines would hide small cells.
            lines[:-1] |= changes
    picture = pygame.Surface(size, pygame.SRCALPHA)
    picture.fill(theme.OVERLAY)
    pygame.surfarray.pixels_alpha(picture)[:] = border * 255
    return picture
