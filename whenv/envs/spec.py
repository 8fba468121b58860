"""An env's `spec`, whose JSON makes the same env again."""

import copy
import dataclasses
import enum
import os
from collections.abc import Callable
from typing import Any

from gymnasium.envs.registration import EnvSpec

from whenv.core.settings import Settings


class HasSpec:
    """A `spec` whose `to_json` works for all arguments. Gymnasium sets it after making the env."""

    settings: Settings
    _spec: EnvSpec | None = None

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        self._spec = spec and for_json(spec, self.settings)


def for_json(spec: EnvSpec, settings: Settings) -> EnvSpec:
    if all(isinstance(value, str | int | None) for value in spec.kwargs.values()):
        return spec
    rich = _Spec(**{f.name: getattr(spec, f.name) for f in dataclasses.fields(spec) if f.init})
    rich.workload, rich.to_plain = settings.workload, type(settings).to_plain
    return rich


class _Spec(EnvSpec):
    """Gymnasium's own would store a workload as a bare dict, and fail on a floor or a path."""

    workload: Any  # The env's own: the argument may be an iterator, which is used up.
    to_plain: Callable[[Any], Any]

    def to_json(self) -> str:
        plain = copy.copy(self)
        plain.kwargs = {name: self._plain(name, value) for name, value in self.kwargs.items()}
        return EnvSpec.to_json(plain)

    def _plain(self, name: str, value: Any) -> Any:
        if isinstance(value, os.PathLike):
            return os.path.abspath(os.path.expanduser(value))  # noqa: PTH100, PTH111
        if name == "workload" and not isinstance(value, str):
            return self.to_plain(self.workload)
        return value.value if isinstance(value, enum.Enum) else self.to_plain(value)

    def __eq__(self, other: object) -> bool:
        names = [each.name for each in dataclasses.fields(self)]
        return isinstance(other, EnvSpec) and all(
            getattr(self, name) == getattr(other, name) for name in names
        )
