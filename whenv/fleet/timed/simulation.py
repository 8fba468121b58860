"""Episodes on the clock, in one lane or many: the Python side of their compiled rules."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from whenv.core.cells import NONE
from whenv.core.rules import Rules
from whenv.core.simulation import not_an_observation
from whenv.core.types import Array, Observation
from whenv.fleet.robot_simulation import RobotSimulation, with_room
from whenv.fleet.rules.state import State
from whenv.fleet.timed import demand
from whenv.fleet.timed.rules import observed, play
from whenv.fleet.timed.rules.queues import Queues
from whenv.fleet.timed.rules.state import TimedState, with_queues
from whenv.fleet.timed.settings import TimedSettings
from whenv.grid.instances import checked_requests

_NO_PAIRS = np.zeros((0, 2), np.int32)
_BY_REQUEST = ("arrivals", "orders", "day_times")  # Fields of `Queues`.


class TimedInstance(NamedTuple):
    """Its fields are the options of `reset` that play it again."""

    placement: Array  # [box] -> x, y
    requests: Array  # [request] -> box, index of an access point
    arrivals: Array  # [request] -> tick


class TimedEpisode(NamedTuple):
    where: Array  # [box] -> cell
    robots: Array  # [robot] -> the cell where it starts
    # The rest is a `Demand`.
    requests: Array
    arrivals: Array
    orders: Array
    day_times: Array
    day: float

    @property
    def length(self) -> int:
        return len(self.requests)


class TimedSimulation(RobotSimulation[TimedEpisode, TimedInstance]):
    settings: TimedSettings
    state: TimedState
    options = ("placement", "requests", "robots", "arrivals")
    unknown_instance = TimedInstance(_NO_PAIRS, _NO_PAIRS, np.zeros(0, np.int64))

    @property
    def fleet(self) -> State:
        return self.state.fleet

    def _new_state(self, lanes: int) -> TimedState:
        return with_queues(self._new_fleet(lanes))

    def _lane_bytes(self, requests: int) -> int:
        return super()._lane_bytes(requests) + 28 * requests + 16 * self.settings.most_open

    @property
    def rules(self) -> Rules:
        return play.TIMED_RULES

    @cached_property
    def arrays(self) -> Observation:
        queues = self.state.queues
        own = {
            "opened": queues.opened,
            "queue": queues.lengths,
            "quiet": queues.counts["quiet"][:, None],
            "rate": queues.rates,
            "time_of_day": queues.time_of_day,
            "waited": queues.waited,
        }
        return dict(sorted((self._fleet_arrays() | own).items()))

    def _draw(self, rng: Generator, options: Mapping[str, Any]) -> TimedEpisode:
        settings = self.settings
        robots = self._draw_robots(rng, options.get("robots"))
        where = self._draw_placement(rng, options.get("placement"))
        if (given := options.get("requests")) is None:
            drawn = demand.draw_demand(settings, rng, self.par)
        else:
            drawn = demand.given_demand(settings, rng, self.par, self._given_requests(given))
        if options.get("arrivals") is not None:
            drawn = demand.arriving_at(drawn, options["arrivals"], keep_orders=given is None)
        self._check_memory(len(drawn.requests))
        requests = demand.assign_orders(drawn, len(self.floor.access), settings.pick)
        requests = checked_requests(self.floor, settings.boxes, requests)
        return TimedEpisode(where, robots, *drawn._replace(requests=requests))

    def _write(self, lane: int, episode: TimedEpisode) -> TimedInstance:
        placement = self._write_floor(lane, episode.where, episode.robots)
        instance = TimedInstance(placement, episode.requests, episode.arrivals)
        self.write_requests(lane, instance)
        queues = self.state.queues
        queues.orders[lane, : episode.length] = episode.orders
        queues.day_times[lane, : episode.length] = episode.day_times
        queues.day[lane] = episode.day
        return instance

    def write_requests(self, lane: int, instance: TimedInstance) -> None:
        count, queues = len(instance.requests), self.state.queues
        queues = queues._replace(**{n: with_room(getattr(queues, n), count) for n in _BY_REQUEST})
        queues.arrivals[lane, :count] = instance.arrivals
        fleet = self._with_requests(lane, instance.requests)
        self.state = self.state._replace(fleet=fleet, queues=queues)

    def _read(self, observation: Observation) -> None:
        super()._read(observation)
        if not observed.derive_counts(self.fleet, self.state.queues):
            raise not_an_observation("its open requests do not fit its queues")

    def replay(self, lane: int) -> Iterator[State]:
        return (fleet for fleet, _ in self.replay_with_queues(lane))

    def replay_with_queues(self, lane: int) -> Iterator[tuple[State, Queues]]:
        """As `replay`. If the clock jumped, it did so after the last of these ticks."""
        fleet, queues = self.before_last_step(lane)
        for _ in range(self.state.progress["last_ticks"][lane]):
            play.drive_one_tick(self.tables, fleet, queues, self.terms.span)
            yield fleet, queues

    def before_last_step(self, lane: int) -> tuple[State, Queues]:
        """A private lane, where the ticks of that lane's last step began."""
        fleet, queues, _, _, _ = with_queues(self._before_last_step(lane))
        fixed = {n: getattr(self.state.queues, n)[lane : lane + 1] for n in (*_BY_REQUEST, "day")}
        queues = queues._replace(**fixed)
        for name, array in self.state.before._asdict().items():
            getattr(queues, name)[0] = array[lane]
        return fleet, queues

    def waits(self, lane: int) -> Array:
        waits: Array = self.fleet.waits[lane, : len(self.instance(lane).requests)].copy()
        return waits

    def orders(self, lane: int) -> Array:
        """`[request]` -> the number of its order."""
        orders: Array = self.state.queues.orders[lane, : len(self.instance(lane).requests)].copy()
        return orders

    def order_waits(self, lane: int) -> Array:
        """`[order]` -> ticks from its first arrival to its last service; NONE until it is done."""
        orders, waits, arrivals = self.orders(lane), self.waits(lane), self.instance(lane).arrivals
        first = np.unique(orders, return_index=True)[1]
        done = np.zeros(len(first), np.int64)
        np.maximum.at(done, orders, arrivals + waits)
        order_waits: Array = done - arrivals[first]
        order_waits[orders[waits == NONE]] = NONE
        return order_waits

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)  # It makes two copies of the array that two fields share.
        self.state = self.state._replace(progress=self.fleet.progress)
