"""How the agents of chains are trained."""

from collections.abc import Iterator, Mapping
from importlib import resources
from types import MappingProxyType
from typing import Any

from whenv.chains.views import longlist, shortlist
from whenv.core.registry import IDS
from whenv.floors.floor import DEFAULT_SIZES
from whenv_agents.chains.evolution import agent as evolution
from whenv_agents.chains.format_1 import agent as format_1
from whenv_agents.grid.demand import Varied
from whenv_agents.grid.training import GridTraining
from whenv_agents.kinds import Method
from whenv_agents.lists.agent import NumpyAgent
from whenv_agents.lists.methods import Recipe, ppo_method

_OPTIONAL = ("urgency", "carried urgency", "slide", "several access points")
_RECIPE = Recipe(
    None,
    len(longlist.FEATURES),
    view="longlist",
    widths=(48, 32),
    gamma=0.97,
    gae_lambda=0.85,
    optional=tuple(map(longlist.FEATURES.index, _OPTIONAL)),
)
_SCALES = (0.5, 0.7, 0.85, 1.0, 1.0, 1.2, 1.6, 3.0)  # Of a default floor's sides.


class ChainTraining(GridTraining):
    env, baselines = "AtticSwap", ("nearest", "recency", "frequency")
    spare_reference = "nearest"
    methods = (
        Method("forecaster", format_1.FORMAT, format_1.Agent, format_1.LEARNER),
        ppo_method(_RECIPE, 2, NumpyAgent),
        Method("evolution", evolution.FORMAT, evolution.EvolvedAgent, evolution.LEARNER),
    )
    shipped = resources.files(__package__) / "shipped"
    row_networks = MappingProxyType(
        {(shortlist.ROWS, len(shortlist.FEATURES)): "whenv_agents.chains.networks:ShortRows"}
    )

    def varied(self, env_id: str, arguments: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
        width, height = DEFAULT_SIZES[IDS[env_id].fixed["kind"], IDS[env_id].fixed["motion"]]
        for scale in _SCALES:
            size = round(scale * width), round(scale * height)
            yield {"workload": Varied(), "size": size, "lookahead": arguments["lookahead"]}


TRAINING = ChainTraining()
