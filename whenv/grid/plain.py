"""An env's arguments as plain values that JSON can hold, and back."""

import dataclasses
from typing import Any

import numpy as np

from whenv import workloads
from whenv.core.errors import WhenvError
from whenv.core.types import Kind, Motion
from whenv.floors.floor import Floor
from whenv.logs import OrderLog

_TAG = "whenv_class"
_KINDS: list[Any] = [*workloads.NAMED.values(), workloads.Mix, workloads.Replay, OrderLog]
_CLASSES = {kind.__name__: kind for kind in _KINDS}
_ARRAYS = ("rows", "orders", "stations", "utc_offsets", "whole_counts")


def to_plain(value: Any) -> Any:
    """An argument as plain values. Like `json`, raises `TypeError` if it has no such form."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "M":
        return value.astype(np.int64).tolist()  # A log's times, in microseconds since 1970.
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [to_plain(each) for each in value]
    if isinstance(value, Floor):
        return {_TAG: "Floor", "map": f"{value}\n", "access": to_plain(value.access)}
    if type(value) in _KINDS:
        names = [each.name for each in dataclasses.fields(value) if each.init]
        return {_TAG: type(value).__name__} | {n: to_plain(getattr(value, n)) for n in names}
    if callable(value):
        raise TypeError(
            f"JSON cannot hold the workload {value!r}, which is not one of whenv's: "
            "pickle the spec, or play a log"
        )
    return value


def from_plain(value: Any, kind: Kind, motion: Motion) -> Any:
    """The floor or workload that `to_plain` wrote. Any other value comes back as it is."""
    if not isinstance(value, dict) or not isinstance(value.get(_TAG), str):
        return value
    try:
        return _build(value, kind, motion)
    except (KeyError, TypeError, AttributeError) as error:
        raise WhenvError(
            f"this stored {value[_TAG]} is damaged ({type(error).__name__}: {error}): "
            "write it again with spec.to_json()"
        ) from None


def _build(value: dict[str, Any], kind: Kind, motion: Motion) -> Any:
    if value[_TAG] == "Floor":
        return Floor.from_map(value["map"], kind, motion).renumbered(map(tuple, value["access"]))
    parts: dict[str, Any] = {}
    for name, part in value.items():
        if isinstance(part, list) and name in _ARRAYS:
            parts[name] = np.array(part, np.int32)
        elif isinstance(part, list):
            parts[name] = tuple(from_plain(each, kind, motion) for each in part)
        elif name != _TAG:
            parts[name] = from_plain(part, kind, motion)
    return _CLASSES[value[_TAG]](**parts)
