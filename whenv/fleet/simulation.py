"""A fleet's episodes in one lane or many: the Python side of its compiled rules."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from whenv.core.cells import NONE, WALL
from whenv.core.errors import WhenvError
from whenv.core.rules import Rules
from whenv.core.simulation import not_an_observation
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
from whenv.grid.instances import Instance, integer_pairs
from whenv.grid.simulation import GridSimulation

_PATIENCE, _FORFEIT = 20, 2  # In multiples of the longest trip.
_SHOWN, _STATUS = slice(0, 6), slice(6, ROBOT_FIELDS.index("cell"))
_X_Y_BOX = [ROBOT_FIELDS.index(name) for name in ("x", "y", "box")]


class FleetEpisode(NamedTuple):
    where: Array  # [box] -> cell
    requests: Array  # all that were drawn
    length: int  # how many of them to serve
    robots: Array  # [robot] -> the cell where it starts


class FleetSimulation(GridSimulation[Tables, FleetEpisode]):
    settings: FleetSettings
    state: State
    options, served_type = ("placement", "requests", "robots"), np.int64

    def _new_state(self, lanes: int) -> State:
        settings = self.settings
        return new_state(
            self.cells,
            settings.boxes,
            lanes=lanes,
            robots=settings.robots,
            window=settings.window,
            points=len(self.floor.access),
            actions=settings.robots * MOVE_COUNT if settings.single_moves else self.cells + 1,
        )

    def _lane_bytes(self, requests: int) -> int:
        settings = self.settings
        return 64 * self.cells + 24 * requests + 200 * settings.robots + 16 * settings.window

    def new_tables(self) -> Tables:
        return self._survey()[0]

    def _survey(self) -> tuple[Tables, Trips]:
        return fleet_tables(self.floor, self.settings.turn, self.settings.lift, self.settings.pick)

    @cached_property
    def rules(self) -> Rules:
        return play.DRIVING_RULES if self.settings.single_moves else play.DISPATCH_RULES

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
        return play.Terms(
            par=0.0 if settings.reward == "cost" else self.par,
            patience=_PATIENCE * trips.longest,
            forfeit=_FORFEIT * trips.longest,
            scale=scale if settings.reward == "shaped" else 0.0,
            span=span,
        )

    @cached_property
    def arrays(self) -> Observation:
        """The state view of all lanes, with NONE for `deciding` where nobody is."""
        state, robots = self.state, _columns(self.state)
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

    def _draw(self, rng: Generator, options: Mapping[str, Any]) -> FleetEpisode:
        robots = rng.permutation(self.slots)[: self.settings.robots]
        where, requests, length = self._draw_boxes_and_requests(rng, options)
        if (on_a_point := np.isin(where, self.floor.access_indices)).any():
            box = on_a_point.argmax()
            raise WhenvError(
                f"the placement puts box {box} on the access point at "
                f"{self.floor.cells([where[box]])[0]}, where a fleet stores nothing: "
                "choose another slot"
            )
        if options.get("robots") is not None:
            robots = _checked_robots(self.floor, self.settings.robots, options["robots"])
        return FleetEpisode(where, requests, length, robots)

    def _write(self, lane: int, episode: FleetEpisode) -> Instance:
        where, requests, length, cells = episode
        self.state.progress[lane] = self.state.robots[lane] = 0
        self.write_requests(lane, requests[:length])
        state, robots = self.state, self.state.robots[lane]
        state.grid[lane] = self.tables.ground
        state.grid[lane, where] = np.arange(len(where))
        robots["y"], robots["x"] = np.divmod(cells, self.floor.width)
        robots["axis"] = VERTICAL
        robots["box"] = robots["goal"] = robots["origin"] = NONE
        placement = np.stack(np.divmod(where, self.floor.width)[::-1], axis=1)
        return Instance(placement.astype(np.int32), requests[:length])

    def write_requests(self, lane: int, requests: Array) -> None:
        """Store a lane's requests, which the caller has checked. The arrays grow to fit."""
        if (missing := len(requests) - self.state.requests.shape[1]) > 0:
            self.state = self.state._replace(
                requests=np.pad(self.state.requests, ((0, 0), (0, missing), (0, 0))),
                waits=np.pad(self.state.waits, ((0, 0), (0, missing))),
            )
        self.state.requests[lane, : len(requests)] = requests
        self.state.progress["length"][lane] = self.state.progress["drawn"][lane] = len(requests)

    def _read(self, observation: Observation) -> None:
        self._copy_arrays(observation, but=["deciding"])  # Who decides follows from the rest.
        if fault := observed.FAULTS[observed.derive(self.tables, self.state)]:
            raise not_an_observation(fault)
        if (self.arrays["clock"] < 0).any():
            raise not_an_observation("its clock is below 0")

    def last_ticks(self, lane: int) -> Array:
        """`[tick, robot]` -> x, y, box. Few callers need this, so it is replayed and not stored."""
        self.instance(lane)
        ticks = int(self.state.progress["last_ticks"][lane])
        rows = np.empty((ticks, self.settings.robots, len(_X_Y_BOX)), np.int32)
        rows[-1:] = _columns(self.state)[lane][:, _X_Y_BOX]
        if ticks > 1:
            for row, again in zip(rows, self.replay(lane), strict=True):
                row[:] = _columns(again)[0][:, _X_Y_BOX]
        return rows

    def replay(self, lane: int) -> Iterator[State]:
        """Replay the last step in a private lane, yielded after each tick. Counts start at 0."""
        requests = self.state.requests[lane : lane + 1]
        waits = np.zeros(requests.shape[:2], np.int64)
        again = self._new_state(1)._replace(requests=requests, waits=waits)
        for name, array in self.state.before._asdict().items():
            getattr(again, name)[0] = array[lane]
        observed.derive(self.tables, again)
        for _ in range(self.state.progress["last_ticks"][lane]):
            play.drive_one_tick(self.tables, again)
            yield again

    def waits(self, lane: int) -> Array:
        """`[request]` -> the ticks from its opening to its service; NONE if it is not served."""
        length, state = len(self.instance(lane).requests), self.state
        waits: Array = state.waits[lane, :length].copy()
        oldest, window = int(state.progress["oldest"][lane]), state.shown[lane, :, 0]
        waits[oldest + np.flatnonzero(window != NONE)] = waits[oldest + len(window) :] = NONE
        return waits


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
