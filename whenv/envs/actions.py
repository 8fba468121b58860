"""Action spaces, and the way from a user's action to the integer that the rules take."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces

from whenv.chains.simulation import Simulation
from whenv.core.cells import EMPTY, NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import kernel
from whenv.core.types import Array
from whenv.core.view import View
from whenv.fleet.rules.state import MOVES as ROBOT_MOVES
from whenv.simulation.families import CHAINS, DISPATCH, DRIVING, MOVES, Family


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
        given, shape = _as_array(actions), (lanes, *(self.space.shape or ()))
        if given.shape != shape or given.dtype.kind not in "iu":
            raise WhenvError(
                f"the actions have shape {given.shape} and type {given.dtype}: "
                f"give integers of shape {shape}, one action of {self.space} for each lane"
            )
        return given

    def why_illegal(self, lane: int, action: int) -> str:
        """The message for an illegal action under `strict`."""
        return f"illegal action {self._as_given(action)}: it moves no box to where one may go"

    def _as_given(self, action: int) -> object:
        return action

    def _outside(self, action: Any) -> str:
        return (
            f"action {action!r} is outside the action space {self.space}: "
            f"give {self._wanted} from 0 to {self._count - 1}"
        )


class Links(Actions):
    """A cell, or close."""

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


class Rows(Links):
    """A row of a list. All are legal."""

    def __init__(self, simulation: Simulation, view: View) -> None:
        self._ones = np.ones_like(view.rows, np.int8)
        super().__init__(simulation, view)

    @property
    def masks(self) -> Array:
        return self._ones


class Pairs(spaces.MultiDiscrete):
    """Two cells, or robots' moves. It also samples with the env's mask: its parts' end to end.

    Stored Stable-Baselines3 models name this class, so it stays where it is.
    """

    def sample(self, mask: Any = None, probability: Any = None) -> Array:
        if isinstance(mask, np.ndarray):
            mask = tuple(mask.reshape(len(self.nvec), -1))
        return super().sample(mask, probability)


class Swaps(Actions):
    """Two cells that trade contents."""

    _wanted = "two integers"

    def __init__(self, simulation: Simulation, view: View) -> None:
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

    def _as_given(self, action: int) -> object:
        return list(divmod(int(action), self._count))


class Destinations(Actions):
    """A cell for the deciding robot, or rest."""

    def why_illegal(self, lane: int, action: int) -> str:
        state, floor = self._simulation.state, self._simulation.floor
        robot = int(state.progress["deciding"][lane])
        if self._simulation.arrays["robots"][lane, robot, 3] != NONE:
            need = "is loaded, and needs a free slot that no other robot is heading for"
        elif action == self._simulation.cells:
            need = "cannot rest while every other robot does"
        else:
            need = "is empty, and needs a resting box that no other robot is heading for"
        what = (
            "rest" if action == self._simulation.cells else f"the cell {floor.cells([action])[0]}"
        )
        return f"illegal action {action}, {what}: robot {robot} {need}. See action_masks()"


class RobotMoves(Actions):
    """A move for each robot. It is decoded to a row of integers."""

    def __init__(self, simulation: Simulation, view: View) -> None:
        super().__init__(simulation, view)
        self._robots, self._count = self._count // ROBOT_MOVES, ROBOT_MOVES
        self._wanted = f"{self._robots} integers"
        self.space = Pairs([ROBOT_MOVES] * self._robots)

    def decode(self, action: Any) -> Array:
        given = _as_array(action)
        if given.shape == (self._robots,) and given.dtype.kind in "iu":
            moves = given.astype(np.int64)
            if moves.view(np.uint64).max() < ROBOT_MOVES:  # Negative ones wrap round to the top.
                return moves
        raise WhenvError(self._outside(action))

    def decode_all(self, actions: Any, ignored: Array) -> Array:
        moves = np.array(self._batch(actions), np.int64, order="C")
        moves[ignored] = 0
        if moves.view(np.uint64).max() >= ROBOT_MOVES:
            lane = moves.view(np.uint64).max(axis=1).argmax()
            raise WhenvError(f"lane {lane}: {self._outside(moves[lane].tolist())}")
        moves[ignored] = NONE
        return moves

    def why_illegal(self, lane: int, action: Any) -> str:
        masks = self.masks[lane].reshape(self._robots, ROBOT_MOVES)
        legal = masks[np.arange(self._robots), action] | (masks.sum(axis=1) == 1)
        return (
            f"illegal action {action.tolist()}: robot {legal.argmin()} would drive into a wall or, "
            "loaded, into a box, or has nothing to lift or no slot to use. See action_masks()"
        )


_KINDS: dict[Family, Callable[[Simulation, View], type[Actions]]] = {
    CHAINS: lambda _, view: Links if view.rows is None else Rows,
    MOVES: lambda simulation, _: Swaps if simulation.floor.motion == "swap" else Actions,
    DISPATCH: lambda _, view: Destinations if view.rows is None else Rows,
    DRIVING: lambda *_: RobotMoves,
}


def make_actions(simulation: Simulation, view: View) -> Actions:
    return _KINDS[simulation.settings.family](simulation, view)(simulation, view)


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


def _as_array(actions: Any) -> Array:
    try:
        return np.asarray(actions)
    except ValueError:
        return np.asarray(actions, object)
