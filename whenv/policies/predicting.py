"""Playing a policy that has `predict`: as it is, or in another view."""

import inspect
from typing import Any

from whenv.core.errors import WhenvError
from whenv.core.registry import family_of
from whenv.core.types import Array
from whenv.policies.lens import Lens, Replica
from whenv.policies.unwrap import report_illegal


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
        return self.ask(observation, state, episode_start, deterministic)

    def ask(
        self, observation: Any, state: Any, start: Any, greedy: bool, on: Replica | None = None
    ) -> tuple[Any, Any]:
        """Call the policy with the arguments that it takes. `on` is the env that has its masks."""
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
        self._view: Any = family_of(lens.settings.env_id).views(lens.settings)[self.whenv_view]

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
        action, state = self.ask(shown, state, episode_start, deterministic, replica)
        if lens.wanted.view == lens.settings.view or (rows is None is replica.env.view.rows):
            return action, state
        actions, simulation = replica.decode(action), replica.env.simulation
        if rows is not None:  # Every row is legal, so the env cannot tell an illegal choice itself.
            for lane, reason in replica.illegal(actions).items():
                report_illegal(lens.env, lane, [reason])
            self._view.choose_rows(simulation, rows, actions)
        return int(actions[0]) if replica.lanes is None else actions, state
