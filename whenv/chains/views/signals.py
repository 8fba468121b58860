"""What the float views say of a box, each from 0 (cold) to 1 (hot) on every floor."""

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined
from whenv.core.types import Array


@inlined
def recency(age: int, boxes: int) -> np.float32:
    """1 for a box that was just served, 0.5 after `boxes` requests, and 0 for no box."""
    return np.float32(boxes) / np.float32(boxes + age) if age >= 0 else np.float32(0)


@inlined
def urgency(shown: Array, ahead: int) -> np.float32:
    """1 for the box that is wanted next, falling with its place in the lookahead."""
    return np.float32(1 - (ahead - 1) / len(shown))


@inlined
def urgency_of(shown: Array, box: int) -> np.float32:
    """The `urgency` of a box's next request, or 0 if the lookahead does not show it."""
    for ahead in range(1, len(shown)):
        if shown[ahead, 0] == box != NONE:
            return urgency(shown, ahead)
    return np.float32(0)
