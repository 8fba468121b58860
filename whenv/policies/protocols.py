"""The two forms of a policy."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, runtime_checkable

from whenv.core.types import Array, Cell


@runtime_checkable
class Policy(Protocol):
    """Stable-Baselines3's surface: an action for an observation, or a batch for a batch.

    It reads the view that its attribute `whenv_view` names, or `"state"` if it has none.

    Example:
        >>> policy: Policy = whenv.make_policy("nearest", gym.make("whenv/AtticSwap-v0"))
    """

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]:
        """Choose. A policy of your own may leave out every argument but the first.

        Args:
            observation: One, or a batch from a vector env.
            state: What the last call returned as its second value.
            episode_start: For each lane, whether an episode has just begun.
            deterministic: Whether to take the most likely action.

        Returns:
            The action or actions, and the next `state`.
        """


@runtime_checkable
class Planner(Protocol):
    """The paper's online algorithm: a whole chain of `(x, y)` cells for each request.

    A planner serves one episode in one lane. For the next one its `reset()` is called or, if it
    has none, its factory. One that has `foresee(instance, served)` is offline, and is told the
    whole episode before each plan.

    Example:
        >>> class Exchange:
        ...     def plan(self, observation):
        ...         y, x = np.argwhere(observation["grid"] == observation["request"][0, 0])[0]
        ...         return [(x, y), (5, 5), (x, y)]
        >>> policy = whenv.make_policy(Exchange(), gym.make("whenv/AtticSwap-v0"))
    """

    def plan(self, observation: Any) -> Sequence[Cell] | Array:
        """Answer one request.

        Args:
            observation: Of the state view.

        Returns:
            The chain: the origin, the access point, and on to a free slot or the origin.
        """


Factory = Callable[[Any], Any]
"""Called with the env. It returns a `Policy` or a `Planner`."""
