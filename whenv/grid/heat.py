"""Heat: a count of a box's requests in which older ones fade."""

import numpy as np

from whenv.core.jit import inlined

HEAT_SCALES = (0.5, 3.0, 30.0)
"""The time scales of heat, in requests per box."""


@inlined
def warmth(heat: np.float32, scale: int) -> np.float32:
    """Heat mapped to the range 0 to 1. Under uniform demand, every box is near 0.5."""
    return heat / (heat + np.float32(HEAT_SCALES[scale]))
