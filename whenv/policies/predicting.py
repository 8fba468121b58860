"""Playing a policy that has `predict`: as it is, in another view, or through its chains."""

import inspect
from typing import Any

import numpy as np

from whenv.chains.views.rows import to_rows
from whenv.core.errors import WhenvError
from whenv.core.types import Array, Observation
from whenv.fleet.policies.dispatching import to_fleet_rows
from whenv.policies.lens import Lens, Replica
from whenv.simulation.families import DISPATCH


class Predicting:
    """Gives a user's `predict` the full signature, and the rest of its attributes as they are."""

    def __init__(self, policy: Any) -> None:
        self._policy = policy
        parameters = inspect.signature(policy.predict).parameters.values()
        takes_all = any(each.kind is each.VAR_KEYWORD for each in parameters)
        names = {"state", "episode_start", "deterministic"}
        self._takes = names if takes_all else names & {each.name for each in parameters}

    @property
    def whenv_policy(self) -> Any:
        """The policy that it plays."""
        return self._policy

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]:
        return self._ask(observation, state, episode_start, deterministic)

    def _ask(
        self, observation: Any, state: Any, start: Any, greedy: bool, on: Replica | None = None
    ) -> tuple[Any, Any]:
        given = {"state": state, "episode_start": start, "deterministic": greedy}
        options = {name: given[name] for name in self._takes}
        if on is not None and getattr(self._policy, "whenv_masked", False):
            options["action_masks"] = on.env.action_masks()
        result = self._policy.predict(observation, **options)
        if not isinstance(result, tuple) or len(result) != 2:
            raise WhenvError(f"predict returned {result!r}: it must return (action, state)")
        return result

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._policy, name)


class Translating(Predicting):
    """Shows the policy its own view, and turns its actions into those of the env's."""

    def __init__(self, policy: Any, lens: Lens) -> None:
        super().__init__(policy)
        self._lens, self.whenv_view = lens, lens.settings.view

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]:
        lens = self._lens
        seen, rows = lens.read(observation)
        shown = lens.show(observation, seen, getattr(self._policy, "offline", False))
        replica = lens.replica
        assert replica is not None
        action, state = self._ask(shown, state, episode_start, deterministic, replica)
        if lens.wanted.view == lens.settings.view or (rows is None is replica.env.view.rows):
            return action, state
        actions, simulation = replica.decode(action), replica.env.simulation
        if rows is not None:
            find: Any = to_fleet_rows if lens.settings.family is DISPATCH else to_rows
            find(simulation.tables, simulation.state, rows, actions)
        return int(actions[0]) if replica.lanes is None else actions, state


class Drafting:
    """A planner made of a policy of chains, which drafts each on a single env of its own."""

    def __init__(self, policy: Any, replica: Replica) -> None:
        self._policy, self._replica = policy, replica
        self._links = Predicting(policy) if hasattr(policy, "predict") else None
        self._state, self._starts = None, True

    def reset(self) -> None:
        self._state, self._starts = None, True
        if self._links is None and hasattr(self._policy, "reset"):
            self._policy.reset()

    def plan(self, observation: Observation) -> Any:
        replica, simulation = self._replica, self._replica.env.simulation
        shown = replica.load(observation)
        if self._links is None:
            return self._policy.plan(shown)
        while True:
            start, self._starts = np.array([self._starts]), False
            action, self._state = self._links._ask(shown, self._state, start, True, replica)
            if simulation.step(0, replica.decode(action)[0])[2]:
                return simulation.last_chain(0)
            shown = replica.observe()
