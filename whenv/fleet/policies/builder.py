"""Building policies for a fleet, where a policy of destinations may have to drive the robots."""

import dataclasses
from typing import Any

from whenv.fleet.policies.driving import Driving
from whenv.policies.builder import Builder
from whenv.policies.lens import Lens, Replica
from whenv.policies.protocols import Policy
from whenv.policies.unwrap import lanes_of, settings_of


class FleetBuilder(Builder):
    """On `FleetMoves-v0`, a policy of destinations plays a private `Fleet-v0`, which routes."""

    _replica: Replica | None = None

    def _new_lens(self, env: Any) -> Lens:
        settings = settings_of(env)
        if settings.name == self._wanted.name:
            return super()._new_lens(env)
        self._replica = Replica(self._wanted, lanes_of(env), self._seed)
        return Lens(env, dataclasses.replace(settings, view="state"), self._seed)

    def _policy_env(self) -> Any:
        return super()._policy_env() if self._replica is None else self._replica.env

    def adapt(self, built: Any) -> Policy:
        if self._replica is None:
            return super().adapt(built)
        self._check_predicts(built)
        return Driving(built, self._lens, self._replica)
