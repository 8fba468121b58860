"""Rules that need no forecast: `random`, `nearest`, `pure` and `levelling`."""

from typing import Any, ClassVar

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.stacks.policies import CompiledStacker
from whenv.stacks.rules.boxes import (
    distance_to,
    easiest_take,
    front,
    height,
    in_hand,
    nearest,
    origin,
)
from whenv.stacks.rules.choosing import Choice
from whenv.stacks.rules.state import TAKE, State, Tables

RANDOM, NEAREST, PURE, LEVELLING = range(4)


@inner
def _choose(tables: Tables, memory: tuple[int, int], state: State, lane: int) -> int:
    rule, seed = memory
    if rule == NEAREST:
        return nearest(tables, state, lane)
    if state.progress[lane].choice == TAKE:
        return easiest_take(tables, state, lane)
    lot, start = in_hand(state, lane), origin(tables, state, lane)
    draw = _draw(seed, state, lane)
    best, least = NONE, (2**31, 0)
    for stack in range(len(tables.capacity)):
        if state.mask[lane, stack]:
            if rule == RANDOM:
                rank = _scramble(draw, stack)
            elif rule == PURE:
                rank = (
                    0 if front(state, lane, stack) == lot else 2 if state.boxes[lane, stack] else 1
                )
            else:
                rank = height(tables, state, lane, stack)
            key = (int(rank), distance_to(tables, state, lane, start, stack))
            if key < least:
                best, least = stack, key
    return best


@inlined
def _draw(seed: int, state: State, lane: int) -> int:
    """A number that differs from step to step, though the policy keeps nothing between them."""
    progress = state.progress[lane]
    left_to_dig = 0 if progress.source == NONE else state.boxes[lane, progress.source]
    return _scramble(_scramble(seed, progress.served), left_to_dig)


@inlined
def _scramble(seed: int, number: int) -> int:
    """31 bits that look random."""
    mixed = int(seed) ^ (int(number) * 0x2C1B3C6D & 0x7FFFFFFF)
    for _ in range(3):
        mixed = ((mixed ^ (mixed >> 15)) * 0x297A2D39 + 1) & 0x7FFFFFFF
    return mixed


class _Simple(CompiledStacker):
    _choice = Choice(_choose)
    _rule: ClassVar[int]
    _seed = 0

    def _memory(self) -> tuple[int, int]:
        return self._rule, self._seed


class Random(_Simple):
    """Puts a box on any stack with room."""

    _rule = RANDOM

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self.set_random_seed(None)

    def set_random_seed(self, seed: int | None) -> None:
        self._seed = int(np.random.default_rng(seed).integers(2**31))


class Nearest(_Simple):
    """Puts a box on the nearest stack with room."""

    _rule = NEAREST


class Pure(_Simple):
    """The nearest stack with the same lot in front, else the nearest empty, else the nearest."""

    _rule = PURE


class Levelling(_Simple):
    """Puts a box on the stack with the fewest places used, and among those on the nearest."""

    _rule = LEVELLING
