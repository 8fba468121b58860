"""How agents for stacks are trained."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import Any

from whenv.stacks.floors.layouts import block_map, yard_map
from whenv.stacks.instances import StackInstance
from whenv.stacks.rules.shortlist import FEATURES
from whenv.stacks.workloads import Recorded, Returns
from whenv_agents.kinds import Method, Training
from whenv_agents.lists.methods import Recipe, evolution_method, ppo_method
from whenv_agents.stacks.demand import VariedFlow

_OPTIONAL = tuple(map(FEATURES.index, ("is due", "size")))
_RECIPE = Recipe("Stacks", len(FEATURES), optional=_OPTIONAL, gamma=0.9, gae_lambda=0.8)
_FLOORS = (
    *((block_map(), levels, "side") for levels in (1, 2, 4)),
    (block_map(10), 2, "side"),
    (block_map(26, blocks=2), 3, "side"),
    (yard_map(6, 1), 5, "top"),
    (yard_map(8, 6), 4, "top"),
    (yard_map(10, 4), 8, "top"),
)


class StackTraining(Training):
    env, baselines = "Stacks", ("nearest", "min-max")
    methods: Sequence[Method] = (ppo_method(_RECIPE, 6), evolution_method(_RECIPE, 9))
    shipped = resources.files(__package__) / "shipped"

    def varied(self, env_id: str, arguments: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
        for text, levels, reach in _FLOORS:
            yield {"workload": VariedFlow(), "floor": text, "levels": levels, "reach": reach}

    def part_of(self, workload: Any, start: float, stop: float) -> Any:
        if isinstance(workload, Returns):
            demand = super().part_of(workload.demand, start, stop)
            return dataclasses.replace(workload, demand=demand)
        if not isinstance(workload, Recorded):
            return workload
        low, high = workload.part
        part = low + start * (high - low), low + stop * (high - low)
        return dataclasses.replace(workload, part=part, from_start=False)

    def cut(self, instance: StackInstance, length: int) -> dict[str, Any]:
        return instance._replace(requests=instance.requests[:length])._asdict()


TRAINING = StackTraining()
