"""Calling a policy's factory, and fitting what it returns to the env that is to be played."""

from typing import Any

import numpy as np

from whenv.core.errors import WhenvError
from whenv.core.registry import family_of
from whenv.core.settings import Settings
from whenv.policies.lens import Lens
from whenv.policies.predicting import Predicting, Translating
from whenv.policies.protocols import Factory, Policy
from whenv.policies.specs import Ready


class Builder:
    """Builds policies that read the view of `wanted`, for an env that may have another.

    A kind subclasses it where `wanted` may also be another of its ids, or where a policy need not
    have `predict`.
    """

    def __init__(self, factory: Factory, env: Any, wanted: Settings, seed: int | None) -> None:
        self._factory, self._wanted, self._seed = factory, wanted, seed
        self._seeds = np.random.default_rng(seed)
        self._lens = self._new_lens(env)

    def _new_lens(self, env: Any) -> Lens:
        # A model always gets a private env, so that no wrapper of the user's changes what it sees.
        return Lens(env, self._wanted, self._seed, copy=hasattr(self._factory, "whenv_settings"))

    def _policy_env(self) -> Any:
        """The env to call the factory with."""
        return self._lens.policy_env

    def build(self, lane: int = 0) -> Any:
        env, factory = self._policy_env(), self._factory
        built = factory(env, lane) if isinstance(factory, Ready) else factory(env)
        if not hasattr(built, "predict") and not hasattr(built, "plan"):
            raise WhenvError(
                f"the policy's factory returned {built!r}, which has neither predict(obs) nor "
                "plan(obs): give it one of them"
            )
        if self._seed is not None and hasattr(built, "set_random_seed"):
            built.set_random_seed(int(self._seeds.integers(2**31)))
        return built

    def adapt(self, built: Any) -> Policy:
        """A policy that takes the env's own observations, from what `build` last returned."""
        self._check_predicts(built)
        return Predicting(built) if self._lens.direct else Translating(built, self._lens)

    def _check_predicts(self, built: Any) -> None:
        if not hasattr(built, "predict"):
            family = family_of(self._wanted.env_id)
            raise WhenvError(
                f"{type(built).__name__} only plans chains, and {self._wanted.name} has none: "
                f"give it predict(obs), or choose from {', '.join(family.policies)}"
            )
