"""What the simulations of all fleet ids share: robots and boxes on a floor."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from whenv.core.cells import NONE, WALL
from whenv.core.errors import WhenvError
from whenv.core.simulation import EpisodeT, InstanceT, not_an_observation
from whenv.core.types import Array, Observation
from whenv.fleet.roads import storage_slots
from whenv.fleet.rules import observed, play
from whenv.fleet.rules.state import (
    CLOCK_FIELDS,
    MOVE_COUNT,
    ROBOT_FIELDS,
    VERTICAL,
    State,
    Tables,
    new_state,
)
from whenv.fleet.settings import FleetSettings
from whenv.fleet.tables import Trips, fleet_tables
from whenv.floors.floor import Floor
from whenv.grid.instances import integer_pairs
from whenv.grid.simulation import GridSimulation

_PATIENCE, _FORFEIT = 20, 2  # In multiples of the longest trip.
_TURNS = 6  # A plain trip begins each leg on the right axis. A real one may turn twice in each.
_SHOWN, _STATUS = slice(0, 6), slice(6, ROBOT_FIELDS.index("cell"))
_X_Y_BOX = [ROBOT_FIELDS.index(name) for name in ("x", "y", "box")]


class RobotSimulation(GridSimulation[Tables, EpisodeT, InstanceT]):
    """A subclass says which requests are open, and what a step costs."""

    settings: FleetSettings
    served_type = np.int64

    @property
    @abstractmethod
    def fleet(self) -> State:
        """The part of the state that the tick and the router work on."""

    @abstractmethod
    def write_requests(self, lane: int, instance: InstanceT) -> None:
        """Tell the lane what the instance requests, and leave its floor alone."""

    @abstractmethod
    def replay(self, lane: int) -> Iterator[State]:
        """Replay the last step in a private lane, yielded after each tick. Counts start at 0."""

    @abstractmethod
    def waits(self, lane: int) -> Array:
        """`[request]` -> the ticks that it waited; NONE if it is not served."""

    def _new_fleet(self, lanes: int) -> State:
        settings = self.settings
        return new_state(
            self.cells,
            settings.boxes,
            lanes=lanes,
            robots=settings.robots,
            window=settings.most_open,
            points=len(self.floor.access),
            actions=settings.robots * MOVE_COUNT if settings.single_moves else self.cells + 1,
        )

    def _lane_bytes(self, requests: int) -> int:
        settings = self.settings
        return 64 * self.cells + 24 * requests + 200 * settings.robots + 16 * settings.most_open

    def new_tables(self) -> Tables:
        return self._survey()[0]

    def _survey(self) -> tuple[Tables, Trips]:
        return fleet_tables(self.floor, self.settings.turn, self.settings.lift, self.settings.pick)

    @cached_property
    def slots(self) -> Array:
        return storage_slots(self.floor)

    @cached_property
    def trips(self) -> Trips:
        return self._survey()[1]

    @property
    def par(self) -> float:
        return self.trips.mean / self.settings.robots

    @cached_property
    def terms(self) -> play.Terms:
        settings, trips = self.settings, self.trips
        leg = float(trips.longest_leg + settings.lift)
        span, scale = (leg, leg) if settings.single_moves else (trips.mean, trips.mean / 4)
        trip = max(trips.longest, _TURNS * settings.turn)
        return play.Terms(
            par=0.0 if settings.reward == "cost" else self.par,
            patience=_PATIENCE * trip,
            forfeit=_FORFEIT * trip,
            scale=scale if settings.reward == "shaped" else 0.0,
            span=span,
        )

    @cached_property
    def arrays(self) -> Observation:
        return self._fleet_arrays()

    def _fleet_arrays(self) -> Observation:
        """The state view of all lanes, with NONE for `deciding` where nobody is."""
        state, robots = self.fleet, _columns(self.fleet)
        progress = state.progress.view(np.int64).reshape(self.lanes, -1)
        arrays = {
            "clock": progress[:, : len(CLOCK_FIELDS)],
            "deciding": state.progress["deciding"],
            "grid": state.grid.reshape(self.lanes, *self.floor.ground.shape),
            "heat": state.heat,
            "request": state.shown,
            "robots": robots[..., _SHOWN],
            "status": robots[..., _STATUS],
        }
        if self.settings.single_moves:
            del arrays["deciding"]
        return arrays

    def _draw_robots(self, rng: Generator, given: Any) -> Array:
        """`[robot]` -> cell. They are drawn even when given, as the placement is."""
        robots: Array = rng.permutation(self.slots)[: self.settings.robots]
        return robots if given is None else _checked_robots(self.floor, len(robots), given)

    def _draw_placement(self, rng: Generator, given: Any) -> Array:
        where = super()._draw_placement(rng, given)
        if (on_a_point := np.isin(where, self.floor.access_indices)).any():
            box = on_a_point.argmax()
            raise WhenvError(
                f"the placement puts box {box} on the access point at "
                f"{self.floor.cells([where[box]])[0]}, where a fleet stores nothing: "
                "choose another slot"
            )
        return where

    def _write_floor(self, lane: int, where: Array, cells: Array) -> Array:
        """Put the boxes and the robots on their cells. Returns `[box]` -> x, y."""
        state, robots = self.fleet, self.fleet.robots[lane]
        state.progress[lane] = state.robots[lane] = 0
        state.grid[lane] = self.tables.ground
        state.grid[lane, where] = np.arange(len(where))
        robots["y"], robots["x"] = np.divmod(cells, self.floor.width)
        robots["axis"] = VERTICAL
        robots["box"] = robots["goal"] = robots["origin"] = NONE
        return np.stack(np.divmod(where, self.floor.width)[::-1], axis=1).astype(np.int32)

    def _with_requests(self, lane: int, requests: Array) -> State:
        """The fleet, with these checked requests in one lane. Its arrays grow where they must."""
        state = self.fleet._replace(
            requests=with_room(self.fleet.requests, len(requests)),
            waits=with_room(self.fleet.waits, len(requests)),
        )
        state.requests[lane, : len(requests)] = requests
        state.progress["length"][lane] = state.progress["drawn"][lane] = len(requests)
        return state

    def _before_last_step(self, lane: int) -> State:
        """A private fleet of one lane, where the ticks of that lane's last step began."""
        requests = self.fleet.requests[lane : lane + 1]
        waits = np.zeros(requests.shape[:2], np.int64)
        again = self._new_fleet(1)._replace(requests=requests, waits=waits)
        for name, array in self.fleet.before._asdict().items():
            getattr(again, name)[0] = array[lane]
        observed.derive(self.tables, again)
        return again

    def _read(self, observation: Observation) -> None:
        self._copy_arrays(observation, but=["deciding"])  # Who decides follows from the rest.
        if fault := observed.FAULTS[observed.derive(self.tables, self.fleet)]:
            raise not_an_observation(fault)
        if (self.arrays["clock"] < 0).any():
            raise not_an_observation("its clock is below 0")

    def last_ticks(self, lane: int) -> Array:
        """`[tick, robot]` -> x, y, box. Few callers need this, so it is replayed and not stored."""
        self.instance(lane)
        ticks = int(self.fleet.progress["last_ticks"][lane])
        rows = np.empty((ticks, self.settings.robots, len(_X_Y_BOX)), np.int32)
        rows[-1:] = _columns(self.fleet)[lane][:, _X_Y_BOX]
        if ticks > 1:
            for row, again in zip(rows, self.replay(lane), strict=True):
                row[:] = _columns(again)[0][:, _X_Y_BOX]
        return rows


