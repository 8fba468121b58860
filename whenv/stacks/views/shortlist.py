"""The shortlist of stacks as a view. Its rows are made in `whenv.stacks.rules.shortlist`."""

from whenv.core.jit import kernel, pinned
from whenv.core.types import Array
from whenv.core.view import ListView
from whenv.stacks.rules.shortlist import BOUND, FEATURES, ROWS, Scratch, list_stacks, new_scratch
from whenv.stacks.rules.state import State, Tables
from whenv.stacks.settings import StackSettings
from whenv.stacks.simulation import StackSimulation


class StackShortlist(ListView[StackSettings, Tables]):
    simulation: StackSimulation

    def __init__(self, simulation: StackSimulation) -> None:
        super().__init__(simulation, BOUND)
        self._scratches: dict[int, Scratch] = {}

    @classmethod
    def shape(cls, settings: StackSettings) -> tuple[int, ...]:
        return ROWS, len(FEATURES)

    def fill(self, tables: Tables, start: int, out: Array) -> None:
        if start not in self._scratches:  # Threads differ in their first lane.
            self._scratches[start] = new_scratch(tables)
        _fill(tables, self.simulation.state, self._scratches[start], start, self.rows, out)


@pinned
@kernel
def _fill(
    tables: Tables, state: State, scratch: Scratch, start: int, rows: Array, out: Array
) -> None:
    for at in range(len(out)):
        actions, features = rows[start + at], out[at]
        count = list_stacks(tables, state, start + at, scratch, actions, features)
        for row in range(count, ROWS):
            actions[row] = actions[row - count]
            for feature in range(features.shape[1]):
                features[row, feature] = features[row - count, feature]
