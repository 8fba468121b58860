"""How a fleet's agents are trained."""

from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import Any

from whenv.fleet.views.shortlist import FEATURES
from whenv_agents.grid.demand import Varied
from whenv_agents.grid.training import GridTraining
from whenv_agents.kinds import Method
from whenv_agents.lists.agent import NumpyAgent
from whenv_agents.lists.methods import Recipe, evolution_method, ppo_method

# PPO looks only a few steps ahead, since the next steps are other robots' and mostly noise. The
# shaped reward's potential already holds the later effects of a choice.
_RECIPE = Recipe("Fleet", len(FEATURES), widths=(48, 32), gamma=0.3, gae_lambda=0.3, entropy=0.07)
_FLEETS = (
    *((1, (25, 20)), (2, (13, 14)), (4, (25, 20)), (8, (13, 14))),
    *((8, (25, 20)), (16, (25, 20)), (16, (40, 32)), (32, (25, 20))),
)
"""Robots, and the size of their floor."""


class FleetTraining(GridTraining):
    env, baselines = "Fleet", ("home", "frequency")
    methods: Sequence[Method] = (ppo_method(_RECIPE, 4, NumpyAgent), evolution_method(_RECIPE, 7))
    shipped = resources.files(__package__) / "shipped"
    models = ("whenv_agents.fleet.robot_model:RobotModel",)

    def varied(self, env_id: str, arguments: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
        for robots, size in _FLEETS:
            yield {"workload": Varied(), "size": size, "robots": robots}


TRAINING = FleetTraining()
