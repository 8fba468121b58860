"""What the float views say of a box, each from 0 (cold) to 1 (hot) on every floor."""

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined
from whenv.core.types import Array


@inlined
def recency(age: int, boxes: int) -> np.float32:
    """One half for a box that was last served a round of requests ago; 0 where there is none."""
    return np.float32(boxes) / np.float32(boxes + age) if age >= 0 else np.float32(0)


@inlined
def urgency(shown: Array, ahead: int) -> np.float32:
    """1 for the box that is wanted next, falling with its place in the lookahead."""
    return np.float32(1 - (ahead - 1) / len(shown))


@inlined
def urgency_of(shown: Array, box: int) -> np.float32:
    """0 for a box that the lookahead does not show."""
    for ahead in range(1, len(shown)):
        if shown[ahead, 0] == box != NONE:
            return urgency(shown, ahead)
    return np.float32(0)