def with_room(array: Array, requests: int) -> Array:
    """An array by lane and request, or a longer copy if it has no room for so many."""
    if (missing := requests - array.shape[1]) <= 0:
        return array
    return np.pad(array, [(0, 0), (0, missing), *[(0, 0)] * (array.ndim - 2)])


def _columns(state: State) -> Array:
    """The robots' records as an int32 view, `[lane, robot, field]`."""
    return state.robots.view(np.int32).reshape(*state.robots.shape, -1)


def _checked_robots(floor: Floor, robots: int, given: Any) -> Array:
    """The index of each robot's cell."""
    cells = integer_pairs("robots", given, "an (x, y) for each robot")
    if len(cells) != robots:
        raise WhenvError(
            f"the option robots has {len(cells)} cells, but this env has {robots} robots: "
            f"give a cell for each, or make the env with robots={len(cells)}"
        )
    taken: set[tuple[int, int]] = set()
    for robot, (x, y) in enumerate(cells.tolist()):
        if not (0 <= x < floor.width and 0 <= y < floor.height) or floor.ground[y, x] == WALL:
            raise WhenvError(
                f"robot {robot} would start at ({x}, {y}), in a wall or off the floor: "
                "choose a slot, a corridor or an access point"
            )
        if (x, y) in taken:
            raise WhenvError(f"two robots would start at ({x}, {y}): give each a cell of its own")
        taken.add((x, y))
    indices: Array = cells[:, 1] * floor.width + cells[:, 0]
    return indices
