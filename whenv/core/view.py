"""What every view offers."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from gymnasium import spaces

from whenv.chains.rules.tables import Tables
from whenv.chains.settings import Settings
from whenv.chains.simulation import Simulation
from whenv.core.pickling import OwnsArrays
from whenv.core.recycler import Recycler
from whenv.core.types import Array


class View(OwnsArrays, ABC):
    """Observations of a simulation. None shares memory with the state or with an earlier one."""

    space: spaces.Space[Any]
    rows: Array | None = None
    """In a view whose actions choose a row: `[lane, row]` -> the state view's action for it."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation

    @classmethod
    @abstractmethod
    def size(cls, settings: Settings) -> int:
        """The numbers in one observation."""

    @abstractmethod
    def observe_one(self, lane: int) -> Any:
        """The observation of one lane."""

    @abstractmethod
    def new_batch(self) -> Any:
        """Room for the observations of all lanes."""

    @abstractmethod
    def write(self, tables: Tables, start: int, stop: int, batch: Any) -> None:
        """Fill a range of lanes of such a batch."""


class ArrayView(View):
    """A view that is one float32 array, written by a kernel."""

    def __init__(self, simulation: Simulation, low: float, high: float) -> None:
        super().__init__(simulation)
        self._shape = self.shape(simulation.settings)
        self.space = spaces.Box(low, high, self._shape, np.float32)
        self._batches = Recycler((simulation.lanes, *self._shape), np.float32)

    @classmethod
    @abstractmethod
    def shape(cls, settings: Settings) -> tuple[int, ...]: ...

    @classmethod
    def size(cls, settings: Settings) -> int:
        return math.prod(cls.shape(settings))

    @abstractmethod
    def fill(self, tables: Tables, start: int, out: Array) -> None:
        """Write `len(out)` lanes, beginning with `start`."""

    def observe_one(self, lane: int) -> Array:
        out = np.empty(self._shape, np.float32)
        self.fill(self.simulation.tables, lane, out[None])
        return out

    def new_batch(self) -> Array:
        return self._batches.take()

    def write(self, tables: Tables, start: int, stop: int, batch: Array) -> None:
        self.fill(tables, start, batch[start:stop])


class ListView(ArrayView):
    """A few legal links, one to a row. Its spaces are the same on every floor."""

    rows: Array

    def __init__(self, simulation: Simulation, bound: float) -> None:
        super().__init__(simulation, -bound, bound)
        self.rows = np.zeros((simulation.lanes, self._shape[0]), np.int64)
