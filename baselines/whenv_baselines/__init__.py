"""Fixed policies for whenv, and the base class for priced ones of your own."""

from whenv_baselines.chains.priced import PricedPolicy

__all__ = ["PricedPolicy"]
