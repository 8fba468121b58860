"""What the methods of a list view need to know of one kind of env."""

from typing import NamedTuple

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

    def widths_for(self, start: Weights) -> tuple[int, int]:
        """A run that starts from a network keeps that one's widths."""
        return (len(start["scorer.0.bias"]), len(start["scorer.2.bias"])) if start else self.widths
