"""Unpickling objects whose arrays kernels write to."""

from collections.abc import Iterable
from typing import Any

import numpy as np


class OwnsArrays:
    """Copies its arrays when it is unpickled. None of them may be another object's too.

    joblib maps large arrays read-only, and Ray's out-of-band buffers are read-only or shared. A
    kernel checks neither.
    """

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: _own(value) for name, value in state.items()})


def _own(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return np.array(value, order="C")
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return type(value)(*map(_own, value))
    if type(value) is dict:
        return {key: _own(each) for key, each in value.items()}
    return type(value)(map(_own, value)) if type(value) in (list, tuple) else value


def freeze(parts: Iterable[object]) -> None:
    """Make the arrays among them read-only, since users see them and kernels trust their values.

    Copying or unpickling an array makes it writable, so their owner calls this again then.
    """
    for part in parts:
        if isinstance(part, np.ndarray):
            part.flags.writeable = False
