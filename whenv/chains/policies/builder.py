"""Building policies for chains and single moves, where a planner may stand in for `predict`."""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np

from whenv.chains.policies.adapters import LinkAdapter, MoveAdapter
from whenv.chains.policies.compiled import chain_settings_of
from whenv.chains.simulation import ChainSimulation
from whenv.core.types import Observation
from whenv.policies.builder import Builder
from whenv.policies.lens import Lens, Replica
from whenv.policies.predicting import Predicting
from whenv.policies.protocols import Policy
from whenv.policies.unwrap import report_illegal


class ChainBuilder(Builder):
    """A policy of links plays single moves by drafting each chain on a private env of links."""

    def _new_lens(self, env: Any) -> Lens:
        settings = chain_settings_of(env)
        self._single_moves, self._drafts = settings.single_moves, settings.name != self._wanted.name
        if self._drafts:
            return Lens(env, dataclasses.replace(settings, view="state"), self._seed)
        return super()._new_lens(env)

    def _policy_env(self) -> Any:
        if not self._drafts:
            return super()._policy_env()
        self._replica = Replica(self._wanted, None, self._seed)  # Each lane drafts on its own.
        return self._replica.env

    def adapt(self, built: Any) -> Policy:
        first = self._as_planner(built, 0)
        if hasattr(first, "plan") and (self._single_moves or not hasattr(first, "predict")):
            adapter = MoveAdapter if self._single_moves else LinkAdapter
            return adapter(self._lens, first, self._new_planner)
        return super().adapt(built)

    def _new_planner(self, lane: int) -> Any:
        return self._as_planner(self.build(lane), lane)

    def _as_planner(self, built: Any, lane: int) -> Any:
        report = partial(report_illegal, self._lens.env, lane)
        return Drafting(built, self._replica, report) if self._drafts else built


class Drafting:
    """Turns a policy of links into a planner, by playing each chain on a private single env."""

    def __init__(self, policy: Any, replica: Replica, report: Callable[[list[str]], None]) -> None:
        """`report` takes the reasons for a chain's illegal links."""
        self._policy, self._replica, self._report = policy, replica, report
        self._links = Predicting(policy) if hasattr(policy, "predict") else None
        self._state, self._starts = None, True

    def reset(self) -> None:
        self._state, self._starts = None, True
        if self._links is None and hasattr(self._policy, "reset"):
            self._policy.reset()

    def plan(self, observation: Observation) -> Any:
        replica, simulation = self._replica, cast(ChainSimulation, self._replica.env.simulation)
        shown = replica.load(observation)
        if self._links is None:
            return self._policy.plan(shown)
        while True:
            start, self._starts = np.array([self._starts]), False
            action, self._state = self._links.ask(shown, self._state, start, True, replica)
            if illegal := replica.illegal(link := replica.decode(action)):  # It ends the chain.
                self._report([illegal[0]])
            if simulation.step(0, link[0])[2]:
                return simulation.last_chain(0)
            shown = replica.observe()
