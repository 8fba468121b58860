"""Checking what a checkpoint records of its training, before the run is resumed."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from whenv.core.errors import WhenvError
from whenv.core.family import Family
from whenv.core.registry import ids_of
from whenv_agents.checkpoints import INDEX, damaged

Check = Callable[[Any], bool]


def check_record(folder: Path, record: Mapping[str, Any], family: Family) -> None:
    if "settings" not in record:
        raise WhenvError(f"{folder} has no record of its training: use --start-from")
    settings: dict[str, Check] = {
        "envs": lambda envs: _list_of(ids_of(family).__contains__)(envs) and bool(envs),
        "workloads": _list_of(lambda spec: isinstance(spec, str | list | dict)),
        "seed": _is_count,
        "vary": lambda vary: vary in (True, False),
        "log_options": lambda options: isinstance(options, dict),
    }
    budget: dict[str, Check] = {
        "steps": _is_count,
        "seconds": _is_amount,
        "max_steps": lambda most: most is None or (_is_count(most) and most > 0),
        "max_seconds": lambda most: most is None or (_is_amount(most) and most > 0),
    }
    checks: dict[str, Check] = {
        "settings": _has(settings),
        "budget": lambda found: _has(budget)(found) and len(found) == len(budget),
        "curve": _list_of(lambda point: _list_of(_is_amount)(point) and len(point) == 2),
        "reference": list(family.policies).__contains__,
        "baselines": _dict_of(_is_amount),
        "sha256": _dict_of(lambda digest: isinstance(digest, str)),
    }
    found = {"sha256": {}, **record}  # Releases up to 1.1.0 stored no hashes.
    if wrong := [name for name, check in checks.items() if not check(found.get(name))]:
        raise damaged(folder, f"the {wrong[0]} in {INDEX} is not as whenv wrote it")


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0


def _is_amount(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < math.inf


def _list_of(check: Check) -> Check:
    return lambda value: isinstance(value, list) and all(map(check, value))


def _dict_of(check: Check) -> Check:
    return lambda value: isinstance(value, dict) and all(map(check, value.values()))


def _has(checks: Mapping[str, Check]) -> Check:
    return lambda value: (
        isinstance(value, dict)
        and all(name in value and check(value[name]) for name, check in checks.items())
    )
