"""Examples for the forecaster: a box's signs at some moment, and how soon it was then wanted.

Neither depends on where the boxes stand, so the requests are served by plain exchanges.
"""

import dataclasses
import math

import numpy as np
from numpy.random import Generator

from whenv.floors.floor import Floor
from whenv.instances import next_requests
from whenv.jit import kernel
from whenv.rules import play
from whenv.rules.state import State
from whenv.rules.tables import Tables
from whenv.simulation.simulation import Simulation
from whenv.types import Array
from whenv_agents.forecast import soonness
from whenv_agents.memory import SIGNS, Memory, describe, new_memory, remember
from whenv_agents.training.courses import Course


class Lessons:
    """Draws episodes with the demand and the boxes of a course."""

    def __init__(self, course: Course) -> None:
        side = math.isqrt(course.settings.boxes) + 1
        floor = Floor("attic", "swap", (side, side))
        self._course = course
        self._simulation = Simulation(dataclasses.replace(course.settings, floor=floor))

    def draw(self, rng: Generator, count: int) -> tuple[Array, Array]:
        """`[example, sign]` and `[example, horizon]`, all from one episode."""
        simulation, boxes = self._simulation, self._simulation.settings.boxes
        simulation.start(0, simulation.draw(rng))
        wanted = simulation.instance(0).requests[:, 0]
        times = np.sort(rng.integers(self._course.played(len(wanted)), size=count))
        # Chains mostly move boxes that were wanted not long ago, so half the examples are those.
        lately = wanted[np.maximum(0, times - rng.geometric(1 / (1 + boxes / 4), count))]
        chosen = np.where(rng.random(count) < 0.5, lately, rng.integers(boxes, size=count))
        signs, waits = np.empty((SIGNS, count), np.float32), np.empty(count)
        lane = simulation.tables, simulation.state, simulation.terms, new_memory(boxes)
        _record(*lane, *next_requests(wanted, boxes), times, chosen, signs, waits)
        return signs.T, soonness(waits, boxes).T


@kernel
def _record(
    floor: Tables,
    state: State,
    terms: play.Terms,
    memory: Memory,
    upcoming: Array,
    after: Array,
    times: Array,
    chosen: Array,
    signs: Array,
    waits: Array,
) -> None:
    age, heat, where, now = state.age[0], state.heat[0], state.where[0], -1
    for example, box in enumerate(chosen):
        while now < times[example]:
            if now >= 0:
                play.step(floor, state, terms, np.int64(0), len(floor.ground))
            now += 1
            wanted = np.int64(state.shown[0, 0, 0])
            remember(memory, age, heat, wanted, np.int64(where[wanted]))
            upcoming[wanted] = after[now]
        describe(memory, age, heat, box, np.int64(where[box]), signs, example)
        waits[example] = upcoming[box] - now if upcoming[box] < len(after) else np.inf
