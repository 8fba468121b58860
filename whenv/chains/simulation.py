"""Episodes in one lane or many: the Python face of the compiled rules."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from gymnasium.error import ResetNeeded
from numpy.random import Generator

from whenv.chains.observed import Reader
from whenv.chains.rules import play
from whenv.chains.rules.state import new_state
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import Settings
from whenv.core.cells import NONE
from whenv.core.errors import WhenvError, unknown_name
from whenv.core.limits import MAX_STATE_BYTES
from whenv.core.pickling import OwnsArrays
from whenv.core.types import Array, Cell, Observation
from whenv.grid.instances import Instance, checked_placement, checked_requests
from whenv.workloads.specs import draw_requests

_BYTES_PER_CELL = 48  # The state, with its drafts and masks.

UNKNOWN = Instance(*np.zeros((2, 0, 2), np.int32))


class Episode(NamedTuple):
    """What a lane needs to start."""

    where: Array  # [box] -> cell
    requests: Array  # all that were drawn
    length: int  # how many of them to serve


class Simulation(OwnsArrays):
    """The state of `lanes` warehouses with the same settings. It knows no spaces or views."""

    _options: tuple[str, ...] = ("placement", "requests")
    _served_type: type = bool

    def __init__(self, settings: Settings, lanes: int = 1, besides: int = 0) -> None:
        """`besides` are the bytes that its owner needs for a lane, which count to the limit."""
        self.settings, self.floor, self.lanes = settings, settings.floor, lanes
        self._besides = besides
        self.cells = self.floor.width * self.floor.height
        self._check_room(settings.requests + 1)
        self.instances: list[Instance | None] = [None] * lanes
        self._make_room()

    def _make_room(self) -> None:
        settings = self.settings
        self.state = new_state(
            self.cells,
            settings.boxes,
            lanes=self.lanes,
            lookahead=settings.lookahead,
            actions=settings.family.mask_width(self.floor),
        )
        self._reader = Reader(settings)

    def new_tables(self) -> Tables:
        """For one thread."""
        return self.floor.tables()

    @cached_property
    def tables(self) -> Tables:
        return self.new_tables()

    @property
    def slots(self) -> Array:
        """The cells where a box may rest."""
        return self.floor.slot_indices

    @property
    def par(self) -> float:
        return self.floor.costs.par

    @cached_property
    def terms(self) -> play.Terms:
        # No chain takes more moves than one costliest exchange for every box, and twice that
        # exchange is more than any request need cost.
        costs, boxes = self.floor.costs, self.settings.boxes
        moves_per_link = costs.costliest if self.floor.motion == "slide" else 4
        return play.Terms(
            par=0.0 if self.settings.reward == "cost" else costs.par,
            patience=(boxes + 1) * max(1, moves_per_link),
            forfeit=2 * costs.costliest,
            scale=max(costs.par, 1.0) / 4 if self.settings.reward == "shaped" else 0.0,
            fetch=self.settings.family.fetch_costs(self.floor),
        )

    @cached_property
    def arrays(self) -> Observation:
        """The state view of all lanes. It shares the state's memory."""
        state, shape = self.state, self.floor.ground.shape
        return {
            "age": state.age.reshape(self.lanes, *shape),
            "chain": state.chain.reshape(self.lanes, *shape),
            "grid": state.grid.reshape(self.lanes, *shape),
            "heat": state.heat.reshape(self.lanes, -1, *shape),
            "request": state.shown,
        }

    def draw(self, rng: Generator, options: dict[str, Any] | None = None) -> Episode:
        """The next episode, from `rng` and the options of `reset`. It changes no lane."""
        settings, floor, options = self.settings, self.floor, options or {}
        if not isinstance(options, Mapping):
            raise WhenvError("options must be a dict, with the keys 'placement' or 'requests'")
        for name in options.keys() - {*self._options, "reset_mask"}:
            raise unknown_name("reset option", name, self._options)
        # Drawn even when given, so that a seed's requests do not depend on the options.
        where = rng.permutation(self.slots)[: settings.boxes]
        if options.get("placement") is not None:
            where = checked_placement(floor, options["placement"])
            if len(where) != settings.boxes:
                raise WhenvError(
                    f"the placement has {len(where)} boxes, but this env has {settings.boxes}: "
                    f"give a cell for each, or make the env with boxes={len(where)}"
                )
        given = options.get("requests")
        if given is None:
            count, points = settings.requests + 1, len(floor.access)
            drawn = draw_requests(settings.workload, rng, settings.boxes, points, count)
            requests = checked_requests(floor, settings.boxes, drawn)
            return Episode(where, requests, min(settings.requests, len(requests)))
        requests = checked_requests(floor, settings.boxes, given)
        if len(requests) == 0:
            raise WhenvError("the list of requests is empty: give at least one (box, access)")
        self._check_room(len(requests))
        return Episode(where, requests, len(requests))

    def start(self, lane: int, episode: Episode) -> None:
        where, requests, length = episode
        if (missing := len(requests) - self.state.requests.shape[1]) > 0:
            longer = np.pad(self.state.requests, ((0, 0), (0, missing), (0, 0)))
            self.state = self.state._replace(requests=longer)
        state = self.state
        state.where[lane] = where
        state.requests[lane, : len(requests)] = requests
        state.progress[lane] = 0
        state.progress["length"][lane], state.progress["drawn"][lane] = length, len(requests)
        self.settings.family.rules.begin(self.tables, state, self.terms, lane)
        self.instances[lane] = Instance(self.tables.xy.T.take(where, 0), requests[:length])

    def load(self, observation: Observation) -> None:
        """Make the lanes the states that an observation shows, with no future beyond them."""
        seen, state = self._reader.read(observation), self.state
        for name in ("grid", "age", "heat", "shown", "where", "draft", "progress"):
            getattr(state, name)[...] = getattr(seen, name)
        state.chain[...] = NONE
        self.settings.family.rules.resume(self.tables, state)
        if self.instances[0] is None:
            self.instances = [UNKNOWN] * self.lanes

    def first_illegal_lane(self, actions: Array) -> int:
        """Of an int64 action for each lane; NONE if all are legal."""
        lane: int = self.settings.family.rules.first_illegal_lane(self.tables, self.state, actions)
        return lane

    def step(self, lane: int, action: int) -> play.Outcome:
        """Play an action of the state view, as one integer."""
        rules = self.settings.family.rules
        outcome: play.Outcome = rules.step_one(self.tables, self.state, self.terms, lane, action)
        return outcome

    def step_lanes(
        self, tables: Tables, start: int, stop: int, actions: Array, out: play.Outcomes
    ) -> None:
        """Step a range of lanes, passing over those whose action is NONE."""
        rules = self.settings.family.rules
        rules.step_lanes(tables, self.state, self.terms, start, stop, actions, out)

    def new_outcomes(self) -> play.Outcomes:
        numbers, flags = np.zeros((3, self.lanes)), np.zeros((3, self.lanes), bool)
        return play.Outcomes(
            reward=numbers[0],
            cost=numbers[1],
            served=np.zeros(self.lanes, self._served_type),
            illegal=flags[0],
            terminated=flags[1],
            truncated=flags[2],
            cost_per_request=numbers[2],
            illegal_actions=np.zeros(self.lanes, np.int64),
        )

    def instance(self, lane: int) -> Instance:
        instance = self.instances[lane]
        if instance is None:
            raise ResetNeeded("there is no episode yet: call reset() first")
        return instance

    def last_indices(self, lane: int) -> Array:
        """The cells of the last served chain or, with single moves, of the last step's move."""
        return self.state.last[lane, : self.state.progress["last_links"][lane]]

    def last_chain(self, lane: int) -> list[Cell]:
        return self.floor.cells(self.settings.family.chain(self.last_indices(lane)))

    def last_moves(self, lane: int) -> list[tuple[Cell, Cell]]:
        grid, last = self.state.grid[lane], self.last_indices(lane)
        cells = self.floor.cells(self.settings.family.moves(self.tables, grid, last).ravel())
        return list(zip(cells[::2], cells[1::2], strict=True))

    def _lane_bytes(self, requests: int) -> int:
        return _BYTES_PER_CELL * self.cells + 16 * (requests + self.settings.lookahead)

    def _check_room(self, requests: int) -> None:
        needed = self.lanes * (self._lane_bytes(requests) + self._besides)
        if needed > MAX_STATE_BYTES:
            raise WhenvError(
                f"{self.lanes:,} lanes of {self.cells:,} cells and {requests - 1:,} requests need "
                f"{needed / 2**30:.1f} GiB, and the limit is {MAX_STATE_BYTES // 2**30} GiB: "
                "use fewer lanes, a smaller floor or shorter episodes"
            )

    def __getstate__(self) -> dict[str, Any]:
        # A copy of `arrays` would no longer share the state's memory, and `tables` holds a cache.
        return {key: value for key, value in vars(self).items() if key not in ("arrays", "tables")}
