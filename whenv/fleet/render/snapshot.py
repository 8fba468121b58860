"""A copy of what there is to see in one lane of a fleet, between two ticks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.fleet.rules.state import LIFTING, LOWERING, PICKING, TURNING, WAIT, State
from whenv.grid.instances import Instance


class Robots(NamedTuple):
    """One array a field, indexed by robot. Tasks are fractions, so they can be drawn halfway."""

    place: Array  # x + y * 1j
    axis: Array  # from 0, horizontal, to 1, vertical
    box: Array  # the one that it carries or is lifting, or NONE
    lift: Array  # from 0, with the box on the ground, to 1
    pick: Array  # how much of a request it has served
    bound_for: Array  # the cell of the access point that it brings a wanted box to, or NONE
    blocked: Array  # 1 if it was blocked in the last tick, or else 0


@dataclass(frozen=True, eq=False)
class FleetSnapshot:
    """One lane between two ticks. It is a copy, so the state can move on while it is drawn."""

    episode: Instance
    robots: Robots
    serving: Array  # [robot] -> whether the last tick ended its pick
    where: Array  # [box] -> the cell where it rests, or NONE
    recent: Array  # the boxes of the last served requests, latest first
    wanted: Array  # [box] -> whether it has an open request
    blocked: Array  # [cell] -> robot ticks
    open: int  # requests
    served: int
    tick: int
    stalled: bool

    @classmethod
    def of(cls, simulation: RobotSimulation, lane: int = 0) -> Self:
        return cls._of(simulation, simulation.instance(lane), simulation.fleet, lane)

    @classmethod
    def _of(cls, simulation: RobotSimulation, episode: Instance, state: State, lane: int) -> Self:
        oldest, window = int(state.progress["oldest"][lane]), state.shown[lane, :, 0]
        recent = _recent(episode.requests[:, 0], oldest, window, simulation.settings.boxes)
        return cls.of_state(simulation, episode, state, lane, recent)

    @classmethod
    def of_state(
        cls, simulation: RobotSimulation, episode: Instance, state: State, lane: int, recent: Array
    ) -> Self:
        """A lane of `state`, which may be a replay of the simulation's."""
        progress, window = state.progress[lane], state.shown[lane, :, 0]
        return cls(
            episode=episode,
            robots=_robots(simulation, state, lane),
            serving=state.plans["served"][lane] > 0,
            where=state.where[lane].copy(),
            recent=recent,
            wanted=state.wanted[lane] != NONE,
            blocked=state.blocked[lane].copy(),
            open=int(np.count_nonzero(window != NONE)),
            served=int(progress["served"]),
            tick=int(progress["tick"]),
            stalled=bool(progress["idle"] >= simulation.terms.patience),
        )

    def ticks_until(self, now: Self, simulation: RobotSimulation, lane: int) -> Iterator[Self]:
        """The end of each tick of the lane's last step, which led from this snapshot to `now`."""
        last = self
        if now.tick > self.tick + 1:
            for state in simulation.replay(lane):
                tick = self._of(simulation, now.episode, state, 0)
                tick = replace(tick, blocked=self.blocked + tick.blocked)
                yield (last := tick.with_blocked(last, simulation.floor.width))
        elif now.tick > self.tick:
            yield now.with_blocked(last, simulation.floor.width)

    def with_blocked(self, before: Self, width: int) -> Self:
        """Mark the robots that were blocked since `before`. Only the counts by cell show that."""
        place = self.robots.place
        cells = (place.imag * width + place.real).astype(np.intp)
        blocked = self.blocked[cells] > before.blocked[cells]
        return replace(self, robots=self.robots._replace(blocked=blocked.astype(float)))

    @cached_property
    def age(self) -> Array:
        """`[box]` -> served requests since its own last one; infinite if that is long ago."""
        age = np.full(len(self.where), np.inf)
        seen, first = np.unique(self.recent, return_index=True)
        age[seen] = first
        return age

    @property
    def total(self) -> int:
        return len(self.episode.requests)

    @property
    def ended(self) -> bool:
        return self.stalled or self.served == self.total

    @property
    def cost_per_request(self) -> float | None:
        return self.tick / self.served if self.served else None


def _robots(simulation: RobotSimulation, state: State, lane: int) -> Robots:
    settings, access, robots = simulation.settings, simulation.tables.access, state.robots[lane]
    task, busy, axis, cell = (robots[name] for name in ("task", "busy", "axis", "cell"))
    loaded, oldest = robots["box"] != NONE, state.wanted[lane, robots["box"]]
    lifting, lowering, picking = task == LIFTING, task == LOWERING, task == PICKING
    wanted_at = np.where(loaded & (oldest != NONE), access[state.shown[lane, oldest, 1]], NONE)
    to_store = (robots["goal"] != NONE) & ~np.isin(robots["goal"], access)
    tried_to_move = (state.plans["move"][lane] != WAIT) & (robots["still"] > 0)
    return Robots(
        place=robots["x"] + robots["y"] * 1j,
        axis=axis + (task == TURNING) * (1 - 2 * axis) * busy / max(1, settings.turn),
        box=np.where(lifting, state.grid[lane, cell], robots["box"]),
        lift=np.select(
            [lifting, lowering], [1 - busy / settings.lift, busy / settings.lift], loaded
        ),
        pick=picking * (1 - busy / settings.pick),
        bound_for=np.select([picking, to_store | lowering], [cell, NONE], wanted_at),
        blocked=tried_to_move.astype(float),
    )


def _recent(requested: Array, oldest: int, window: Array, boxes: int) -> Array:
    """The boxes of about the last `2 * boxes` served requests: older boxes all look the same."""
    in_window = requested[oldest : oldest + len(window)]
    before = requested[max(0, oldest - 2 * boxes) : oldest]
    return np.concatenate([before, in_window[window[: len(in_window)] == NONE]])[::-1]
