"""What the methods of a list view need to know of one kind of env."""

from collections.abc import Callable
from typing import Any, NamedTuple

from whenv_agents.checkpoints import Weights


class Recipe(NamedTuple):
    env: str | None
    """The agent's `whenv_env`. None where the view's name is enough to tell the kind."""
    features: int
    """Of a row."""
    view: str = "shortlist"
    widths: tuple[int, int] = (16, 16)
    """Of the hidden layers. The compiled network works on 16 units at a time."""
    optional: tuple[int, ...] = ()
    """The features that some floors or settings leave at 0."""

    gamma: float = 0.9
    gae_lambda: float = 0.8
    entropy: float = 0.0
    """These three are PPO's."""

    sigma: float = 0.3
    rate: float = 0.12
    """Evolution's: the size of the changes that it tries, and of its first steps."""
    episodes: int = 8
    pairs: int = 2
    """A generation plays so many episodes, each with so many pairs of opposite changes."""
    penalty: Callable[[Any], float] | None = None
    """From the simulation at an episode's end, a factor on the cost that evolution lowers."""

    def widths_for(self, start: Weights) -> tuple[int, int]:
        """A run that starts from a network keeps that one's widths."""
        return (len(start["scorer.0.bias"]), len(start["scorer.2.bias"])) if start else self.widths
