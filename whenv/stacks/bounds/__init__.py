"""What no policy of stacks can beat: a proven lower bound, and the optimum of tiny instances."""

from whenv.stacks.bounds.exact import optimum
from whenv.stacks.bounds.lower import lower_bound

__all__ = ["lower_bound", "optimum"]
