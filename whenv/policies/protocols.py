"""The two forms of a policy."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from whenv.types import Array, Cell, Observation


class Policy(Protocol):
    """Stable-Baselines3's surface: an action for an observation, or a batch for a batch."""

    def predict(
        self,
        observation: Observation,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]: ...


class Planner(Protocol):
    """The paper's online algorithm: a whole chain for each request.

    A planner serves one episode in one lane. For the next one its `reset()` is called or, if it
    has none, its factory. One that has `foresee(instance, served)` is offline, and is told the
    whole episode before each plan.
    """

    def plan(self, observation: Observation) -> Sequence[Cell] | Array: ...


Factory = Callable[[Any], Policy | Planner]
"""Called with the env."""
