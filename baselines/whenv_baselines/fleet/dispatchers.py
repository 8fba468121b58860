"""Which box a robot fetches and where it goes back: `random` to `clairvoyant`."""

from typing import Any, ClassVar

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.core.types import Array
from whenv.fleet.policies.dispatching import Choice, CompiledDispatcher, Uses
from whenv.fleet.rules.dispatch import (
    count_queues,
    free_slots,
    has_room,
    is_open,
    nearest_goal,
    waiting_box,
)
from whenv.fleet.rules.state import State, Tables, scramble, travel

_RANDOM, _HOME, _NEAREST, _FREQUENCY, _CLAIRVOYANT = range(5)

_PATIENCE = 0.5  # The ticks of travel that one place in the window is worth.
_COLDEST, _HOTTEST = -1.5, 0.5  # The price of a tick of a slot's fetch time, for these boxes.
_HORIZON = 8  # In requests per box. A box that is wanted later counts as never wanted.


@inner
def choose(tables: Tables, memory: tuple[int, int, Array], state: State, lane: int) -> int:
    kind, seed, scratch = memory
    robot = state.robots[lane, state.progress[lane].deciding]
    if kind >= _FREQUENCY:
        if robot.box == NONE:
            return _near_and_old(tables, state, lane, robot.cell)
        foresees = kind == _CLAIRVOYANT
        hot = _soon(state, lane, robot.box) if foresees else _often(state, lane, robot.box)
        price = _COLDEST + (_HOTTEST - _COLDEST) * hot
        return _cheapest_slot(tables, state, lane, robot.cell, price, scratch)
    if kind == _RANDOM and robot.box != NONE:
        draw = scramble(seed, state.progress[lane].tick, robot.box)
        return int(scratch[0, draw % free_slots(tables, state, lane, scratch[0])])
    if kind == _HOME and robot.origin != NONE and is_open(state, lane, True, robot.origin):
        return int(robot.origin)
    return nearest_goal(tables, state, lane)


@inlined
def _near_and_old(tables: Tables, state: State, lane: int, here: int) -> int:
    count_queues(tables, state, lane)
    best, least = len(tables.ground), np.inf
    for place in range(state.shown.shape[1]):
        if _PATIENCE * place >= least:  # No later box can win.
            break
        cell = waiting_box(state, lane, place)
        if cell != NONE and has_room(state, lane, place):
            cost = travel(tables, 0, cell, here) + _PATIENCE * place
            if cost < least:
                best, least = cell, cost
    return best


@inlined
def _often(state: State, lane: int, box: int) -> float:
    """How hot a box is, from 0 to 1, by its rank in slow heat."""
    heat, colder = state.heat[lane, -1], 0
    for other in range(len(heat)):
        colder += heat[other] < heat[box]
    return (colder / len(heat)) ** 2


@inlined
def _soon(state: State, lane: int, box: int) -> float:
    """How hot a box is, from 0 to 1, by how soon after the window it is next requested."""
    progress, boxes = state.progress[lane], state.where.shape[1]
    first = min(progress.oldest, progress.drawn) + state.shown.shape[1]
    for time in range(first, min(progress.drawn, first + _HORIZON * boxes)):
        if state.requests[lane, time, 0] == box:
            return float(np.exp((first - time) / boxes))
    return 0.0


@inlined
def _cheapest_slot(
    tables: Tables, state: State, lane: int, here: int, price: float, scratch: Array
) -> int:
    """The free slot with the least travel there and on to a box, plus `price` x its fetch time."""
    slots, onward = scratch[0], scratch[1]  # In half ticks.
    count = free_slots(tables, state, lane, slots)
    onward[:count] = 2**20
    for place in range(state.shown.shape[1]):
        delay = int(2 * _PATIENCE * place)
        if place % 16 == 15 and _all_within(onward[:count], delay):  # No later box can do better.
            break
        cell = waiting_box(state, lane, place)
        for at in range(count if cell != NONE else 0):
            onward[at] = min(onward[at], 2 * travel(tables, 0, cell, slots[at]) + delay)
    best, least = NONE, np.inf
    for at in range(count):
        cost = travel(tables, 1, slots[at], here) + onward[at] / 2 + price * tables.fetch[slots[at]]
        if cost < least:
            best, least = slots[at], cost
    return best


@inlined
def _all_within(values: Array, most: int) -> bool:
    for value in values:  # noqa: SIM110  (Numba compiles no generators here.)
        if value > most:
            return False
    return True


class _Fixed(CompiledDispatcher):
    _choice: ClassVar[Uses] = Choice(choose)
    _kind: ClassVar[int]
    _seed = 0

    def _memory(self) -> tuple[int, int, Array]:
        return self._kind, self._seed, np.empty((2, self._settings.floor.ground.size), np.int32)


class Random(_Fixed):
    """Fetches the oldest open request's box, and puts it back on a random free slot."""

    _kind = _RANDOM

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self.set_random_seed(None)

    def set_random_seed(self, seed: int | None) -> None:
        self._seed = int(np.random.default_rng(seed).integers(2**31))


class Home(_Fixed):
    """Fetches like `Random`, and puts the box back where it was, as most warehouses do."""

    _kind = _HOME


class Nearest(_Fixed):
    """Fetches like `Random`, and uses the nearest free slot, as TA-RWARE's heuristic does."""

    _kind = _NEAREST


class Frequency(_Fixed):
    """Fetches a box that is near and has waited, and keeps the near slots for the hot boxes."""

    _kind = _FREQUENCY


class Clairvoyant(_Fixed):
    """Like `Frequency`, but it judges how hot a box is by its true next request."""

    _kind, offline = _CLAIRVOYANT, True
