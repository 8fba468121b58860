"""The methods of training that any kind with a list view can have."""

from typing import Any

from whenv_agents.checkpoints import Format, Weights, shapes_of
from whenv_agents.kinds import Method
from whenv_agents.lists.agent import ListAgent
from whenv_agents.lists.recipe import Recipe

__all__ = ["Recipe", "ppo_method"]


class _Player:
    """Builds an agent, and tells `make_policy` beforehand which env and view it needs."""

    def __init__(self, agent: type[ListAgent], recipe: Recipe) -> None:
        self._agent, self.whenv_view, self.whenv_env = agent, recipe.view, recipe.env

    def __call__(self, env: Any, weights: Weights) -> ListAgent:
        return self._agent(env, weights, self.whenv_view, self.whenv_env)


def ppo_method(recipe: Recipe, version: int, agent: type[ListAgent] = ListAgent) -> Method:
    """`version` is that of its checkpoints' format, which no other method may have."""
    player = _Player(agent, recipe)
    shapes = shapes_of("scorer", (recipe.features, "first", "second", 1))
    return Method("ppo", Format(version, shapes), player, "whenv_agents.lists.ppo:Ppo", (recipe,))
