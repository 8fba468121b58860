"""Episodes of stacks in one lane or many: the Python side of the compiled rules."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from whenv.core.errors import WhenvError
from whenv.core.rules import Rules
from whenv.core.simulation import Simulation, not_an_observation
from whenv.core.types import Observation
from whenv.stacks.episodes import StackEpisode, write_episode
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.instances import StackInstance, checked_instance, checked_stock
from whenv.stacks.rules import shown
from whenv.stacks.rules.play import RULES, Terms
from whenv.stacks.rules.state import ITEMS, LOTS, State, Tables, new_state, with_room
from whenv.stacks.settings import StackSettings
from whenv.stacks.tables import stack_tables
from whenv.stacks.workloads.drawing import draw_episode

Forms = dict[str, tuple[tuple[int, ...], Any]]


class StackSimulation(Simulation[Tables, StackEpisode, StackInstance]):
    settings: StackSettings
    floor: StackFloor
    state: State

    options = StackInstance._fields
    unknown_instance = StackInstance(*(np.zeros((0, n), np.int32) for n in (0, 3, 4, 3)))

    def _new_state(self, lanes: int) -> State:
        return new_state(self.tables, lanes, self.settings.lookahead)

    def _lane_bytes(self, requests: int) -> int:
        """Each request is held twice, and every other one may bring a lot and an item."""
        positions = len(self.floor.stacks) * int(self.floor.capacity.max())
        per_lot = LOTS.itemsize + ITEMS.itemsize + 16
        return (20 + per_lot) * positions + (24 + per_lot // 2) * requests

    def new_tables(self) -> Tables:
        return stack_tables(self.floor, self.settings.lift, self.settings.travel)

    @property
    def rules(self) -> Rules:
        return RULES

    @property
    def par(self) -> float:
        return self.tables.par

    @cached_property
    def terms(self) -> Terms:
        reward = self.settings.reward
        return Terms(par=self.par * (reward != "cost"), scale=self.par * (reward == "shaped"))

    @property
    def arrays(self) -> Observation:
        """The state view of all lanes. It is worked out anew, and so is not the state's memory."""
        arrays = self._new_arrays()
        shown.show(self.tables, self.state, 0, self.lanes, 0, shown.ShownArrays(**arrays))
        return arrays

    def lanes_in(self, observation: object) -> int | None:
        height = observation.get("height") if isinstance(observation, Mapping) else None
        return next(iter(getattr(height, "shape", ())[:-1]), None)

    def _draw(self, rng: Generator, options: Mapping[str, Any]) -> StackEpisode:
        stock, requests, lots, history = map(options.get, StackInstance._fields)
        settings, floor = self.settings, self.floor
        if requests is not None:
            instance = checked_instance(floor, stock, requests, lots, history)
            self._check_memory(len(instance.requests))
            return StackEpisode(*instance, len(instance.requests))
        if lots is not None or history is not None:
            raise WhenvError("a workload has its own lots and history: give `requests` too")
        episode = draw_episode(settings.workload, rng, floor, settings.fill, settings.requests)
        if stock is None:
            return episode
        stock = checked_stock(floor, stock)
        if not np.array_equal(np.sort(stock, None), np.sort(episode.stock, None)):
            raise WhenvError(
                "the stock has other boxes than those that the workload's requests begin with: "
                "arrange the same seed's `env.unwrapped.stock`, or give `requests` too"
            )
        return StackEpisode(*checked_instance(floor, stock, *episode[1:4]), episode.length)

    def _write(self, lane: int, episode: StackEpisode) -> StackInstance:
        self.state = write_episode(self.tables, self.state, lane, episode)
        return episode.instance

    def _read(self, observation: Observation) -> None:
        if not isinstance(observation, Mapping):
            raise not_an_observation("it is not a dict")
        arrays = self._new_arrays()
        for key, array in arrays.items():
            given: Any = observation.get(key)
            shapes = (array.shape, array.shape[1:]) if self.lanes == 1 else (array.shape,)
            if getattr(given, "shape", None) not in shapes or given.dtype != array.dtype:
                fault = f"its {key!r} is no {array.dtype} array of shape {shapes[-1]}"
                raise not_an_observation(fault)
            array[...] = given
        lots = arrays["lots"].shape[1]
        self.state = with_room(self.state, lots=lots, items=lots)
        if fault := shown.FAULTS[shown.read(self.tables, self.state, shown.ShownArrays(**arrays))]:
            raise not_an_observation(fault)

    def _new_arrays(self) -> Observation:
        forms = shown_forms(self.settings).items()
        return {key: np.empty((self.lanes, *shape), dtype) for key, (shape, dtype) in forms}


def shown_forms(settings: StackSettings) -> Forms:
    """The shape and the type of each array of the state view, in the order of `ShownArrays`."""
    floor, requests = settings.floor, 1 + settings.lookahead
    stacks, lots = len(floor.stacks), floor.places + requests
    return {
        "choice": ((), np.int64),
        "clock": ((2,), np.int32),
        "demand": ((lots, len(shown.DEMAND_COLUMNS)), np.float32),
        "exits": ((len(floor.docks),), np.int32),
        "height": ((stacks,), np.int32),
        "lots": ((lots, len(shown.LOT_COLUMNS)), np.int32),
        "overflow": ((1,), np.int32),
        "request": ((requests, 3), np.int32),
        "source": ((1,), np.int32),
        "stock": ((stacks, int(floor.capacity.max())), np.int32),
    }
