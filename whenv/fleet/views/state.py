"""A fleet's state view, which loses nothing."""

from typing import Any

import numpy as np
from gymnasium import spaces

from whenv.chains.simulation import Simulation
from whenv.core.cells import NONE, WALL
from whenv.core.limits import MAX_TASK_TICKS
from whenv.core.recycler import Recycler
from whenv.core.types import Observation
from whenv.core.view import View
from whenv.fleet.rules.state import LONGEST, ROBOT_FIELDS
from whenv.grid.heat import HEAT_SCALES


class FleetState(View):
    def __init__(self, simulation: Simulation) -> None:
        super().__init__(simulation)
        boxes, arrays = simulation.settings.boxes, simulation.arrays
        ranges = {
            "clock": (0, 2**60),
            "grid": (WALL, boxes - 1),
            "heat": (0, 2 * (1 + boxes * max(HEAT_SCALES))),  # Twice the limit, for rounding.
            "request": (NONE, max(boxes, len(simulation.floor.access)) - 1),
            "robots": (NONE, max(simulation.cells, MAX_TASK_TICKS)),
            "status": (NONE, LONGEST),
        }
        parts: dict[str, spaces.Space[Any]] = {
            key: spaces.Box(low, high, arrays[key].shape[1:], arrays[key].dtype.type)
            for key, (low, high) in ranges.items()
        }
        if "deciding" in arrays:
            parts["deciding"] = spaces.Discrete(arrays["robots"].shape[1])
        self.space = spaces.Dict(parts)
        self._batches = {key: Recycler(array.shape, array.dtype) for key, array in arrays.items()}

    @classmethod
    def size(cls, settings: Any) -> int:
        own = len(ROBOT_FIELDS) * settings.robots + 2 * settings.window
        return int(settings.floor.ground.size + len(HEAT_SCALES) * settings.boxes + own)

    def observe_one(self, lane: int) -> Observation:
        seen = {key: array[lane].copy() for key, array in self.simulation.arrays.items()}
        if "deciding" in seen:
            seen["deciding"] = np.int64(max(seen["deciding"], 0))
        return seen

    def new_batch(self) -> Observation:
        return {key: batches.take() for key, batches in self._batches.items()}

    def write(self, tables: Any, start: int, stop: int, batch: Observation) -> None:
        for key, array in self.simulation.arrays.items():
            batch[key][start:stop] = array[start:stop]
        if "deciding" in batch:
            batch["deciding"][start:stop] = np.maximum(batch["deciding"][start:stop], 0)
