"""Examples for the forecaster: a box's features at some moment, and how soon it was then wanted.

Neither depends on where the boxes stand, so the requests are served by plain exchanges.
"""

import dataclasses
import math

import numpy as np
from numpy.random import Generator

from whenv.chains.rules.play import CHAIN_RULES, Terms
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.core.jit import kernel
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.grid.instances import next_requests
from whenv_agents.chains.forecasts.features import (
    BOX_FEATURES,
    Memory,
    describe,
    new_memory,
    remember,
)
from whenv_agents.chains.forecasts.horizons import soonness

_TAIL = 8  # Requests per box that are drawn beyond an episode, to measure the waits at its end.
_step = CHAIN_RULES.step


class Dataset:
    """Draws episodes with the demand and the boxes of some settings."""

    def __init__(self, settings: ChainSettings) -> None:
        self.length, side = settings.requests, math.isqrt(settings.boxes) + 1
        floor, longer = Floor("attic", "swap", (side, side)), self.length + _TAIL * settings.boxes
        self._simulation = ChainSimulation(
            dataclasses.replace(settings, floor=floor, requests=longer)
        )

    def draw(self, rng: Generator, count: int) -> tuple[Array, Array]:
        """`[example, feature]` and `[example, horizon]`, all from one episode."""
        simulation, boxes = self._simulation, self._simulation.settings.boxes
        simulation.start(0, simulation.draw(rng))
        wanted = simulation.instance(0).requests[:, 0]
        # Near the end of a log the waits are unknown, so no examples are taken there.
        stop = min(self.length, max(len(wanted) - 2 * boxes, len(wanted) // 2, 1))
        times = np.sort(rng.integers(stop, size=count))
        # Chains mostly move boxes that were wanted not long ago, so half the examples are those.
        lately = wanted[np.maximum(0, times - rng.geometric(1 / (1 + boxes / 4), count))]
        chosen = np.where(rng.random(count) < 0.5, lately, rng.integers(boxes, size=count))
        features, waits = np.empty((BOX_FEATURES, count), np.float32), np.empty(count)
        lane = simulation.tables, simulation.state, simulation.terms, new_memory(boxes)
        _record(*lane, *next_requests(wanted, boxes), times, chosen, features, waits)
        return features.T, soonness(waits, boxes).T


@kernel
def _record(
    tables: Tables,
    state: State,
    terms: Terms,
    memory: Memory,
    upcoming: Array,
    after: Array,
    times: Array,
    chosen: Array,
    features: Array,
    waits: Array,
) -> None:
    age, heat, where, now = state.age[0], state.heat[0], state.where[0], -1
    for example, box in enumerate(chosen):
        while now < times[example]:
            if now >= 0:
                _step(tables, state, terms, 0, len(tables.ground))
            now += 1
            wanted = state.shown[0, 0, 0]
            remember(memory, age, heat, wanted, where[wanted])
            upcoming[wanted] = after[now]
        describe(memory, age, heat, box, where[box], features, example)
        waits[example] = upcoming[box] - now if upcoming[box] < len(after) else np.inf
