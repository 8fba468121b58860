"""The policies of a benchmark: their names, their files, and how they travel to workers."""

import functools
import hashlib
import inspect
import os
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from whenv.benchmark.names import labelled, name_of, named
from whenv.benchmark.rows import REFERENCE
from whenv.benchmark.sources import agent_files, module_files
from whenv.errors import WhenvError
from whenv.policies.make import BUILT_IN, find_factory

DEFAULT_POLICIES = tuple(name for name in BUILT_IN if not name.startswith(f"{REFERENCE}-"))


class Parcel(NamedTuple):
    """All that a worker needs in order to play the policies."""

    specs: dict[str, bytes]  # Pickled apart, since they may load only once the files are there.
    files: dict[str, bytes]  # By their paths in the worker's folder.


@dataclass(frozen=True)
class Entrant:
    """A policy spec that is known to stand for something."""

    spec: Any

    @property
    def built_in(self) -> bool:
        return isinstance(self.spec, str) and self.spec in BUILT_IN

    @property
    def path(self) -> Path | None:
        """Where it is, if it is a trained agent."""
        is_text = isinstance(self.spec, str | os.PathLike) and not self.built_in
        return Path(self.spec) if is_text and os.path.exists(self.spec) else None  # noqa: PTH110

    @functools.cached_property
    def files(self) -> dict[str, bytes]:
        """The user's files that it stands on: an agent's, or the source of its modules."""
        if self.built_in:
            return {}
        if self.path:
            return agent_files(self.path)
        parts = list(_parts(find_factory(self.spec)))
        modules = {getattr(part, "__module__", None) or "" for part in parts}
        if isinstance(self.spec, str):
            modules.add(self.spec.partition(":")[0])
        return module_files(modules)

    def digest(self) -> str:
        """A hash of its files and, for a factory, of the plain values bound to it."""
        digest = hashlib.sha256()
        for content in self.files.values():
            digest.update(hashlib.sha256(content).digest())
        for part in _parts(self.spec):
            if isinstance(part, np.ndarray) and part.dtype != object:
                digest.update(part.tobytes())
            elif isinstance(part, str | bytes | int | float | np.generic | os.PathLike):
                digest.update(repr(part).encode())
            else:
                digest.update(getattr(part, "__qualname__", type(part).__qualname__).encode())
        return digest.hexdigest()


def make_entrants(policies: Any) -> dict[str, Entrant]:
    """The policies by name. One that does not exist is refused before anything is played."""
    pairs = labelled("policies", policies)
    entrants = named((name or name_of(spec), Entrant(spec)) for name, spec in pairs)
    for name, entrant in entrants.items():
        if name == REFERENCE and entrant.spec != REFERENCE:
            raise WhenvError(f"the name {name!r} is taken by the reference: choose another")
        if not entrant.built_in:
            find_factory(entrant.spec)
    return entrants


def pack(entrants: Mapping[str, Entrant], *, with_files: bool) -> Parcel:
    """The parcel for workers. Those on this machine read the user's files where they are."""
    parcel = Parcel({}, {})
    for number, (name, entrant) in enumerate(entrants.items()):
        spec = entrant.spec
        if with_files:
            folder = f"agent-{number}/" if entrant.path else ""
            parcel.files.update({folder + path: data for path, data in entrant.files.items()})
            if entrant.path:
                spec = folder + entrant.path.resolve().name
        try:
            parcel.specs[name] = cloudpickle.dumps(spec)
        except (pickle.PickleError, TypeError, AttributeError, ValueError) as error:
            raise WhenvError(
                f"the policy {name!r} cannot be sent to other processes ({error}): "
                "give it as module:factory, or run it in one process"
            ) from None
    return parcel


def _parts(value: Any, depth: int = 4) -> Iterator[Any]:
    """A factory and what is bound to it: arguments, closure, globals and attributes."""
    yield value
    inner: list[Any] = []
    if isinstance(value, functools.partial):
        inner = [value.func, *value.args, value.keywords]
    elif inspect.ismethod(value):
        inner = [value.__func__, value.__self__]
    elif inspect.isfunction(value):
        bound = inspect.getclosurevars(value)
        inner = [value.__code__.co_consts, value.__defaults__, value.__kwdefaults__]
        inner += [*bound.nonlocals.values(), *(v for _, v in sorted(bound.globals.items()))]
    elif isinstance(value, dict):
        inner = [each for pair in value.items() for each in pair]
    elif isinstance(value, list | tuple):
        inner = list(value)
    elif not (inspect.isclass(value) or inspect.ismodule(value)):
        inner = list(getattr(value, "__dict__", {}).values())
    for each in inner if depth else ():
        yield from _parts(each, depth - 1)
