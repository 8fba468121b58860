"""The ways to train an agent, each with its checkpoint format and its player."""

from collections.abc import Callable
from functools import partial
from importlib.resources.abc import Traversable
from typing import Any, NamedTuple

from whenv.policies.protocols import Factory
from whenv_agents import checkpoints
from whenv_agents.evolution import agent as evolution
from whenv_agents.forecaster import agent as forecaster
from whenv_agents.mlp import Weights
from whenv_agents.ppo import agent as ppo


class Method(NamedTuple):
    name: str
    format: checkpoints.Format
    player: Callable[..., Any]  # It takes the env and `weights`.

    def factory(self, weights: Weights) -> Factory:
        return partial(self.player, weights=weights)


METHODS = {
    method.name: method
    for method in (
        Method("forecaster", forecaster.FORMAT, forecaster.Agent),
        Method("ppo", ppo.FORMAT, ppo.PpoAgent),
        Method("evolution", evolution.FORMAT, evolution.EvolvedAgent),
    )
}
"""Each has a package of its name, whose module `learner` needs torch."""

DEFAULT_METHOD = "forecaster"
SHIPPED = {"agent": evolution.SHIPPED, "ppo": ppo.SHIPPED}

FLEET_METHOD = Method("ppo", ppo.FLEET_FORMAT, ppo.FleetPpoAgent)
FLEET_SHIPPED = {"ppo": ppo.FLEET_SHIPPED}


def load(folder: Traversable) -> tuple[Method, checkpoints.Checkpoint]:
    by_version = {method.format.version: method for method in (*METHODS.values(), FLEET_METHOD)}
    checkpoint = checkpoints.load(folder, *(method.format for method in by_version.values()))
    return by_version[checkpoint.version], checkpoint
