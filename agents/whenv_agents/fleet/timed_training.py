"""How agents are trained for the fleet on a clock."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from typing import Any

import numpy as np
from numpy.random import Generator

from whenv.core.limits import MAX_ACCESS_POINTS
from whenv.core.types import Array
from whenv.fleet.timed.simulation import TimedSimulation
from whenv.fleet.timed.views.shortlist import FEATURES
from whenv.workloads import Mix
from whenv_agents.fleet.training import FleetTraining
from whenv_agents.grid.demand import Shop
from whenv_agents.kinds import Method
from whenv_agents.lists.methods import Recipe, evolution_method, ppo_method


def _tail(simulation: TimedSimulation) -> float:
    """The root of the waits' 95th percentile, so that starving a few requests does not pay."""
    return float(max(1.0, np.quantile(simulation.waits(0), 0.95)) ** 0.5)


# As without a clock, the shaped reward's potential holds most of the later effects of a choice.
_RECIPE = Recipe(
    "TimedFleet",
    len(FEATURES),
    widths=(32, 16),
    gamma=0.3,
    gae_lambda=0.3,
    entropy=0.03,
    penalty=_tail,
)


@dataclass(frozen=True)
class Bursts:
    """Orders of many lines that arrive at once, from a shop with random parameters."""

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        requests = self.in_orders(rng, boxes, access_points, count)
        return requests[:, :2]

    def in_orders(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        shop = Shop(
            exponent=rng.uniform(0.2, 1.0),
            lines=np.exp(rng.uniform(np.log(2), np.log(20))),
            fashion=rng.uniform(0, 1),
            season=rng.uniform(1, 20),
            shelf=rng.uniform(0, 0.5),
            listed=False,
        )
        # Among so many access points, two orders in a row hardly ever draw the same.
        wanted, points = shop(rng, boxes, MAX_ACCESS_POINTS, count).T
        orders = np.cumsum(np.diff(points, prepend=points[0]) != 0)
        return np.column_stack([wanted, points % access_points, orders])


_LINES, _BURSTS = Mix(("uniform", "zipf", "drift", "phases")), Bursts()
_SCENARIOS = (
    *(("zipf", 0.5, 8, (25, 20)), ("zipf", 1.0, 8, (25, 20)), (_LINES, 0.7, 2, (13, 14))),
    *(("baskets", 0.5, 8, (25, 20)), ("baskets", 1.0, 8, (25, 20)), (_LINES, 0.5, 32, (25, 20))),
    *((_BURSTS, 0.1, 8, (25, 20)), (_BURSTS, 0.3, 8, (25, 20)), (_BURSTS, 0.7, 8, (25, 20))),
    *((_BURSTS, 0.3, 3, (19, 14)), (_BURSTS, 0.4, 20, (40, 32)), (_LINES, 0.8, 12, (55, 50))),
)
"""The workload, its load, the robots, and the size of their floor."""


class TimedTraining(FleetTraining):
    env = "TimedFleet"
    methods: Sequence[Method] = (ppo_method(_RECIPE, 5), evolution_method(_RECIPE, 8))
    shipped = resources.files(__package__) / "shipped-timed"

    def varied(self, env_id: str, arguments: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
        for workload, load, robots, size in _SCENARIOS:
            # A log's time of day says nothing of the sine, so an agent must not rely on it.
            swing = 0 if workload is _BURSTS else 0.8
            yield {
                "workload": workload,
                "load": load,
                "swing": swing,
                "robots": robots,
                "size": size,
            }

    def requests(self, settings: Any) -> int:
        return 2000

    def cut(self, instance: Any, length: int) -> dict[str, Any]:
        return {"requests": instance.requests[:length], "arrivals": instance.arrivals[:length]}


TRAINING = TimedTraining()
