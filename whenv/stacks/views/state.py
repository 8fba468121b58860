"""The state view of stacks, which loses nothing."""

import numpy as np
from gymnasium import spaces

from whenv.core.cells import NONE
from whenv.core.recycler import Recycler
from whenv.core.types import Observation
from whenv.core.view import View
from whenv.stacks.instances import MAX_NUMBER
from whenv.stacks.rules.shown import LARGEST_SUM, LONGEST_TIME, ShownArrays, show
from whenv.stacks.rules.state import Tables
from whenv.stacks.settings import StackSettings
from whenv.stacks.simulation import StackSimulation, shown_forms


class StackState(View[StackSettings, Tables]):
    simulation: StackSimulation

    def __init__(self, simulation: StackSimulation) -> None:
        super().__init__(simulation)
        floor, self._forms = simulation.floor, shown_forms(simulation.settings)
        lots = self._forms["lots"][0][0]
        ranges = {
            **dict.fromkeys(("clock", "exits", "overflow"), (0, LONGEST_TIME)),
            "demand": (0, LARGEST_SUM),
            "height": (0, int(floor.capacity.max())),
            "lots": (NONE, MAX_NUMBER),
            "request": (NONE, max(lots, len(floor.docks)) - 1),
            "source": (NONE, len(floor.stacks) - 1),
            "stock": (NONE, lots - 1),
        }
        boxes = {key: spaces.Box(*ranges[key], *self._forms[key]) for key in ranges}
        self.space = spaces.Dict({"choice": spaces.Discrete(3), **boxes})
        self._batches = {
            key: Recycler((simulation.lanes, *shape), dtype)
            for key, (shape, dtype) in self._forms.items()
        }

    @classmethod
    def size(cls, settings: StackSettings) -> int:
        return sum(int(np.prod(shape)) for shape, _ in shown_forms(settings).values())

    def observe_one(self, lane: int) -> Observation:
        out = ShownArrays(*[np.empty((1, *shape), dtype) for shape, dtype in self._forms.values()])
        show(self.simulation.tables, self.simulation.state, lane, lane + 1, 0, out)
        return {key: array[0] for key, array in zip(ShownArrays._fields, out, strict=True)}

    def new_batch(self) -> Observation:
        return {key: batches.take() for key, batches in self._batches.items()}

    def write(self, tables: Tables, start: int, stop: int, batch: Observation) -> None:
        show(tables, self.simulation.state, start, stop, start, ShownArrays(**batch))
