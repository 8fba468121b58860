"""Action spaces, and the way from a user's action to the integer that the rules take."""

import operator
from typing import Any

import numpy as np
from gymnasium import spaces

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import kernel
from whenv.core.simulation import Simulation
from whenv.core.types import Array
from whenv.core.view import View


class Actions:
    """The actions of a simulation, as seen through a view: one for each entry of its mask."""

    _wanted = "an integer"

    def __init__(self, simulation: Simulation, view: View) -> None:
        self._simulation, self._view = simulation, view
        self._count: int = self.masks.shape[1]
        self.space: spaces.Space[Any] = spaces.Discrete(self._count)

    @property
    def masks(self) -> Array:
        """`[lane, action]` as int8. Copy it before handing it out."""
        return self._simulation.state.mask

    def decode(self, action: Any) -> Any:
        """A single env's action."""
        try:
            number = operator.index(action)
        except TypeError:
            number = NONE
        if not 0 <= number < self._count:
            raise WhenvError(self._outside(action))
        return number if self._view.rows is None else int(self._view.rows[0, number])

    def decode_all(self, actions: Any, ignored: Array) -> Array:
        """A batch of actions, with NONE for the lanes whose action is `ignored`."""
        given, lanes = self._batch(actions), self._simulation.lanes
        numbers = np.empty(lanes, np.int64)
        parts = np.array(given, np.int64, order="C").reshape(lanes, -1)
        if (lane := _combine(parts, self._count, ignored, self._view.rows, numbers)) != NONE:
            raise WhenvError(f"lane {lane}: {self._outside(given[lane].tolist())}")
        return numbers

    def _batch(self, actions: Any) -> Array:
        lanes = self._simulation.lanes
        given, shape = as_array(actions), (lanes, *(self.space.shape or ()))
        if given.shape != shape or given.dtype.kind not in "iu":
            raise WhenvError(
                f"the actions have shape {given.shape} and type {given.dtype}: "
                f"give integers of shape {shape}, one action of {self.space} for each lane"
            )
        return given

    def why_illegal(self, lane: int, action: Any) -> str:
        """The message for an illegal action under `strict`."""
        return f"illegal action {action}: see action_masks()"

    def _outside(self, action: Any) -> str:
        return (
            f"action {action!r} is outside the action space {self.space}: "
            f"give {self._wanted} from 0 to {self._count - 1}"
        )


class Rows(Actions):
    """A row of a list. All are legal."""

    def __init__(self, simulation: Simulation, view: View) -> None:
        self._ones = np.ones_like(view.rows, np.int8)
        super().__init__(simulation, view)

    @property
    def masks(self) -> Array:
        return self._ones


@kernel
def _combine(parts: Array, count: int, ignored: Array, rows: Array | None, numbers: Array) -> int:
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
        numbers[lane] = number if rows is None else rows[lane, number]
    return NONE


def as_array(actions: Any) -> Array:
    try:
        return np.asarray(actions)
    except ValueError:
        return np.asarray(actions, object)
