"""The error that whenv raises for bad input, and the checks that many modules share."""

import difflib
import operator
from collections.abc import Iterable
from typing import Any


class WhenvError(ValueError):
    """Bad input. The message names the cause and the way out."""


class MissingFileError(WhenvError, FileNotFoundError):
    """A path that the user gave does not exist."""


class UnsuitableFloorError(WhenvError):
    """A policy needs a shape that this floor does not have. A benchmark carries on without it."""


def unknown_name(what: str, name: object, known: Iterable[str], otherwise: str = "") -> WhenvError:
    """The error for a name that is not among `known`; `otherwise` says what else would do."""
    names = list(known)
    close = difflib.get_close_matches(str(name), names, n=1)
    guess = f" (did you mean {close[0]!r}?)" if close else ""
    rest = f", or {otherwise}" if otherwise else ""
    return WhenvError(f"unknown {what} {name!r}{guess}: choose from {', '.join(names)}{rest}")


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an int, if it is an integer from `low` to `high`."""
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool):
        raise WhenvError(f"{name}={value!r} is not a whole number: give one from {low} to {high:,}")
    if not low <= number <= high:
        raise WhenvError(f"{name}={number} is out of range: give one from {low} to {high:,}")
    return number
