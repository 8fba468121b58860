"""What no policy can beat: a proven lower bound, and the exact optimum on tiny floors."""

from whenv.chains.bounds.exact import optimum
from whenv.chains.bounds.lower import lower_bound

__all__ = ["lower_bound", "optimum"]
