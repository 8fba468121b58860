"""`clairvoyant`: plan a whole episode from its requests, and play the plan."""

from whenv_baselines.stacks.clairvoyant.policy import Clairvoyant

__all__ = ["Clairvoyant"]
