"""A copy of what there is to see in one lane on the clock, between two ticks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from whenv.core.types import Array
from whenv.fleet.render.snapshot import FleetSnapshot
from whenv.fleet.rules.state import State
from whenv.fleet.timed.demand import SECONDS_A_DAY
from whenv.fleet.timed.render.clock import Clock, TickClock, WallClock
from whenv.fleet.timed.rules.queues import Queues
from whenv.fleet.timed.simulation import TimedSimulation
from whenv.grid.instances import Instance


class Services(NamedTuple):
    """The served requests, in the order in which they were served."""

    ticks: Array
    boxes: Array


@dataclass(frozen=True, eq=False)
class TimedSnapshot:
    fleet: FleetSnapshot
    clock: Clock
    arrivals: Array  # the ticks of the requests that have arrived
    services: Services
    queues: Array  # [access point] -> waiting requests, open or not
    waited: int  # the ticks that all requests have waited so far
    longest_wait: int  # among the requests that still wait
    skipped: tuple[int, int] | None = None  # the ticks around the last lull that a film left out

    @classmethod
    def of(cls, simulation: TimedSimulation, lane: int = 0) -> Self:
        episode, queues = simulation.instance(lane), simulation.state.queues
        waits = simulation.fleet.waits[lane, : queues.counts["arrived"][lane]]
        served = np.flatnonzero(waits >= 0)
        ticks = episode.arrivals[served] + waits[served]
        order = ticks.argsort(kind="stable")
        services = Services(ticks[order], episode.requests[served[order], 0])
        plain = Instance(episode.placement, episode.requests)
        return cls._of(simulation, plain, services, simulation.fleet, queues, lane)

    @classmethod
    def _of(
        cls,
        simulation: TimedSimulation,
        episode: Instance,
        services: Services,
        state: State,
        queues: Queues,
        lane: int,
    ) -> Self:
        """`services` may go on past the tick of `state`, which then keeps only its own."""
        counts, served = queues.counts[lane], state.progress["served"][lane]
        services = Services(services.ticks[:served], services.boxes[:served])
        recent = services.boxes[::-1][: 2 * simulation.settings.boxes]
        return cls(
            fleet=FleetSnapshot.of_state(simulation, episode, state, lane, recent),
            clock=_clock(simulation, queues, lane),
            arrivals=queues.arrivals[lane, : counts["arrived"]].copy(),
            services=services,
            queues=queues.lengths[lane].copy(),
            waited=int(counts["cost"]),
            longest_wait=max(0, int(queues.waited[lane, 0])),
        )

    @classmethod
    def in_last_step(
        cls, simulation: TimedSimulation, lane: int, ticks: Iterable[int], blocked: Array
    ) -> Iterator[Self]:
        """The lane at some rising ticks of its last step. `blocked` is from before that step."""
        end, replay = cls.of(simulation, lane), simulation.replay_with_queues(lane)
        replayed = None
        for tick in ticks:
            if tick == end.tick:
                yield end
                continue
            for replayed in replay:  # It runs out before `tick` only if the clock jumped.
                if replayed[0].progress["tick"][0] == tick:
                    break
            state, queues = replayed or simulation.before_last_step(lane)
            now = cls._of(simulation, end.fleet.episode, end.services, state, queues, 0)
            fleet = replace(now.fleet, tick=tick, blocked=blocked + now.fleet.blocked)
            yield replace(now, fleet=fleet)

    def with_blocked(self, before: Self, width: int) -> Self:
        return replace(self, fleet=self.fleet.with_blocked(before.fleet, width))

    @property
    def start(self) -> float:
        """The first tick of the chart of the backlog."""
        return max(0, self.tick - self.clock.span(self.tick))

    def backlog(self, columns: int) -> Array:
        """The most requests that waited in each of the chart's columns, up to the present one."""
        start, width = self.start, self.clock.span(self.tick) / columns
        shown = min(int((self.tick - start) / width) + 1, columns)
        most = self._waiting_at(start + width * np.arange(shown))
        # Within a column the backlog peaks at an arrival.
        arrivals = self.arrivals[self.arrivals.searchsorted(start) :]
        column = np.minimum((arrivals - start) // width, shown - 1).astype(np.intp)
        np.maximum.at(most, column, self._waiting_at(arrivals))
        return most

    def _waiting_at(self, ticks: Array) -> Array:
        arrived = self.arrivals.searchsorted(ticks, side="right")
        waiting: Array = arrived - self.services.ticks.searchsorted(ticks, side="right")
        return waiting

    @cached_property
    def peak(self) -> int:
        """The largest backlog in the chart."""
        return int(self.backlog(1)[0])

    @property
    def tick(self) -> int:
        return self.fleet.tick

    @property
    def waiting(self) -> int:
        return len(self.arrivals) - self.served

    @property
    def served(self) -> int:
        return self.fleet.served

    @property
    def total(self) -> int:
        return self.fleet.total

    @property
    def stalled(self) -> bool:
        return self.fleet.stalled

    @property
    def ended(self) -> bool:
        return self.fleet.ended

    @property
    def cost_per_request(self) -> float | None:
        """The mean wait of all that have arrived. One that still waits counts its wait so far."""
        return self.waited / len(self.arrivals) if len(self.arrivals) else None


def _clock(simulation: TimedSimulation, queues: Queues, lane: int) -> Clock:
    settings = simulation.settings
    if not settings.plays_a_log:
        return TickClock(float(queues.day[lane]))

    def origin(request: int) -> float:
        """The time of day at tick 0, in seconds, counted back from a request's own."""
        seconds = queues.day_times[lane, request] * SECONDS_A_DAY
        return float(seconds - queues.arrivals[lane, request] * settings.tick_seconds)

    # Counting from the last arrival follows the log through a change of summer time.
    first = round(origin(0)) % SECONDS_A_DAY
    last = origin(max(0, queues.counts["arrived"][lane] - 1))
    days = round((first - last) / SECONDS_A_DAY)
    return WallClock(settings.tick_seconds, round(last + days * SECONDS_A_DAY, 3))
