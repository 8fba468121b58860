"""What arrives at a floor of stacks, and what leaves it."""

from whenv.stacks.workloads.recorded import Recorded
from whenv.stacks.workloads.synthetic import Lots, Returns, Stays

__all__ = ["Lots", "Recorded", "Returns", "Stays"]
