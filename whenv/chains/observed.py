"""Checks observations that come from outside, before any kernel reads them."""

from typing import Any

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.rules import observed
from whenv.chains.rules.state import State, new_state
from whenv.chains.settings import ChainSettings
from whenv.core.jit import pinned
from whenv.core.simulation import not_an_observation
from whenv.grid.heat import HEAT_SCALES

_derive = pinned(observed.derive)


class Reader:
    """Checks observations of the state view, one or a batch, and gives each as a `State`.

    That state has no masks and no future. It shares the observation's memory, and is good until
    the next `read`.
    """

    def __init__(self, settings: ChainSettings) -> None:
        self._settings, plane = settings, settings.floor.ground.shape
        self._forms = (
            ("grid", plane, np.int32),
            ("chain", plane, np.int32),
            ("age", plane, np.int32),
            ("heat", (len(HEAT_SCALES), *plane), np.float32),
            ("request", (1 + settings.lookahead, 2), np.int32),
        )
        self._spare = self._new_state(1)

    def read(self, observation: Any) -> State:
        if not hasattr(observation, "keys"):
            raise not_an_observation("it is not a dict")
        batch = getattr(observation.get("grid"), "shape", ())[:-2][:1]
        arrays = []
        for key, shape, dtype in self._forms:
            array = observation.get(key)
            if not (
                isinstance(array, np.ndarray)
                and array.shape == batch + shape
                and array.dtype == dtype
            ):
                raise not_an_observation(
                    f"its {key!r} is no {dtype.__name__} array of shape {batch + shape}"
                )
            arrays.append(np.asarray(array) if array.flags.carray else np.array(array, order="C"))
        (lanes,) = batch or (1,)
        if lanes == 0:
            raise not_an_observation("it is an empty batch")
        if lanes != len(self._spare.grid):
            self._spare = self._new_state(lanes)
        (grid, chain, age, heat, shown), settings = arrays, self._settings
        state = State(
            grid.reshape(lanes, -1),
            chain.reshape(lanes, -1),
            age.reshape(lanes, -1),
            heat.reshape(lanes, len(HEAT_SCALES), -1),
            shown.reshape(lanes, -1, 2),
            *self._spare[len(arrays) :],
        )
        tables, boxes = chain_floor(settings.floor).shared_tables(), settings.boxes
        if fault := observed.FAULTS[_derive(tables, state, settings.steps.lowest_ground)]:
            raise not_an_observation(fault.format(boxes=boxes, last=boxes - 1))
        return state

    def _new_state(self, lanes: int) -> State:
        return new_state(0, self._settings.boxes, lanes=lanes, lookahead=0, actions=0)

    def __reduce__(self) -> tuple[Any, ...]:
        return Reader, (self._settings,)
