"""What a run trains on: checked, and in a form that a checkpoint can hold."""

import dataclasses
import itertools
import os
from collections.abc import Mapping
from typing import Any

from whenv.benchmark.cases import Case, env_ids
from whenv.benchmark.labels import listed, name_of, named
from whenv.core.errors import WhenvError, checked_path, printable, whole_number
from whenv.core.family import Family
from whenv.core.registry import family_of
from whenv.envs.arguments import chosen, for_env, settings_of_id
from whenv.floors.floor import Floor
from whenv.reports.rows import title
from whenv_agents.kinds import Training
from whenv_agents.learner import Scenario

TRAINED_SHARE = 0.7
"""Of a log. The rest is only for reporting."""

_OBJECT = "<python> "
_OWN = ("envs", "workloads", "seed", "vary", "log_options")  # The other settings are the env's.


class Plan:
    """`given` are the caller's settings, with None for those left out.

    A resumed run passes its `stored` ones too, which fill those gaps and must match the rest.
    """

    def __init__(
        self, training: Training, given: Mapping[str, Any], stored: Mapping[str, Any] | None = None
    ) -> None:
        self.training, self.family = training, family_of(training.env)
        settings = _merged(training, given, stored or {})
        self.envs = settings["envs"] = env_ids(settings["envs"])
        self.seed = whole_number("seed", settings["seed"], 0, 2**62)
        read, specs = self.family.settings.read_workload, listed("workloads", settings["workloads"])
        readings = [read(spec, **settings["log_options"]) for spec in specs]
        pairs = list(zip(specs, readings, strict=True))
        settings["workloads"] = [_anchored(spec) if each.log else spec for spec, each in pairs]
        settings["floor"] = _anchored(settings.get("floor"))
        self.settings = {name: _plain(value) for name, value in settings.items()}
        if stored is not None:
            _check_unchanged(stored, self.settings)

        others = {name: value for name, value in settings.items() if name not in _OWN}
        self.arguments = for_env(self.envs[0], chosen(others))
        self.workloads = named((each.log or name_of(spec), each.workload) for spec, each in pairs)
        self.scenarios: list[Scenario] = []
        for env_id in self.envs:
            for workload in self.workloads.values():
                part = training.part_of(workload, 0, TRAINED_SHARE)
                self._add(env_id, self.arguments | {"workload": part}, varied=False)
            for arguments in training.varied(env_id, self.arguments) if settings["vary"] else ():
                self._add(env_id, arguments, varied=True)
        notes = [
            f"{printable(each.log)}: {note}"
            for each in readings
            for note in (each.summary, *each.assumed)
            if note
        ]
        notes += [note for own, varied in self.scenarios if not varied for note in own.notes()]
        self.notes = list(dict.fromkeys(notes))
        """How the logs were read and cut."""

    def digests(self) -> dict[str, str]:
        """Hashes of the floors and workloads, under the words with which a refusal names them."""
        own = (each.settings for each in self.scenarios if not each.varied)
        return {
            f"the {part} of {title(settings.env_id, name)}": digest
            for settings, name in zip(own, itertools.cycle(self.workloads))
            for whole in [dataclasses.replace(settings, workload=self.workloads[name])]
            for part, digest in Case(whole.env_id, name, whole, ()).digests(range(1)).items()
        }

    def _add(self, env_id: str, arguments: Mapping[str, Any], *, varied: bool) -> None:
        """An id of single moves trains as its sibling, whose policies play it too."""
        settings = settings_of_id(env_id, **arguments).playable()[-1]
        requests = arguments.get("requests") or self.training.requests(settings)
        self.scenarios.append(Scenario(dataclasses.replace(settings, requests=requests), varied))


def one_family(envs: Any) -> Family:
    family, *others = dict.fromkeys(map(family_of, env_ids(envs)))
    if others:
        raise WhenvError(
            f"one agent cannot play {family.name} and {others[0].name}: train one for each"
        )
    return family


def _merged(
    training: Training, given: Mapping[str, Any], stored: Mapping[str, Any]
) -> dict[str, Any]:
    """The given settings, then the stored ones, and then the defaults."""
    kind = family_of(training.env).settings
    given = {name: value for name, value in given.items() if value is not None}
    if lost := [name for name in stored if name not in given and _OBJECT in repr(stored[name])]:
        raise WhenvError(f"this run's {lost[0]} came from Python: pass the same to resume it")
    defaults = {"envs": training.env, "workloads": kind.defaults["workload"], "seed": 0}
    defaults |= {"vary": False, "log_options": {}, **dict.fromkeys(kind.work_arguments())}
    return {**defaults, "lookahead": 0, **stored, **given}


def _check_unchanged(stored: Mapping[str, Any], settings: Mapping[str, Any]) -> None:
    if changed := [name for name in settings if settings[name] != stored.get(name)]:
        name = changed[0]
        raise WhenvError(
            f"this run has {name}={stored.get(name)!r}, not {settings[name]!r}: leave that out "
            "to resume it, or start a new run from its weights with --start-from"
        )


def _anchored(spec: Any) -> Any:
    """A file's path is made absolute, so that the run resumes from any folder."""
    if not isinstance(spec, str | os.PathLike):
        return spec
    path = checked_path(spec)
    return str(path.resolve()) if os.path.exists(path) else os.fspath(spec)  # noqa: PTH110


def _plain(value: Any) -> Any:
    """As JSON would give it back. What JSON cannot hold is known by its name."""
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, Floor):
        return str(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return _anchored(value)
    return value if isinstance(value, str | int | float | None) else _OBJECT + name_of(value)
