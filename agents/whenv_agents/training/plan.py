"""What a run trains on: checked, and in a form that a checkpoint can hold."""

import os
from collections.abc import Mapping
from typing import Any

from whenv.benchmark.cases import env_ids
from whenv.benchmark.labels import listed, name_of, named
from whenv.core.errors import WhenvError, checked_path, unknown_argument, whole_number
from whenv.envs.arguments import EnvArguments
from whenv.floors.floor import Floor
from whenv.workloads import Replay
from whenv.workloads.replay import left_out_notes, reading_notes
from whenv.workloads.specs import NAMED, as_workload
from whenv_agents.scenarios import FLEET_IDS, Scenario, scenarios, varied_scenarios

ENV_ARGUMENTS = ("requests", *EnvArguments.__annotations__)
_OBJECT = "<python> "
_DEFAULTS: dict[str, Any] = {
    "envs": ["whenv/AtticSwap-v0"],
    "workloads": ["zipf"],
    "seed": 0,
    "vary": False,
    "log_options": {},
    **dict.fromkeys(ENV_ARGUMENTS),
    "lookahead": 0,
}


class Plan:
    """`given` are the caller's settings, with None for those left out.

    A resumed run passes its `stored` ones too, which fill those gaps and must match the rest.
    """

    def __init__(self, given: Mapping[str, Any], stored: Mapping[str, Any] | None) -> None:
        for name in given.keys() - _DEFAULTS.keys():
            raise unknown_argument(name, ENV_ARGUMENTS)
        chosen = {name: value for name, value in given.items() if value is not None}
        for name in (stored or {}).keys() - chosen.keys():
            if _OBJECT in repr((stored or {})[name]):
                raise WhenvError(f"this run's {name} came from Python: pass the same to resume it")
        settings = {**_DEFAULTS, **(stored or {}), **chosen}
        settings["envs"] = env_ids(settings["envs"])
        settings["workloads"] = list(map(_anchored, listed("workloads", settings["workloads"])))
        settings["floor"] = _anchored(settings["floor"])
        self.envs: list[str] = settings["envs"]
        self.seed = whole_number("seed", settings["seed"], 0, 2**62)
        self.settings = {name: _plain(value) for name, value in settings.items()}
        for name, value in (stored or {}).items():
            if self.settings[name] != value:
                raise WhenvError(
                    f"this run has {name}={value!r}, not {self.settings[name]!r}: leave that out "
                    "to resume it, or start a new run from its weights with --start-from"
                )

        self.arguments = {k: settings[k] for k in ENV_ARGUMENTS if settings[k] is not None}
        self.is_fleet = are_fleets(self.envs)
        if self.is_fleet and not settings["lookahead"]:
            del self.arguments["lookahead"]
        loaded = [as_workload(spec, **settings["log_options"]) for spec in settings["workloads"]]
        self.workloads = named(
            (each.log.name if isinstance(each, Replay) else name_of(spec), each)
            for spec, each in zip(settings["workloads"], loaded, strict=True)
        )
        self.scenarios: list[Scenario] = []
        for env_id in self.envs:
            self.scenarios += scenarios(env_id, loaded, self.arguments)
            if settings["vary"]:
                self.scenarios += varied_scenarios(env_id, settings["lookahead"])

    @property
    def notes(self) -> list[str]:
        """How the logs were read and cut."""
        notes = []
        for scenario in self.scenarios:
            if isinstance(workload := scenario.settings.workload, Replay):
                notes += reading_notes(workload.log)
                notes += left_out_notes(workload, scenario.settings.boxes)
        return list(dict.fromkeys(notes))


def are_fleets(envs: Any) -> bool:
    kinds = {env_id in FLEET_IDS for env_id in env_ids(envs)}
    if len(kinds) > 1:
        raise WhenvError("one agent cannot play a fleet and the other envs: train one for each")
    return kinds.pop()


def _anchored(spec: Any) -> Any:
    """A file's path is made absolute, so that the run resumes from any folder."""
    if not isinstance(spec, str | os.PathLike) or spec in NAMED:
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
    return value if isinstance(value, str | int | float | None) else _OBJECT + name_of(value)
