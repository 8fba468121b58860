"""A fleet's episodes in one lane or many: the Python face of its compiled rules."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from whenv.chains.observed import refusal
from whenv.chains.rules.play import Outcomes
from whenv.chains.simulation import UNKNOWN, Episode, Simulation
from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.types import Array, Observation
from whenv.fleet.roads import storage_slots
from whenv.fleet.rules import observed, play
from whenv.fleet.rules.state import (
    CLOCK_FIELDS,
    MOVES,
    ROBOT_FIELDS,
    VERTICAL,
    State,
    Tables,
    new_state,
)
from whenv.fleet.settings import FleetSettings
from whenv.fleet.tables import Trips, fleet_tables
from whenv.grid.instances import Instance, checked_robots
from whenv.simulation.families import DISPATCH

_PATIENCE, _FORFEIT = 20, 2  # In longest plain trips.
_SHOWN, _STATUS = slice(0, 6), slice(6, ROBOT_FIELDS.index("cell"))
_X_Y_BOX = [ROBOT_FIELDS.index(name) for name in ("x", "y", "box")]


class FleetEpisode(NamedTuple):
    """An `Episode`, with the cells on which the robots start."""

    where: Array
    requests: Array
    length: int
    robots: Array


class FleetSimulation(Simulation):
    settings: FleetSettings
    state: Any  # The fleet's `State`. Its `tables` and `terms` are the fleet's own, too.
    _options, _served_type = ("placement", "requests", "robots"), np.int64

    def _make_room(self) -> None:
        self.state = state = self._new_state(self.lanes)
        self._before = play.Before(*(getattr(state, name).copy() for name in play.Before._fields))

    def _new_state(self, lanes: int) -> State:
        settings = self.settings
        return new_state(
            self.cells,
            settings.boxes,
            lanes=lanes,
            robots=settings.robots,
            window=settings.window,
            points=len(self.floor.access),
            actions=self.cells + 1 if settings.family is DISPATCH else settings.robots * MOVES,
        )

    def _lane_bytes(self, requests: int) -> int:
        settings = self.settings
        return 64 * self.cells + 24 * requests + 200 * settings.robots + 16 * settings.window

    def new_tables(self) -> Any:
        return self._survey()[0]

    def _survey(self) -> tuple[Tables, Trips]:
        return fleet_tables(self.floor, self.settings.turn, self.settings.lift, self.settings.pick)

    @cached_property
    def tables(self) -> Any:
        return self.new_tables()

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
    def terms(self) -> Any:
        settings, trips = self.settings, self.trips
        leg = float(trips.longest_leg + settings.lift)
        span, scale = (trips.mean, trips.mean / 4) if settings.family is DISPATCH else (leg, leg)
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
        if self.settings.family is not DISPATCH:
            del arrays["deciding"]
        return arrays

    def draw(self, rng: Generator, options: dict[str, Any] | None = None) -> Any:
        robots = rng.permutation(self.slots)[: self.settings.robots]
        episode: Episode = super().draw(rng, options)
        for box in np.flatnonzero(np.isin(episode.where, self.floor.access_indices)):
            raise WhenvError(
                f"the placement puts box {box} on the access point at "
                f"{self.floor.cells([episode.where[box]])[0]}, where a fleet stores nothing: "
                "choose another slot"
            )
        if options and options.get("robots") is not None:
            robots = checked_robots(self.floor, self.settings.robots, options["robots"])
        return FleetEpisode(*episode, robots)

    def start(self, lane: int, episode: Any) -> None:
        where, requests, length, cells = episode
        self.state.progress[lane] = self.state.robots[lane] = 0
        self.write_requests(lane, requests[:length])
        state, robots = self.state, self.state.robots[lane]
        state.grid[lane] = self.tables.ground
        state.grid[lane, where] = np.arange(len(where))
        robots["y"], robots["x"] = np.divmod(cells, self.floor.width)
        robots["axis"] = VERTICAL
        robots["box"] = robots["goal"] = robots["origin"] = NONE
        self.settings.family.rules.begin(self.tables, state, self.terms, lane)
        placement = np.stack(np.divmod(where, self.floor.width)[::-1], axis=1)
        self.instances[lane] = Instance(placement.astype(np.int32), requests[:length])

    def write_requests(self, lane: int, requests: Array) -> None:
        """They must have been checked."""
        if (missing := len(requests) - self.state.requests.shape[1]) > 0:
            self.state = self.state._replace(
                requests=np.pad(self.state.requests, ((0, 0), (0, missing), (0, 0))),
                waits=np.pad(self.state.waits, ((0, 0), (0, missing))),
            )
        self.state.requests[lane, : len(requests)] = requests
        self.state.progress["length"][lane] = self.state.progress["drawn"][lane] = len(requests)

    def load(self, observation: Observation) -> None:
        """Make the lanes the states that an observation shows, with no future beyond them."""
        if not isinstance(observation, Mapping):
            raise refusal("it is not a dict")
        for key, array in self.arrays.items():
            given: Any = observation.get(key)
            shape = array.shape[1:]
            shapes = (array.shape, shape) if self.lanes == 1 else (array.shape,)
            if key == "deciding":  # It follows from the rest.
                continue
            if getattr(given, "shape", None) not in shapes or given.dtype != array.dtype:
                raise refusal(f"its {key!r} is no {array.dtype} array of shape {shapes[-1]}")
            array[...] = given
        if fault := observed.FAULTS[observed.derive(self.tables, self.state)]:
            raise refusal(fault)
        if (self.arrays["clock"] < 0).any():
            raise refusal("its clock is below 0")
        self.settings.family.rules.resume(self.tables, self.state)
        if self.instances[0] is None:
            self.instances = [UNKNOWN] * self.lanes

    def first_illegal_lane(self, actions: Array) -> int:
        return super().first_illegal_lane(actions.reshape(self.lanes, -1))

    def step(self, lane: int, action: Any) -> Any:
        """Play a destination, or an int64 array of moves."""
        row = action if isinstance(action, np.ndarray) else np.array([action])
        rules = self.settings.family.rules
        return rules.step_one(self.tables, self.state, self.terms, self._before, lane, row)

    def step_lanes(self, tables: Any, start: int, stop: int, actions: Array, out: Outcomes) -> None:
        rules, rows = self.settings.family.rules, actions.reshape(self.lanes, -1)
        rules.step_lanes(tables, self.state, self.terms, self._before, start, stop, rows, out)

    def last_ticks(self, lane: int) -> Array:
        """`[tick, robot]` -> x, y, box. Few callers ask, so the ticks are played again for them."""
        self.instance(lane)
        ticks = int(self.state.progress["last_ticks"][lane])
        rows = np.empty((ticks, self.settings.robots, len(_X_Y_BOX)), np.int32)
        rows[-1:] = _columns(self.state)[lane][:, _X_Y_BOX]
        if ticks > 1:
            for row, again in zip(rows, self.replay(lane), strict=True):
                row[:] = _columns(again)[0][:, _X_Y_BOX]
        return rows

    def replay(self, lane: int) -> Iterator[State]:
        """A private lane after each tick of the last decision. Its counts begin at 0."""
        requests = self.state.requests[lane : lane + 1]
        waits = np.zeros(requests.shape[:2], np.int64)
        again = self._new_state(1)._replace(requests=requests, waits=waits)
        for name, array in self._before._asdict().items():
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
    """`[lane, robot, field]`, on the state's memory."""
    return state.robots.view(np.int32).reshape(*state.robots.shape, -1)
