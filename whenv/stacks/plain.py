"""The arguments of stacks as plain values that JSON can hold, and back."""

import dataclasses
from typing import Any

import numpy as np

from whenv.core.errors import WhenvError
from whenv.grid import plain as of_demand
from whenv.logs.flow.flow import Flow
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.workloads import Lots, Recorded, Returns, Stays

_TAG = "whenv_class"
_CLASSES: dict[str, Any] = {each.__name__: each for each in (Lots, Stays, Returns, Recorded, Flow)}
_ARRAYS = ("requests", "lots", "stock")


def to_plain(value: Any) -> Any:
    """Raises `TypeError`, as `json` does, for what has no such form."""
    if isinstance(value, StackFloor):
        parts = {"map": f"{value}\n", "levels": value.levels, "reach": value.reach}
    elif type(value) in _CLASSES.values():
        names = [each.name for each in dataclasses.fields(value) if each.init]
        parts = {name: to_plain(getattr(value, name)) for name in names}
    else:
        return of_demand.to_plain(value)
    return {_TAG: type(value).__name__} | parts


def from_plain(value: Any) -> Any:
    """The floor or workload that `to_plain` wrote. Any other value comes back as it is."""
    tag = value.get(_TAG) if isinstance(value, dict) else None
    if not isinstance(tag, str) or tag not in (*_CLASSES, "StackFloor"):
        return of_demand.from_plain(value, "attic", "swap")  # Demand holds no floor.
    try:
        parts = {name: _part(name, part) for name, part in value.items() if name != _TAG}
        return _CLASSES.get(tag, StackFloor)(**parts)
    except WhenvError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise WhenvError(
            f"this stored {tag} is damaged ({type(error).__name__}: {error}): "
            "write it again with spec.to_json()"
        ) from None


def _part(name: str, part: Any) -> Any:
    if isinstance(part, list):
        return np.array(part, np.int32) if name in _ARRAYS else tuple(part)
    return from_plain(part)
