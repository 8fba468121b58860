"""A fleet's state view: the whole state, as a dict of arrays."""

from typing import Any

import numpy as np
from gymnasium import spaces

from whenv.core.cells import NONE, WALL
from whenv.core.limits import MAX_TASK_TICKS
from whenv.core.types import Observation
from whenv.core.view import StateView
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.fleet.rules.state import LONGEST, ROBOT_FIELDS, Tables
from whenv.fleet.settings import FleetSettings
from whenv.grid.heat import HEAT_SCALES

LATEST = 2**60
"""A bound on every count of ticks."""


class FleetState(StateView[FleetSettings, Tables]):
    def __init__(self, simulation: RobotSimulation) -> None:
        super().__init__(simulation, self._ranges(simulation))
        if "deciding" in simulation.arrays:
            deciding = spaces.Discrete(simulation.settings.robots)
            self.space = spaces.Dict({**self.space.spaces, "deciding": deciding})

    def _ranges(self, simulation: RobotSimulation) -> dict[str, tuple[float, float]]:
        boxes = simulation.settings.boxes
        return {
            "clock": (0, LATEST),
            "grid": (WALL, boxes - 1),
            "heat": (0, 2 * (1 + boxes * max(HEAT_SCALES))),  # Twice the limit, for rounding.
            "request": (NONE, max(boxes, len(simulation.floor.access)) - 1),
            "robots": (NONE, max(simulation.cells, MAX_TASK_TICKS)),
            "status": (NONE, LONGEST),
        }

    @classmethod
    def size(cls, settings: FleetSettings) -> int:
        own = len(ROBOT_FIELDS) * settings.robots + 2 * settings.most_open
        return settings.floor.ground.size + len(HEAT_SCALES) * settings.boxes + own

    def observe_one(self, lane: int) -> Observation:
        seen: dict[str, Any] = super().observe_one(lane)
        if "deciding" in seen:
            seen["deciding"] = np.int64(max(seen["deciding"], 0))
        return seen

    def write(self, tables: Tables, start: int, stop: int, batch: Observation) -> None:
        super().write(tables, start, stop, batch)
        if "deciding" in batch:
            batch["deciding"][start:stop] = np.maximum(batch["deciding"][start:stop], 0)
