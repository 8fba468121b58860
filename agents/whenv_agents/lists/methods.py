"""The methods of training that any kind with a list view can have."""

from typing import Any

from whenv_agents.checkpoints import Format, Weights, shapes_of
from whenv_agents.kinds import Method
from whenv_agents.lists.agent import ListAgent
from whenv_agents.lists.recipe import Recipe

__all__ = ["Recipe", "evolution_method", "ppo_method"]


class _Player:
    """Builds an agent, and tells `make_policy` beforehand which env and view it needs."""

    def __init__(self, agent: type[ListAgent], recipe: Recipe) -> None:
        self._agent, self.whenv_view, self.whenv_env = agent, recipe.view, recipe.env

    def __call__(self, env: Any, weights: Weights) -> ListAgent:
        return self._agent(env, weights, self.whenv_view, self.whenv_env)


def ppo_method(recipe: Recipe, version: int, agent: type[ListAgent] = ListAgent) -> Method:
    """`version` is that of its checkpoints' format, which no other method may have."""
    learner = "whenv_agents.lists.ppo:Ppo"
    return Method("ppo", _format(recipe, version), _Player(agent, recipe), learner, (recipe,))


def evolution_method(recipe: Recipe, version: int) -> Method:
    """The view must have `list_rows`."""
    parts = _format(recipe, version), _Player(ListAgent, recipe)
    learner = "whenv_agents.lists.evolution:Evolution"
    return Method("evolution", *parts, learner, (recipe,), parallel=True, starts_from="ppo")


def _format(recipe: Recipe, version: int) -> Format:
    return Format(version, shapes_of("scorer", (recipe.features, "first", "second", 1)))
