"""`make_policy`: from any spec to something whose `predict` plays this env.

The spec gives a factory. The factory is called with an env in the view that it asks for: the real
one, or a private replica that is kept in the real one's state. The kind's `Builder` then wraps the
result, so that it takes the real env's observations and returns its actions.
"""

import dataclasses
import os
import warnings
from functools import partial
from typing import Any

from whenv.core.errors import WhenvError, checked_seed, unknown_name
from whenv.core.registry import IDS, family_of, load
from whenv.core.settings import Settings
from whenv.envs.arguments import all_view_names
from whenv.policies.builder import Builder
from whenv.policies.protocols import Factory, Planner, Policy
from whenv.policies.specs import as_model, find_factory
from whenv.policies.unwrap import settings_of

Spec = str | os.PathLike[str] | Factory | Policy | Planner


def make_policy(spec: Spec, env: Any, seed: int | None = None) -> Policy:
    """A policy with Stable-Baselines3's `predict`, for a single or vector env of any view.

    Where the env's view is not `"state"`, `predict` is for its latest observation.

    Args:
        spec: A built-in name, the path of a trained agent, an object with `predict(obs)` or
            `plan(obs)`, a Stable-Baselines3 model, a factory that is called with an env, or
            `"module:factory"`. A policy reads the view that its `whenv_view` names.
        env: The env whose observations the result takes, and whose actions it returns. For a
            `parallel_env` they are dicts by robot.
        seed: For a policy that has `set_random_seed`.

    Returns:
        An object whose `predict(obs)` gives `(action, state)`.

    Example:
        >>> import gymnasium as gym
        >>> env = gym.make("whenv/AtticSwap-v0", view="shortlist")
        >>> action, _ = make_policy("frequency", env).predict(env.reset(seed=0)[0])
    """
    if own_way := getattr(getattr(env, "unwrapped", None), "whenv_make_policy", None):
        adapted: Policy = own_way(spec, seed)  # Such an env does not have Gymnasium's interface.
        return adapted
    factory = find_factory(spec, family_of(settings_of(env).env_id))
    policy = build_policy(factory, env, seed)
    for note in notes_of(factory):
        warnings.warn(note, stacklevel=2)
    return policy


def notes_of(factory: Factory) -> list[str]:
    """What its user must be told of a policy."""
    return list(getattr(factory, "whenv_notes", ()))


def build_policy(factory: Factory, env: Any, seed: int | None) -> Policy:
    settings, seed = settings_of(env), None if seed is None else checked_seed(seed)
    new_builder: type[Builder] = load(family_of(settings.env_id).builder) or Builder
    wanted = _wanted_by(factory, settings) or dataclasses.replace(settings, view="state")
    builder = new_builder(factory, env, wanted, seed)
    built = builder.build()

    # A plain function cannot say what its policy reads, and so was given the state view. Where the
    # policy asks for another, it may have kept that env or its spaces, and has to be made for it.
    model = as_model(built)
    if is_model := bool(model and model.needs_whenv):
        for note in notes_of(model):
            warnings.warn(note, stacklevel=2)
        factory = built = model
    own = _wanted_by(built, settings) or wanted
    if is_model or (own.view, own.name) != (wanted.view, wanted.name):
        builder = new_builder(factory, env, own, seed)
        built = builder.build()
    return builder.adapt(built)


def _wanted_by(reader: Any, settings: Settings) -> Settings | None:
    """The settings of the env that a policy or a factory asks for; None if it does not say."""
    if hasattr(reader, "whenv_settings"):  # A model works them out from its spaces.
        fitted: Settings = reader.whenv_settings(settings)
        return fitted
    if not hasattr(reader, "whenv_view") and not hasattr(reader, "whenv_env"):
        return _wanted_by(reader.func, settings) if isinstance(reader, partial) else None
    family = family_of(settings.env_id)
    view, made_for = getattr(reader, "whenv_view", "state"), getattr(reader, "whenv_env", None)
    # A kind that extends another, by subclassing its family, takes that one's policies too.
    if (env_id := f"whenv/{made_for}-v0") in IDS and not isinstance(
        family, type(family_of(env_id))
    ):
        raise WhenvError(
            f"this policy is for {family_of(env_id).name}, not for {settings.name}: use {env_id}"
        )
    for each in settings.playable(made_for):
        if view in list(family.views(each)):
            return dataclasses.replace(each, view=view)
    if view not in (known := all_view_names()):
        raise unknown_name("whenv_view", view, known)
    raise WhenvError(
        f"this policy reads the {view!r} view, which {settings.name} does not have: "
        "use an id that has it, or another policy"
    )
