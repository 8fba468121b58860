"""What a spec stands for: a built-in name, a path, `module:factory`, a factory or an object."""

import copy
import importlib
import inspect
import os
import re
import sys
from pathlib import Path
from typing import Any, cast

from whenv.core.errors import MissingFileError, WhenvError, checked_path, is_bare_name, unknown_name
from whenv.core.family import Family
from whenv.core.registry import families
from whenv.policies.protocols import Factory

AGENT_INDEX, STATISTICS = "agent.json", "vecnormalize.pkl"

_FROM_PATH, _FROM_MODEL = "whenv_agents.loading:factory_for", "whenv_agents.sb3.models:in_memory"


class BuiltIn(str):
    """A name that means the built-in policy, whatever the working folder holds."""

    __slots__ = ()


class Ready:
    """The factory of an object that is ready to play. Lanes that need their own get copies."""

    def __init__(self, policy: Any) -> None:
        self.policy = policy
        for name in ("whenv_view", "whenv_env"):
            if hasattr(policy, name):
                setattr(self, name, getattr(policy, name))

    def __call__(self, env: Any, lane: int = 0) -> Any:
        if not hasattr(self.policy, "plan"):
            return self.policy
        planner = copy.deepcopy(self.policy) if lane else self.policy
        if hasattr(planner, "reset"):
            planner.reset()
        return planner


def find_factory(spec: Any, family: Family) -> Factory:
    """The factory that a spec stands for, on an env of that family. It builds nothing."""
    names = family.policies
    if not isinstance(spec, str | os.PathLike):
        return _factory_of(spec)
    if is_built_in(spec):
        if spec not in names:
            only = next(each.only for each in families() if spec in each.policies)
            raise WhenvError(f"the policy {spec!r} {only}: choose from {', '.join(names)}")
        factory = names[str(spec)]
        return _factory_of(_load(factory) if isinstance(factory, str) else factory)
    if re.search(r"\.py(:[\w.]+)?$", str(spec)):
        raise WhenvError(
            f"the policy {str(spec)!r} names a file, not a module: give module:factory, such as "
            "policies.mine:Policy for the class Policy in policies/mine.py"
        )
    if path := agent_path(spec):
        return _factory_of(_load(_FROM_PATH)(path))
    if re.fullmatch(r"[\w.]+:[\w.]+", str(spec)):
        return _factory_of(_load(str(spec)))
    if is_bare_name(spec):
        raise unknown_name("policy", spec, names, "give an agent's path or module:factory")
    raise MissingFileError(f"there is no trained agent at {str(spec)!r}: check the path")


def is_built_in(spec: Any) -> bool:
    """A trained agent's folder of the same name comes first: it may be older than the name."""
    if not isinstance(spec, str) or not any(spec in each.policies for each in families()):
        return False
    if isinstance(spec, BuiltIn) or not os.path.isfile(Path(spec, AGENT_INDEX)):  # noqa: PTH113  (Path.is_file may raise)
        return True
    return any(spec in each.reserved for each in families())


def agent_path(spec: Any) -> Path | None:
    """Where the trained agent is, if that is what a spec stands for."""
    if not isinstance(spec, str | os.PathLike) or spec == "" or is_built_in(spec):
        return None
    path = checked_path(spec)
    return path if os.path.exists(path) else None  # noqa: PTH110  (Path.exists may raise)


def statistics_for(model: Path) -> Path | None:
    """Where the statistics of `VecNormalize` are: beside a model, or where RL Zoo puts them."""
    folder = model.parent
    places = [folder / model.stem / STATISTICS, folder / STATISTICS]
    places += sorted(folder.glob(f"whenv*-v[0-9]*/{STATISTICS}"))
    return next(filter(Path.is_file, places), None)


def split_label(text: str) -> tuple[str, str]:
    """The label and the spec in `NAME=SPEC`. A plain spec is its own label."""
    name, _, spec = text.partition("=")
    return (name, spec) if name and spec and not agent_path(text) else (text, text)


def as_model(thing: Any) -> Any:
    """A Stable-Baselines3 algorithm or network in the form that whenv plays; else None."""
    return _load(_FROM_MODEL)(thing) if _comes_from(thing, "stable_baselines3") else None


def _factory_of(thing: Any) -> Factory:
    if model := as_model(thing):
        return cast(Factory, model)
    if _can_play(thing) and not inspect.isclass(thing):
        # An object that can be called is a factory, unless that call is a network's.
        is_network = _comes_from(thing, "torch") or hasattr(thing, "whenv_view")
        if is_network or not callable(thing):
            return Ready(thing)
    if not callable(thing):
        raise WhenvError(
            f"{thing!r} is not a policy spec: give a name, a path, an object with predict or plan, "
            "or a factory of one"
        )
    if inspect.isclass(thing) and not inspect.signature(thing).parameters:
        raise WhenvError(
            f"the policy {thing.__name__} takes no env: give it def __init__(self, env)"
        )
    return cast(Factory, thing)


def _can_play(thing: Any) -> bool:
    return hasattr(thing, "predict") or hasattr(thing, "plan")


def _comes_from(thing: Any, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(thing).__mro__)


def _load(target: str) -> Any:
    module, _, name = target.partition(":")
    here = str(Path.cwd())
    sys.path.append(here)  # The installed command does not look in the working folder by itself.
    try:
        importlib.invalidate_caches()
        found: Any = importlib.import_module(module)
    except Exception as error:
        raise WhenvError(
            f"cannot import {module!r} for the policy {target!r} "
            f"({type(error).__name__}: {error}): "
            "give module:factory, for a module that is installed or in the working folder"
        ) from error
    finally:
        del sys.path[len(sys.path) - 1 - sys.path[::-1].index(here)]
    for part in name.split("."):
        found = getattr(found, part, None)
    if not callable(found) and not _can_play(found):
        raise WhenvError(f"module {module!r} has no factory {name!r}: name a class or a function")
    return found
