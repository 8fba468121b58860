"""The policies of a benchmark: their names, their files, and how they travel to workers."""

import functools
import hashlib
import os
import pickle
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cloudpickle

from whenv.benchmark.fingerprints import fingerprint
from whenv.benchmark.labels import labelled, listed, name_of, named
from whenv.benchmark.user_files import agent_files, module_files
from whenv.core.errors import WhenvError
from whenv.core.family import Family
from whenv.core.registry import family_of
from whenv.policies.make import notes_of
from whenv.policies.specs import (
    BuiltIn,
    agent_path,
    find_factory,
    is_built_in,
)
from whenv.reports.rows import default_reference


class Payload(NamedTuple):
    """All that a worker needs in order to play the policies."""

    specs: dict[str, bytes]  # Pickled apart, since they may load only once the files are there.
    files: dict[str, bytes]  # By their paths in the worker's folder.


class PolicyEntry:
    """A policy spec that is known to stand for something."""

    def __init__(self, spec: Any, family: Family) -> None:
        self.path, self.in_memory = agent_path(spec), not isinstance(spec, str | os.PathLike)
        self._factory = None if is_built_in(spec) else find_factory(spec, family)
        self.notes = [] if self._factory is None else notes_of(self._factory)
        self.spec: Any = self._factory if self.in_memory else spec
        """A model in memory leaves its env and its buffers behind."""
        if self._factory is None:
            self.spec = BuiltIn(spec)

    def plays(self, env: str) -> bool:
        """A built-in name may mean nothing on an id. Any other policy is tried."""
        return self._factory is not None or self.spec in family_of(env).policies

    @functools.cached_property
    def files(self) -> dict[str, bytes]:
        """The user's files that it stands on: an agent's, or the source of its modules."""
        if self.path:
            return agent_files(self.path)
        if self._factory is None:
            return {}
        modules = self._pickled[1] | (
            {self.spec.partition(":")[0]} if not self.in_memory else set()
        )
        return module_files(modules)

    def digest(self) -> str:
        """A hash of its files and its spec. A run is not resumed once that has changed."""
        digest = hashlib.sha256()
        for content in self.files.values():
            digest.update(hashlib.sha256(content).digest())
        if not self.in_memory:
            digest.update(repr(self.spec).encode())
        return digest.hexdigest()

    def fingerprint(self) -> str | None:
        """Of a policy in memory. Where it differs or is None, its episodes are played again."""
        return self._pickled[0]

    @functools.cached_property
    def _pickled(self) -> tuple[str | None, set[str]]:
        return fingerprint(self._factory)


class Contest(NamedTuple):
    """Who plays. A label stands for one entry, or for one for each of its training runs."""

    entries: dict[str, PolicyEntry]  # By their names in the journal.
    runs: dict[str, list[str]]  # Each label's entries.
    shown: list[str]  # The labels that were asked for. The others are references.
    reference: str | None


def make_contest(policies: Any, envs: Sequence[str], reference: Any) -> Contest:
    """The envs' own references always play. A spec that stands for nothing is refused here."""
    baselines = dict.fromkeys(family_of(env).reference for env in envs)
    if reference is None and (default := default_reference(envs)):
        reference = BuiltIn(default)
    if by_default := policies is None:
        policies = [BuiltIn(name) for env in envs for name in family_of(env).default_policies]
    specs = named((name or name_of(spec), spec) for name, spec in labelled("policies", policies))
    shown, label = list(specs), None
    if reference is not None:
        (name, spec), *more = labelled("reference", reference)
        if more:
            raise WhenvError('there is one reference: pool training runs as {"name": [run1, run2]}')
        same = (each for each in specs if specs[each] is spec or each == str(name or spec))
        if (label := next(same, None)) is None:
            specs = named([*specs.items(), (name or name_of(spec), spec)])
            label = list(specs)[-1]
        elif name is not None and specs[label] not in (spec, [spec]):
            raise WhenvError(f"the reference's name {name!r} is taken by a policy: choose another")
    asked = [] if by_default else shown.copy()
    asked += [] if label is None or label in baselines else [label]
    specs = {name: BuiltIn(name) for name in baselines} | specs
    members = {each: listed(f"the list of {each}'s runs", specs[each]) for each in specs}
    for taken in baselines:
        if members[taken] != [taken]:
            raise WhenvError(f"the name {taken!r} is taken by the reference: choose another")
    entries, runs = {}, {each: list[str]() for each in members}
    played = named(
        (each if len(group) == 1 else f"{each}, run {number}", (each, spec))
        for each, group in members.items()
        for number, spec in enumerate(group, 1)
    )
    for name, (each, spec) in played.items():
        entries[name] = entry = PolicyEntry(spec, family_of(envs[0]))
        runs[each].append(name)
        for env in envs:
            if each in asked and not entry.plays(env):
                find_factory(entry.spec, family_of(env))  # It refuses, and says what would do.
    return Contest(entries, runs, shown, label)


def pack(entries: Mapping[str, PolicyEntry], *, with_files: bool) -> Payload:
    """The payload for workers. Those on this machine read the user's files where they are."""
    payload = Payload({}, {})
    for number, (name, entry) in enumerate(entries.items()):
        spec = entry.spec
        if with_files:
            folder = f"agent-{number}/" if entry.path else ""
            payload.files.update({folder + path: data for path, data in entry.files.items()})
            if entry.path:
                spec = folder + entry.path.resolve().name
        try:
            payload.specs[name] = cloudpickle.dumps(spec)
        except (pickle.PickleError, TypeError, AttributeError, ValueError) as error:
            raise WhenvError(
                f"the policy {name!r} cannot be sent to other processes ({error}): "
                "give it as module:factory, or run it in one process"
            ) from None
    return payload
