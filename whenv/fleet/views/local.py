"""The local view: for each robot a row of floats in [-1, 1].

A row has the robot's `OWN` state, a `WAY` to each of `GOALS`, and the `SIDE` by `SIDE` cells around
it, from the bottom left, each with its `CHANNELS`.
"""

from typing import Any

import numpy as np

from whenv.core.cells import EMPTY, NONE, WALL
from whenv.core.jit import inlined, kernel, pinned
from whenv.core.types import Array
from whenv.core.view import ArrayView
from whenv.fleet.rules.dispatch import free_slots, nearest_slot
from whenv.fleet.rules.potential import nearest_wanted
from whenv.fleet.rules.state import HANDLE, STEP, UP, State, Tables, wanted_at
from whenv.fleet.rules.tick import has_choice
from whenv.fleet.rules.travel import cost_by
from whenv.fleet.settings import FleetSettings
from whenv.fleet.simulation import FleetSimulation

OWN = ("vertical", "loaded", "box wanted", "busy", "still", "under a wanted box", "on a free slot")
GOALS = ("nearest wanted box", "its box's access point", "nearest free slot")
WAY = ("exists", "here", "distance", "dx", "dy", "up", "right", "down", "left")
SIDE = 5
CHANNELS = ("barred", "free slot", "wanted box", "access point", "robot", "its load", "its axis")

_OWN, _WAY, _CHANNELS = len(OWN), len(WAY), len(CHANNELS)
_AROUND = _OWN + len(GOALS) * _WAY
WIDTH = _AROUND + SIDE * SIDE * _CHANNELS


class Local(ArrayView[FleetSettings, Tables]):
    simulation: FleetSimulation

    def __init__(self, simulation: FleetSimulation) -> None:
        super().__init__(simulation, -1.0, 1.0)

    @classmethod
    def shape(cls, settings: FleetSettings) -> tuple[int, ...]:
        return settings.robots, WIDTH

    def fill(self, tables: Tables, start: int, out: Array) -> None:
        _local(tables, self.simulation.state, np.empty_like(tables.slots), start, out)


@pinned
@kernel
def _local(tables: Tables, state: State, slots: Array, start: int, out: Array) -> None:
    for lane in range(start, start + len(out)):
        free = slots[: free_slots(tables, state, lane, slots)]
        for number in range(state.robots.shape[1]):
            robot, row = state.robots[lane, number], out[lane - start, number]
            here, loaded = state.grid[lane, robot.cell], robot.box != NONE
            access = wanted_at(tables, state, lane, robot.box) if loaded else NONE
            for column in range(WIDTH):
                row[column] = 0
            row[0], row[1], row[2] = robot.axis, loaded, access != NONE
            row[3] = not has_choice(tables, state, lane, robot)
            row[4] = robot.still / (robot.still + 8)
            row[5], row[6] = here >= 0 and state.wanted[lane, here] != NONE, here == EMPTY
            if not loaded:
                _way(tables, robot, nearest_wanted(tables, state, lane, number), row[_OWN:])
            elif access != NONE:
                _way(tables, robot, access, row[_OWN + _WAY :])
            else:
                slot = nearest_slot(tables, state, lane, robot.cell, free)
                _way(tables, robot, slot, row[_OWN + 2 * _WAY :])
            _surroundings(tables, state, lane, robot, row[_AROUND:])


@inlined
def _way(tables: Tables, robot: Any, goal: int, out: Array) -> None:
    """Write a `WAY`. A move scores 1 on a shortest path, less on a longer one, and -1 if barred."""
    if goal == NONE:
        return
    loaded = int(robot.box != NONE)
    least = int(tables.to_go[loaded, tables.place[goal], robot.cell, robot.axis])
    dx, dy = goal % tables.width - robot.x, goal // tables.width - robot.y
    out[0], out[1], out[2] = 1, goal == robot.cell, least / (least + 10 * STEP)
    out[3], out[4] = dx / (abs(dx) + 3), dy / (abs(dy) + 3)
    for move in range(UP, HANDLE):
        onto, out[4 + move] = tables.beside[robot.cell, move], -1
        if onto != NONE and not (loaded and tables.ground[onto] == EMPTY and onto != goal):
            longer = cost_by(tables, loaded, robot.cell, robot.axis, move, goal) - least
            out[4 + move] = (STEP - longer) / (STEP + longer)


@inlined
def _surroundings(tables: Tables, state: State, lane: int, robot: Any, out: Array) -> None:
    height, loaded = len(tables.ground) // tables.width, robot.box != NONE
    left, bottom = robot.x - SIDE // 2, robot.y - SIDE // 2
    for up in range(SIDE):
        for right in range(SIDE):
            x, y, at = left + right, bottom + up, (up * SIDE + right) * _CHANNELS
            if not (0 <= x < tables.width and 0 <= y < height):
                out[at] = 1
                continue
            cell = np.uint32(y * tables.width + x)
            box, other = state.grid[lane, cell], state.robot_at[lane, cell]
            out[at] = (box == WALL) | ((box >= 0) & loaded)
            out[at + 1] = box == EMPTY
            out[at + 2] = (box >= 0) & (state.wanted[lane, np.uint32(max(box, 0))] != NONE)
            out[at + 3] = tables.point[cell] != NONE
            if other != NONE:
                near = state.robots[lane, other]
                out[at + 4], out[at + 5], out[at + 6] = 1, near.box != NONE, 2 * near.axis - 1
