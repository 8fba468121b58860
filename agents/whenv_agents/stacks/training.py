"""How agents for stacks are trained."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import Any, Literal

from whenv import StackFloor
from whenv.stacks.floors.layouts import block_map, yard_map
from whenv.stacks.instances import StackInstance
from whenv.stacks.rules.shortlist import FEATURES
from whenv.stacks.workloads import Recorded, Returns
from whenv.stacks.workloads.drawing import StackWorkload
from whenv_agents.kinds import Method, Training
from whenv_agents.lists.methods import Recipe, evolution_method, ppo_method
from whenv_agents.stacks.demand import VariedFlow, batches, cross_dock

_OPTIONAL = tuple(map(FEATURES.index, ("is due", "size")))
_RECIPE = Recipe(
    "Stacks",
    len(FEATURES),
    optional=_OPTIONAL,
    widths=(32, 16),
    gamma=0.7,
    gae_lambda=0.4,
    sigma=0.75,
    rate=0.15,
)
_TURNS = 4  # Requests for each place. In a shorter episode, a bad place would never be paid for.


def _hall_map(width: int, deep: int, blocks: int, gap: int) -> str:
    """Blocks of lanes, with a dock every `gap` cells: ways in at the top, and out at the bottom."""
    corridor = f"#{'.' * (width + 2)}#"
    block = [f"#.{'o' * width}.#"] * deep + [corridor]
    ins, outs = (f"##{(dock.center(gap, '#') * width)[:width]}##" for dock in "IO")
    return "\n".join([ins, corridor, *block * blocks, outs])


# Dearer travel stands in for a larger floor, which would be slow to train on.
_SCENARIOS: Sequence[tuple[StackWorkload, str, int, Literal["side", "top"], int]] = (
    *((VariedFlow(), block_map(), levels, "side", 1) for levels in (1, 2, 4)),
    (VariedFlow(), block_map(10), 2, "side", 1),
    (VariedFlow(), block_map(26, blocks=2), 2, "side", 2),
    (VariedFlow(), yard_map(6, 1), 5, "top", 1),
    (VariedFlow(), yard_map(10, 6), 5, "top", 1),
    (VariedFlow(), yard_map(8, 3), 8, "top", 1),
    (batches, _hall_map(30, 16, 1, 10), 3, "side", 2),
    (batches, _hall_map(20, 8, 2, 5), 3, "side", 3),
    (cross_dock, _hall_map(36, 3, 3, 4), 1, "side", 1),
)


class StackTraining(Training):
    env, baselines = "Stacks", ("nearest", "min-max")
    methods: Sequence[Method] = (ppo_method(_RECIPE, 6), evolution_method(_RECIPE, 9))
    shipped = resources.files(__package__) / "shipped"

    def varied(self, env_id: str, arguments: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
        for workload, text, levels, reach, travel in _SCENARIOS:
            floor = StackFloor(text, levels=levels, reach=reach)
            requests = max(1000, _TURNS * floor.places)
            yield {"workload": workload, "floor": floor, "travel": travel, "requests": requests}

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
