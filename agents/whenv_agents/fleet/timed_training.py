"""How agents are trained for the fleet on a clock."""

from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import Any

from whenv.fleet.timed.views.shortlist import FEATURES
from whenv.workloads import Baskets, Mix
from whenv_agents.fleet.training import FleetTraining
from whenv_agents.kinds import Method
from whenv_agents.lists.methods import Recipe, evolution_method, ppo_method

# As without a clock, the shaped reward's potential holds most of the later effects of a choice.
_RECIPE = Recipe(
    "TimedFleet", len(FEATURES), widths=(32, 16), gamma=0.3, gae_lambda=0.3, entropy=0.03
)
_LINES = Mix(("zipf", "drift", "phases"))
_ORDERS = Mix((Baskets(), Baskets(family=108, take=0.15)))  # Real orders have dozens of lines.
_SCENARIOS = (
    *((_LINES, 0.5, 8, (25, 20)), (_LINES, 1.0, 8, (25, 20)), (_LINES, 0.7, 2, (13, 14))),
    *((_ORDERS, 0.1, 8, (25, 20)), (_ORDERS, 0.7, 8, (25, 20)), (_ORDERS, 0.4, 4, (25, 20))),
    *((_LINES, 0.8, 16, (40, 32)), (_ORDERS, 0.2, 24, (40, 32))),
)
"""The workload, its load, the robots, and the size of their floor."""


class TimedTraining(FleetTraining):
    env = "TimedFleet"
    methods: Sequence[Method] = (ppo_method(_RECIPE, 5), evolution_method(_RECIPE, 8))
    shipped = resources.files(__package__) / "shipped-timed"

    def varied(self, env_id: str, arguments: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
        for workload, load, robots, size in _SCENARIOS:
            yield {"workload": workload, "load": load, "robots": robots, "size": size}

    def cut(self, instance: Any, length: int) -> dict[str, Any]:
        return {"requests": instance.requests[:length], "arrivals": instance.arrivals[:length]}


TRAINING = TimedTraining()
