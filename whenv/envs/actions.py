"""Action spaces, and the way from a user's action to the integer that the rules take."""

import operator
from typing import Any

import numpy as np
from gymnasium import spaces

from whenv.errors import WhenvError
from whenv.jit import kernel
from whenv.rules.tables import EMPTY, NONE
from whenv.simulation.simulation import Simulation
from whenv.types import Array
from whenv.views.shortlist import ROWS, Shortlist
from whenv.views.view import View


class Actions:
    """The actions of a simulation, as seen through a view."""

    def __init__(self, simulation: Simulation, view: View) -> None:
        self._simulation = simulation
        self._cells = view.cells if isinstance(view, Shortlist) else None
        self._pairs = simulation.settings.single_moves and simulation.floor.motion == "swap"
        self._count = simulation.state.mask.shape[1] if self._cells is None else ROWS
        self.space: spaces.Space[Any] = spaces.Discrete(self._count)
        if self._pairs:
            self._count = simulation.cells
            self.space = spaces.MultiDiscrete([self._count, self._count])
        self.masks = simulation.state.mask
        """`[lane, action]` as int8, always current. Copy it before handing it out."""
        if self._cells is not None:
            self.masks = np.ones((simulation.lanes, ROWS), np.int8)

    def decode(self, action: Any) -> int:
        """A single env's action."""
        if self._pairs:
            return self._decode_pair(action)
        try:
            number = operator.index(action)
        except TypeError:
            number = NONE
        if not 0 <= number < self._count:
            raise WhenvError(self._outside(action))
        return number if self._cells is None else int(self._cells[0, number])

    def decode_all(self, actions: Any, ignored: Array) -> Array:
        """A batch of actions, with NONE for the lanes whose action is `ignored`."""
        lanes = self._simulation.lanes
        given, shape = _as_array(actions), (lanes, 2) if self._pairs else (lanes,)
        if given.shape != shape or given.dtype.kind not in "iu":
            raise WhenvError(
                f"the actions have shape {given.shape} and type {given.dtype}: "
                f"give integers of shape {shape}, one action of {self.space} for each lane"
            )
        numbers = np.empty(lanes, np.int64)
        parts = np.ascontiguousarray(given, np.int64).reshape(lanes, -1)
        if (lane := _combine(parts, self._count, ignored, self._cells, numbers)) != NONE:
            raise WhenvError(f"lane {lane}: {self._outside(given[lane].tolist())}")
        return numbers

    def _decode_pair(self, action: Any) -> int:
        try:
            first, second = map(operator.index, action)
        except (TypeError, ValueError):
            first = second = NONE
        if not (0 <= first < self._count and 0 <= second < self._count):
            raise WhenvError(self._outside(action))
        return first * self._count + second

    def why_illegal(self, lane: int, action: int) -> str:
        """The message for an illegal action under `strict`."""
        simulation = self._simulation
        if simulation.settings.single_moves:
            shown = list(divmod(action, self._count)) if self._pairs else action
            return f"illegal action {shown}: it moves no box to where one may go"
        if simulation.state.grid[lane, action] < EMPTY:
            reason = "is not a slot"
        elif simulation.state.chain[lane, action] > 0:
            reason = "is on the chain already"
        else:
            reason = "cannot be chosen, since this request needs no choice and takes only close"
        cell = simulation.floor.cells([action])[0]
        return f"illegal action {action}: the cell {cell} {reason}. See action_masks()"

    def _outside(self, action: Any) -> str:
        return (
            f"action {action!r} is outside the action space {self.space}: "
            f"give {'two integers' if self._pairs else 'an integer'} from 0 to {self._count - 1}"
        )


@kernel
def _combine(parts: Array, count: int, ignored: Array, cells: Array | None, numbers: Array) -> int:
    """Read each lane's parts as digits in base `count`. Returns the first lane with a bad one."""
    for lane in range(len(parts)):
        numbers[lane] = NONE
        if ignored[lane]:
            continue
        number = 0
        for part in parts[lane]:
            if not 0 <= part < count:
                return lane
            number = number * count + part
        numbers[lane] = number if cells is None else cells[lane, number]
    return NONE


def _as_array(actions: Any) -> Array:
    try:
        return np.asarray(actions)
    except ValueError:
        return np.asarray(actions, object)
