"""The space of an action that has several parts. Stored models name it by this module's path."""

from typing import Any

import numpy as np
from gymnasium import spaces

from whenv.core.types import Array


class Pairs(spaces.MultiDiscrete):
    """A `MultiDiscrete` that also samples with the env's mask: its parts' masks, end to end."""

    def sample(self, mask: Any = None, probability: Any = None) -> Array:
        if isinstance(mask, np.ndarray):
            mask = tuple(mask.reshape(len(self.nvec), -1))
        return super().sample(mask, probability)
