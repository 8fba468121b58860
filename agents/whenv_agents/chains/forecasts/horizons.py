"""What a forecast says."""

import numpy as np

from whenv.core.types import Array
from whenv_agents.chains.forecasts.features import BOX_FEATURES

HORIZONS = (1 / 16, 1 / 4, 1.0, 3.0)
"""In requests per box."""
WIDTHS = (BOX_FEATURES, 32, 32, len(HORIZONS))
"""Of the network, whose outputs are the logits of the expected `soonness`."""


def soonness(waits: Array, boxes: int) -> Array:
    """`[horizon, box]`: 1 for a box that is wanted at once, falling to 0 as its wait grows."""
    values: Array = np.exp(-waits / (boxes * np.array(HORIZONS)[:, None])).astype(np.float32)
    return values
