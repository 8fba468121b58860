"""`make_policy`: from any spec to something whose `predict` plays this env."""

import dataclasses
import os
import warnings
from typing import Any

import numpy as np

from whenv.chains.policies.adapters import ADAPTERS
from whenv.chains.settings import Settings
from whenv.core.errors import WhenvError, checked_seed
from whenv.fleet.policies.driving import Driving
from whenv.policies.lens import Lens, Replica, settings_for
from whenv.policies.predicting import Drafting, Predicting, Translating
from whenv.policies.protocols import Factory, Planner, Policy
from whenv.policies.specs import FLEET_BUILT_IN, Ready, as_model, find_factory
from whenv.policies.unwrap import lanes_of, settings_of
from whenv.simulation.families import CHAINS, FLEET_FAMILIES

Spec = str | os.PathLike[str] | Factory | Policy | Planner


def make_policy(spec: Spec, env: Any, seed: int | None = None) -> Policy:
    """A policy with Stable-Baselines3's `predict`, for a single or vector env of any view.

    Where the env's view is not `"state"`, `predict` is for its latest observation.

    Args:
        spec: A built-in name, the path of a trained agent, an object with `predict(obs)` or
            `plan(obs)`, a Stable-Baselines3 model, a factory that is called with an env, or
            `"module:factory"`. A policy reads the view that its `whenv_view` names.
        env: The env whose observations the result takes, and whose actions it returns.
        seed: For a policy that has `set_random_seed`.

    Returns:
        An object whose `predict(obs)` gives `(action, state)`.

    Example:
        >>> import gymnasium as gym
        >>> env = gym.make("whenv/AtticSwap-v0", view="shortlist")
        >>> action, _ = make_policy("frequency", env).predict(env.reset(seed=0)[0])
    """
    factory = find_factory(spec, settings_of(env).family)
    policy = build_policy(factory, env, seed)
    for note in notes_of(factory):
        warnings.warn(note, stacklevel=2)
    return policy


def notes_of(factory: Factory) -> list[str]:
    """What its user must be told of a policy."""
    return list(getattr(factory, "whenv_notes", ()))


def build_policy(factory: Factory, env: Any, seed: int | None) -> Policy:
    settings, seed = settings_of(env), None if seed is None else checked_seed(seed)
    wanted = settings_for(factory, settings) or dataclasses.replace(settings, view="state")
    builder = _Builder(factory, env, wanted, seed)
    first = builder.build()
    if (model := as_model(first)) and model.needs_whenv:
        return make_policy(model, env, seed)
    own = settings_for(first.whenv_policy if isinstance(first, Driving) else first, settings)
    if own and (own.view, own.family) != (wanted.view, wanted.family):
        # Only the object says what it reads, and its factory was shown another view.
        builder = _Builder(factory, env, own, seed)
        first = builder.build()
    return builder.adapt(first)


class _Builder:
    """Calls a factory with an env of the `wanted` settings, and adapts what it returns."""

    def __init__(self, factory: Factory, env: Any, wanted: Settings, seed: int | None) -> None:
        self._factory, self._wanted, self._seed = factory, wanted, seed
        self._seeds = np.random.default_rng(seed)
        settings = settings_of(env)
        self._drafts = wanted.family is not settings.family
        self._is_fleet = settings.family in FLEET_FAMILIES
        if self._drafts:
            self._lens = Lens(env, dataclasses.replace(settings, view="state"), seed)
        else:
            self._lens = Lens(env, wanted, seed, copy=hasattr(factory, "whenv_settings"))

    def build(self, lane: int = 0) -> Any:
        lanes = lanes_of(self._lens.env) if self._is_fleet else None
        replica = Replica(self._wanted, lanes, self._seed) if self._drafts else None
        env, factory = self._lens.policy_env if replica is None else replica.env, self._factory
        built = factory(env, lane) if isinstance(factory, Ready) else factory(env)
        if not hasattr(built, "predict") and not hasattr(built, "plan"):
            raise WhenvError(
                f"the policy's factory returned {built!r}, which has neither predict(obs) nor "
                "plan(obs): give it one of them"
            )
        if self._is_fleet and not hasattr(built, "predict"):
            raise WhenvError(
                f"{type(built).__name__} only plans chains, and a fleet has none: give it "
                f"predict(obs), or choose from {', '.join(FLEET_BUILT_IN)}"
            )
        if self._seed is not None and hasattr(built, "set_random_seed"):
            built.set_random_seed(int(self._seeds.integers(2**31)))
        if replica is None:
            return built
        return Driving(built, self._lens, replica) if self._is_fleet else Drafting(built, replica)

    def adapt(self, first: Any) -> Policy:
        family = self._lens.settings.family
        if isinstance(first, Driving):
            return first
        plans = hasattr(first, "plan") and not self._is_fleet
        if plans and (family is not CHAINS or not hasattr(first, "predict")):
            return ADAPTERS[family](self._lens, first, self.build)
        return Predicting(first) if self._lens.direct else Translating(first, self._lens)
