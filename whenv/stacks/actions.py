"""The actions of the state view: a stack, or the overflow."""

from typing import Any

from whenv.core.actions import Actions
from whenv.stacks.rules.state import TAKE
from whenv.stacks.simulation import StackSimulation


class StackActions(Actions):
    _simulation: StackSimulation

    def why_illegal(self, lane: int, action: Any) -> str:
        progress = self._simulation.state.progress[lane]
        if action == len(self._simulation.floor.stacks):
            reason = "the overflow is legal only when no stack is"
        elif progress["choice"] == TAKE:
            reason = f"stack {action} holds no box of the wanted lot"
        elif action == progress["source"]:
            reason = f"stack {action} is the one that is being dug into"
        else:
            reason = f"stack {action} has no room for the box"
        return f"illegal action {action}, for {reason}: see action_masks()"
