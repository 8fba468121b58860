"""`clairvoyant`: an offline policy, which knows when and where each box is wanted next."""

import dataclasses
import json
from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from whenv.chains.policies.compiled import CompiledPlanner, Search
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.core.errors import whole_number
from whenv.core.jit import inlined, kernel
from whenv.core.types import Array
from whenv.grid.instances import Instance, checked_requests, next_requests
from whenv_baselines.chains.ranks import UNRANKED, Ranks, new_ranks, price_by_keys
from whenv_baselines.chains.valued.docks import Docks, forget_docks, note_request
from whenv_baselines.chains.valued.search import Valuation, lightest_chain, new_valuation
from whenv_baselines.chains.valued.trials import Trial
from whenv_baselines.chains.valued.values import (
    HOME_X,
    HOME_Y,
    LATER,
    LOYALTY,
    PARAMETERS,
    SOON,
    SOONER,
    STEADY,
    kind_of,
)

TUNED = resources.files(__package__) / "clairvoyant.json"
"""`[demand, kind, parameter]`, for any demand and for cycles: see `tune_clairvoyant.py`."""
_SLACK = 4.0
# A trial compares costs after every so many requests, and stops once the first set of parameters
# costs less than this share of the last.
_STRETCH, _CLEAR_LEAD = 128, 0.96


class Foresight(NamedTuple):
    valuation: Valuation
    ranks: Ranks
    first: Array  # [lane, box] -> when it is first wanted
    future: Array  # [lane, time] -> when that request's box is wanted again, and its access point
    lengths: Array  # [lane] -> its requests


@inlined
def _read_future(tables: Tables, memory: Foresight, state: State, lane: int) -> None:
    if lane >= len(memory.first):
        return
    where, age, future = state.where[lane], state.age[lane], memory.future[lane]
    signals, now = memory.valuation.signals[lane], state.progress[lane].served
    boxes, length = len(where), memory.lengths[lane]
    for box in range(boxes):
        last = now if box == state.shown[lane, 0, 0] else now - 1 - age[where[box]]
        wanted = future[last, 0] if 0 <= last < length else memory.first[lane, box]
        memory.ranks.keys[0, box] = wanted * boxes + box
        again, wait = np.float32(wanted < length), np.float32(max(0, wanted - now))
        home = tables.access[future[min(wanted, length - 1), 1]]
        signals[SOONER, box] = again / (3 + wait)
        signals[LATER, box] = again * boxes / (boxes + 8 * wait)
        signals[STEADY, box], signals[LOYALTY, box] = (again - 1) / 4, again
        signals[HOME_X, box], signals[HOME_Y, box] = tables.xy[0, home], tables.xy[1, home]
    price_by_keys(memory.ranks, lane, signals[SOON])
    for box in range(boxes):
        signals[LATER, box] -= signals[SOON, box]


@inlined
def _find(tables: Tables, memory: Foresight, state: State, lane: int, links: Array) -> int:
    return lightest_chain(tables, memory.valuation, state, lane, links)


@kernel
def _study(docks: Docks, lane: int, requests: Array) -> None:
    forget_docks(docks, lane)
    for time in range(len(requests)):
        note_request(docks, lane, requests[time, 0], requests[time, 1])


class Clairvoyant(CompiledPlanner):
    """Values a box by the true time until its next request, and by where that request is."""

    _search = Search(_find, notice=_read_future)

    def __init__(self, env: Any, parameters: Array | None = None) -> None:
        """`parameters[lane]` replaces the tuned ones, for lanes that all play one episode."""
        super().__init__(env)
        self._parameters = parameters
        self._known: dict[int, Instance] = {}
        self._known_to: Foresight | None = None

    def foresee(self, instance: Instance, served: int) -> None:
        reader, memory = self._for_plan
        if instance is not self._known.get(0):
            checked_requests(self._settings.floor, self._settings.boxes, instance.requests)
        self._served = whole_number("served", served, 0, len(instance.requests))
        self._for_plan = reader, self._foresee(memory, [instance])

    def _new_memory(self, settings: ChainSettings, lanes: int) -> Foresight:
        parameters = np.zeros((lanes, PARAMETERS)) if self._parameters is None else self._parameters
        return Foresight(
            new_valuation(settings, parameters, lanes, _SLACK),
            new_ranks(UNRANKED, (0, 1), settings.boxes, lanes),
            first=np.ones((lanes, settings.boxes), np.int64),
            future=np.tile(np.array([1, 0]), (lanes, 1, 1)),
            lengths=np.ones(lanes, np.int64),
        )

    def _foresee(self, memory: Any, instances: Sequence[Instance]) -> Foresight:
        seen: Foresight = memory
        if seen is not self._known_to:
            self._known = {}
        for lane, instance in enumerate(instances):
            if self._known.get(lane) is not instance and len(instance.requests):
                self._known[lane], requests = instance, np.array(instance.requests, np.int64)
                seen.first[lane], after = next_requests(requests[:, 0], self._settings.boxes)
                if (missing := len(after) - seen.future.shape[1]) > 0:
                    seen = seen._replace(future=np.pad(seen.future, ((0, 0), (0, missing), (0, 0))))
                seen.future[lane, : len(after)] = np.column_stack([after, requests[:, 1]])
                seen.lengths[lane] = len(after)
                _study(seen.valuation.docks, lane, requests)
                if self._parameters is None:
                    seen.valuation.parameters[lane] = self._best_parameters(instance)
        self._known_to = seen
        return seen

    def _best_parameters(self, instance: Instance) -> Array:
        """Try the episode with each tuned set, and with all zeros, which is best on a cycle.

        Once the set for any demand is clearly ahead of the zeros, it is taken without playing on.
        """
        tuned = _tuned()[:, kind_of(self._settings.floor)]
        sets: Array = np.vstack([tuned, np.zeros(PARAMETERS)])
        chains = dataclasses.replace(self._settings, single_moves=False, requests=1, reward="cost")
        simulation = ChainSimulation(chains, len(sets))
        episode = simulation.draw(np.random.default_rng(0), instance._asdict())
        trial = Trial(simulation, episode, Clairvoyant, sets)
        while True:
            spent = trial.play(_STRETCH)
            if not trial.left or spent[0] < _CLEAR_LEAD * spent[-1]:
                best: Array = sets[0 if trial.left else spent.argmin()]
                return best


@cache
def _tuned() -> Array:
    return np.array(json.loads(TUNED.read_bytes()))
