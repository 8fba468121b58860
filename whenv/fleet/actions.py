"""A fleet's actions: a destination for one robot, or a move for each."""

from typing import Any

import numpy as np

from whenv.core.actions import Actions, as_array
from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.core.view import View
from whenv.envs.actions import Pairs
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.fleet.rules.state import MOVE_COUNT


class Destinations(Actions):
    """A cell for the deciding robot, or rest."""

    _simulation: RobotSimulation

    def why_illegal(self, lane: int, action: int) -> str:
        simulation = self._simulation
        robot, rests = int(simulation.fleet.progress["deciding"][lane]), action == simulation.cells
        what = "rest" if rests else f"the cell {simulation.floor.cells([action])[0]}"
        need = self._need(lane, robot, action)
        return f"illegal action {action}, {what}: robot {robot} {need}. See action_masks()"

    def _need(self, lane: int, robot: int, action: int) -> str:
        if self._simulation.fleet.robots["box"][lane, robot] != NONE:
            return "is loaded, and needs a free slot that no other robot is heading for"
        if action == self._simulation.cells:
            return "cannot rest while every other robot does"
        return "is empty, and needs a resting box that no other robot is heading for"


class RobotMoves(Actions):
    """A move for each robot. It is decoded to a row of integers."""

    def __init__(self, simulation: RobotSimulation, view: View) -> None:
        super().__init__(simulation, view)
        self._robots, self._count = self._count // MOVE_COUNT, MOVE_COUNT
        self._wanted = f"{self._robots} integers"
        self.space = Pairs([MOVE_COUNT] * self._robots)

    def decode(self, action: Any) -> Array:
        given = as_array(action)
        if given.shape == (self._robots,) and given.dtype.kind in "iu":
            moves = given.astype(np.int64)
            if moves.view(np.uint64).max() < MOVE_COUNT:  # Negative ones wrap round to the top.
                return moves
        raise WhenvError(self._outside(action))

    def decode_all(self, actions: Any, ignored: Array) -> Array:
        moves = np.array(self._batch(actions), np.int64, order="C")
        moves[ignored] = 0
        if moves.view(np.uint64).max() >= MOVE_COUNT:
            lane = moves.view(np.uint64).max(axis=1).argmax()
            raise WhenvError(f"lane {lane}: {self._outside(moves[lane].tolist())}")
        moves[ignored] = NONE
        return moves

    def why_illegal(self, lane: int, action: Any) -> str:
        masks = self.masks[lane].reshape(self._robots, MOVE_COUNT)
        legal = masks[np.arange(self._robots), action] | (masks.sum(axis=1) == 1)
        return (
            f"illegal action {action.tolist()}: robot {legal.argmin()} would drive into a wall or, "
            "loaded, into a box, or has nothing to lift or no slot to use. See action_masks()"
        )
