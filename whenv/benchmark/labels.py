"""The names under which workloads and policies appear in results."""

import dataclasses
import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from whenv.core.errors import WhenvError, printable
from whenv.policies.make import Spec
from whenv.workloads.specs import WorkloadSpec

Policies = Spec | Sequence[Spec] | Mapping[str, Spec | Sequence[Spec]]
"""One, several, or several by name. Those under one name are training runs of one method."""
Workloads = WorkloadSpec | Sequence[WorkloadSpec] | Mapping[str, WorkloadSpec]


def listed(what: str, given: Any) -> list[Any]:
    """One thing or several, as a list in which no string comes twice."""
    specs: list[Any] = []
    for spec in given if isinstance(given, list | tuple) else [given]:
        if not (isinstance(spec, str) and spec in [s for s in specs if isinstance(s, str)]):
            specs.append(spec)
    if not specs:
        raise WhenvError(f"{what} is empty: give at least one, or leave it out")
    return specs


def named(pairs: Iterable[tuple[object, Any]]) -> dict[str, Any]:
    """The things by name. Names are made safe to print, and those that clash are numbered."""
    things: dict[str, Any] = {}
    for label, thing in pairs:
        name = stem = printable(str(label))
        number = 1
        while name in things:
            number += 1
            name = f"{stem} #{number}"
        things[name] = thing
    return things


def labelled(what: str, given: Any) -> list[tuple[str | None, Any]]:
    """Each spec, with the name that the caller gave it, if any."""
    if isinstance(given, Mapping):
        return [(str(name), given[name]) for name in listed(what, list(given))]
    return [(None, spec) for spec in listed(what, given)]


def name_of(spec: Any) -> str:
    """A name that is the same in every run, which a default `repr` is not."""
    if isinstance(spec, str | os.PathLike):
        return str(spec)
    if isinstance(spec, functools.partial):
        return name_of(spec.func)
    if hasattr(spec, "__name__"):
        return str(spec.__name__).strip("<>")
    if dataclasses.is_dataclass(spec) and " at 0x" not in repr(spec) and len(repr(spec)) < 60:
        return repr(spec)
    return type(spec).__name__
