"""The actions of chains and of single moves."""

import operator
from typing import Any

from whenv.chains.simulation import ChainSimulation
from whenv.core.actions import Actions
from whenv.core.cells import EMPTY, NONE
from whenv.core.errors import WhenvError
from whenv.core.view import View
from whenv.envs.actions import Pairs

_NO_MOVE = "it moves no box to where one may go"


class Links(Actions):
    """A cell, or close."""

    _simulation: ChainSimulation

    def why_illegal(self, lane: int, action: int) -> str:
        simulation = self._simulation
        if simulation.state.grid[lane, action] < EMPTY:
            reason = "is not a slot"
        elif simulation.state.chain[lane, action] > 0:
            reason = "is on the chain already"
        else:
            reason = "cannot be chosen, since this request needs no choice and takes only close"
        cell = simulation.floor.cells([action])[0]
        return f"illegal action {action}: the cell {cell} {reason}. See action_masks()"


class Slides(Actions):
    """A cell and a direction."""

    def why_illegal(self, lane: int, action: int) -> str:
        return f"illegal action {action}: {_NO_MOVE}"


class Swaps(Actions):
    """Two cells that trade contents."""

    _wanted = "two integers"

    def __init__(self, simulation: ChainSimulation, view: View) -> None:
        super().__init__(simulation, view)
        self._count = simulation.cells
        self.space = Pairs([self._count, self._count])

    def decode(self, action: Any) -> int:
        try:
            first, second = map(operator.index, action)
        except (TypeError, ValueError):
            first = second = NONE
        if not (0 <= first < self._count and 0 <= second < self._count):
            raise WhenvError(self._outside(action))
        return first * self._count + second

    def why_illegal(self, lane: int, action: int) -> str:
        return f"illegal action {list(divmod(int(action), self._count))}: {_NO_MOVE}"
