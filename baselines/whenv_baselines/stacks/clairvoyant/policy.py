"""Play the plan."""

from typing import Any

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined
from whenv.core.types import Array
from whenv.stacks.instances import StackInstance
from whenv.stacks.policies import OfflineStacker
from whenv.stacks.rules.boxes import nearest
from whenv.stacks.rules.choosing import Choice
from whenv.stacks.rules.state import RELOCATE, State, Tables
from whenv.stacks.simulation import StackSimulation
from whenv_baselines.stacks.clairvoyant.search import plan


@inlined
def _choose(tables: Tables, plans: Array, state: State, lane: int) -> int:
    progress = state.progress[lane]
    # Each request has one step that is no relocation, and it comes first.
    step = progress.served + progress.relocations + (progress.choice == RELOCATE)
    planned: int = plans[lane, step] if step < plans.shape[1] else NONE
    if planned != NONE and state.mask[lane, planned]:
        return planned
    return nearest(tables, state, lane)


class Clairvoyant(OfflineStacker):
    """Knows all requests, and plans the whole episode at its start.

    The plan holds only while its actions are played. Once others have been, it acts as `nearest`
    wherever the plan is illegal.
    """

    _choice = Choice(_choose)

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self._plans = np.zeros((0, 0), np.int32)  # [lane, step] -> the action, and then NONE

    def _memory(self) -> Array:
        return self._plans

    def _foresee(self, simulation: StackSimulation, lane: int, instance: StackInstance) -> None:
        actions, (lanes, steps) = plan(self._tables, instance)[1], self._plans.shape
        if simulation.lanes > lanes or len(actions) > steps:
            more = (0, max(0, simulation.lanes - lanes)), (0, max(0, len(actions) - steps))
            self._plans = np.pad(self._plans, more, constant_values=NONE)
        self._plans[lane, : len(actions)], self._plans[lane, len(actions) :] = actions, NONE
