"""The shortlist of stacks as a view. Its rows are made in `whenv.stacks.rules.shortlist`."""

from whenv.core.view import ListView
from whenv.stacks.rules.shortlist import BOUND, FEATURES, ROWS, Scratch, list_stacks, new_scratch
from whenv.stacks.rules.state import Tables
from whenv.stacks.settings import StackSettings
from whenv.stacks.simulation import StackSimulation


class StackShortlist(ListView[StackSettings, Tables]):
    list_rows = staticmethod(list_stacks)

    def __init__(self, simulation: StackSimulation) -> None:
        super().__init__(simulation, BOUND)

    @classmethod
    def shape(cls, settings: StackSettings) -> tuple[int, ...]:
        return ROWS, len(FEATURES)

    def new_scratch(self, tables: Tables) -> Scratch:
        return new_scratch(tables)
