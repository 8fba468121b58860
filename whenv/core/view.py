"""What every view offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, Generic, cast

import numpy as np
from gymnasium import spaces

from whenv.core.jit import Kernel, kernel, pinned
from whenv.core.pickling import OwnsArrays
from whenv.core.recycler import Recycler
from whenv.core.settings import SettingsT
from whenv.core.simulation import Simulation, TablesT
from whenv.core.types import Array, Observation


class View(OwnsArrays, ABC, Generic[SettingsT, TablesT]):
    """Observations of a simulation. None shares memory with the state or with an earlier one."""

    space: spaces.Space[Any]
    rows: Array | None = None
    """In a view whose actions choose a row: `[lane, row]` -> the state view's action for it."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation

    @classmethod
    @abstractmethod
    def size(cls, settings: SettingsT) -> int:
        """How many numbers one observation has."""

    @classmethod
    def lane_bytes(cls, settings: SettingsT) -> int:
        """The memory for two float32 observations, and for the bounds and flags of their space."""
        return (2 * 4 + 2 * (4 + 1)) * cls.size(settings)

    @abstractmethod
    def observe_one(self, lane: int) -> Any:
        """The observation of one lane."""

    @abstractmethod
    def new_batch(self) -> Any:
        """An uninitialised batch for the observations of all lanes."""

    @abstractmethod
    def write(self, tables: TablesT, start: int, stop: int, batch: Any) -> None:
        """Fill a range of lanes of such a batch."""


class StateView(View[SettingsT, TablesT]):
    """The view of the whole state: a copy of the simulation's `arrays`.

    `ranges` has the least and the greatest value of each array.
    """

    space: spaces.Dict

    def __init__(self, simulation: Simulation, ranges: Mapping[str, tuple[float, float]]) -> None:
        super().__init__(simulation)
        arrays = simulation.arrays
        self.space = spaces.Dict(
            {
                key: spaces.Box(low, high, arrays[key].shape[1:], arrays[key].dtype.type)
                for key, (low, high) in ranges.items()
            }
        )
        self._batches = {key: Recycler(array.shape, array.dtype) for key, array in arrays.items()}

    def observe_one(self, lane: int) -> Observation:
        return {key: array[lane].copy() for key, array in self.simulation.arrays.items()}

    def new_batch(self) -> Observation:
        return {key: batches.take() for key, batches in self._batches.items()}

    def write(self, tables: TablesT, start: int, stop: int, batch: Observation) -> None:
        for key, array in self.simulation.arrays.items():
            batch[key][start:stop] = array[start:stop]


class ArrayView(View[SettingsT, TablesT]):
    """A view that is one float32 array, written by a kernel."""

    def __init__(self, simulation: Simulation, low: float, high: float) -> None:
        super().__init__(simulation)
        self._shape = self.shape(cast(SettingsT, simulation.settings))
        self.space = spaces.Box(low, high, self._shape, np.float32)
        self._batches = Recycler((simulation.lanes, *self._shape), np.float32)

    @classmethod
    @abstractmethod
    def shape(cls, settings: SettingsT) -> tuple[int, ...]: ...

    @classmethod
    def size(cls, settings: SettingsT) -> int:
        return math.prod(cls.shape(settings))

    @abstractmethod
    def fill(self, tables: TablesT, start: int, out: Array) -> None:
        """Write `len(out)` lanes, beginning with `start`."""

    def observe_one(self, lane: int) -> Array:
        out = np.empty(self._shape, np.float32)
        self.fill(self.simulation.tables, lane, out[None])
        return out

    def new_batch(self) -> Array:
        return self._batches.take()

    def write(self, tables: TablesT, start: int, stop: int, batch: Array) -> None:
        self.fill(tables, start, batch[start:stop])


class ListView(ArrayView[SettingsT, TablesT]):
    """A few legal actions, one to a row. Its spaces are the same on every floor."""

    rows: Array
    list_rows: ClassVar[Kernel]
    """A static method: the kernel `(tables, state, lane, scratch, actions, features)`, which writes
    one lane's distinct rows and returns their count, at least 1. The features are 0 beforehand.

    Agents play whole episodes with it. A view that has none must have its own `fill`.
    """

    def __init__(self, simulation: Simulation, bound: float) -> None:
        super().__init__(simulation, -bound, bound)
        self.rows = np.zeros((simulation.lanes, self._shape[0]), np.int64)
        self._scratches: dict[int, Any] = {}

    def new_scratch(self, tables: TablesT) -> Any:
        """The work space and the constants that `list_rows` needs, always of the same types."""
        return 0

    def fill(self, tables: TablesT, start: int, out: Array) -> None:
        if start not in self._scratches:  # Each thread starts at a lane of its own.
            self._scratches[start] = self.new_scratch(tables)
        state, scratch = self.simulation.state, self._scratches[start]
        _filler(self.list_rows)(tables, state, start, scratch, self.rows, out)

    @classmethod
    def choose_rows(cls, simulation: Any, rows: Array, actions: Array) -> None:
        """Turn each lane's action of the state view into the row that comes nearest to it.

        `rows` are those of a view of this class, and `simulation` is in the same state as its own.
        By default an action that is on no row becomes the first.
        """
        actions[:] = (rows == actions[:, None]).argmax(axis=1)


@cache
def _filler(list_rows: Kernel) -> Kernel:
    """The kernel that lists each lane's rows, and repeats them until the list is full."""

    @kernel
    def fill(tables: Any, state: Any, start: int, scratch: Any, rows: Array, out: Array) -> None:
        for at in range(len(out)):
            actions, features = rows[start + at], out[at]
            features[:] = 0
            count = list_rows(tables, state, start + at, scratch, actions, features)
            for row in range(count, len(actions)):
                actions[row] = actions[row - count]
                for feature in range(features.shape[1]):
                    features[row, feature] = features[row - count, feature]

    return pinned(fill)
