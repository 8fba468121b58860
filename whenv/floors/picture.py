"""An empty floor as a picture with its coordinates, for notebooks."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from whenv.core.cells import CORRIDOR, EMPTY, WALL
from whenv.core.types import Array, Cell

_GROUND = {EMPTY: ("slot", "#9ECAE1"), CORRIDOR: ("corridor", "#EEEEEE"), WALL: ("wall", "#444444")}
_INCHES, _DPI = 4.5, 100
_MOST_RULED = 80  # The most cells a side with grid lines, which would hide smaller cells.


def picture(ground: Array, access: Sequence[Cell], title: str) -> bytes:
    """The floor as a PNG."""
    height, width = ground.shape
    cell = min(_INCHES / max(width, height), 0.4)
    figure = Figure((max(width * cell, 3.6) + 0.7, height * cell + 1.1), _DPI, layout="constrained")
    axes, pixels = figure.add_subplot(), np.zeros((height, width, 3), np.float32)
    legend = []
    for kind, (name, colour) in _GROUND.items():
        if (ground == kind).any():
            pixels[ground == kind] = to_rgb(colour)
            legend.append(Patch(color=colour, label=name))
    axes.imshow(pixels, origin="lower")
    if max(width, height) <= _MOST_RULED:
        axes.vlines(np.arange(1, width) - 0.5, -0.5, height - 0.5, color="white", linewidth=0.8)
        axes.hlines(np.arange(1, height) - 0.5, -0.5, width - 0.5, color="white", linewidth=0.8)
    size = min(max(45 * cell, 5), 11)
    points = axes.plot(
        *np.transpose(access), "o", ms=size, color="#D55E00", clip_on=False, label="access point"
    )
    axes.locator_params(integer=True, min_n_ticks=1)
    axes.tick_params(labelsize=8)
    axes.set_title(title, size=10)
    figure.legend(
        handles=[*legend, *points], loc="outside lower center", ncols=4, frameon=False, fontsize=8
    )
    figure.savefig(png := io.BytesIO(), format="png")
    return png.getvalue()
