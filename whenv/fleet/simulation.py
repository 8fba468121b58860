"""A fleet's episodes without a clock, in one lane or many: the Python side of its rules."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from whenv.core.cells import NONE
from whenv.core.rules import Rules
from whenv.core.types import Array
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.fleet.rules import play
from whenv.fleet.rules.state import State
from whenv.grid.instances import Instance


class FleetEpisode(NamedTuple):
    where: Array  # [box] -> cell
    requests: Array  # all that were drawn
    length: int  # how many of them to serve
    robots: Array  # [robot] -> the cell where it starts


class FleetSimulation(RobotSimulation[FleetEpisode, Instance]):
    state: State
    options = ("placement", "requests", "robots")

    @property
    def fleet(self) -> State:
        return self.state

    def _new_state(self, lanes: int) -> State:
        return self._new_fleet(lanes)

    @cached_property
    def rules(self) -> Rules:
        return play.DRIVING_RULES if self.settings.single_moves else play.DISPATCH_RULES

    def _draw(self, rng: Generator, options: Mapping[str, Any]) -> FleetEpisode:
        robots = self._draw_robots(rng, options.get("robots"))
        return FleetEpisode(*self._draw_boxes_and_requests(rng, options), robots)

    def _write(self, lane: int, episode: FleetEpisode) -> Instance:
        placement = self._write_floor(lane, episode.where, episode.robots)
        instance = Instance(placement, episode.requests[: episode.length])
        self.write_requests(lane, instance)
        return instance

    def write_requests(self, lane: int, instance: Instance) -> None:
        self.state = self._with_requests(lane, instance.requests)

    def replay(self, lane: int) -> Iterator[State]:
        again = self._before_last_step(lane)
        for _ in range(self.state.progress["last_ticks"][lane]):
            play.drive_one_tick(self.tables, again)
            yield again

    def waits(self, lane: int) -> Array:
        """`[request]` -> the ticks from its opening to its service; NONE if it is not served."""
        length, state = len(self.instance(lane).requests), self.state
        waits: Array = state.waits[lane, :length].copy()
        oldest, window = int(state.progress["oldest"][lane]), state.shown[lane, :, 0]
        waits[oldest + np.flatnonzero(window != NONE)] = waits[oldest + len(window) :] = NONE
        return waits
