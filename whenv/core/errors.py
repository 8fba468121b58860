"""Bad input: the errors that whenv raises, the checks that many modules share, and safe text."""

import difflib
import numbers
import operator
import os
import re
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

# Control codes, line separators, marks that turn the direction of writing, and lone surrogates.
_UNPRINTABLE = re.compile(r"[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class WhenvError(ValueError):
    """Bad input. The message names the cause and the way out.

    Example:
        >>> try:
        ...     whenv.Floor("attik")
        ... except WhenvError as error:
        ...     print(error)
        unknown kind 'attik' (did you mean 'attic'?): choose from attic, warehouse
    """


class MissingFileError(WhenvError, FileNotFoundError):
    """A path that the user gave does not exist."""


class CannotWriteError(WhenvError, OSError):
    """The disk is full, or a path may not be written."""


class UnknownArgumentError(WhenvError, TypeError):
    """A keyword argument that the function does not take."""


class UnsuitableFloorError(WhenvError):
    """A policy needs a shape that this floor does not have. A benchmark carries on without it.

    Example:
        >>> def attics_only(env):
        ...     if env.unwrapped.floor.kind != "attic":
        ...         raise UnsuitableFloorError("this policy needs an attic")
        ...     return whenv.make_policy("nearest", env)
    """


def unknown_name(what: str, name: object, known: Iterable[str], otherwise: str = "") -> WhenvError:
    """The error for a name that is not among `known`; `otherwise` says what else would do."""
    names = list(known)
    close = difflib.get_close_matches(str(name), names, n=1)
    guess = f" (did you mean {close[0]!r}?)" if close else ""
    rest = f", or {otherwise}" if otherwise else ""
    return WhenvError(f"unknown {what} {name!r}{guess}: choose from {', '.join(names)}{rest}")


def unknown_argument(name: str, known: Iterable[str]) -> UnknownArgumentError:
    """Keeps Python's own wording, which libraries such as TorchRL look for in order to retry."""
    error = unknown_name("argument", name, known)
    return UnknownArgumentError(f"got an unexpected keyword argument {name!r}; {error}")


def given_arguments(scope: dict[str, Any], but: Iterable[str] = ()) -> dict[str, Any]:
    """From a function's `locals()`, the arguments that are not None, and those in `unknown`.

    The function that receives them must refuse the unknown ones.
    """
    others = {"unknown", *but}
    given = {name: each for name, each in scope.items() if each is not None and name not in others}
    unknown: dict[str, Any] = scope.get("unknown", {})
    return given | unknown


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


def checked_seed(seed: Any) -> int:
    if not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise WhenvError(f"seed={seed!r} is not a seed: give a whole number, 0 or more")
    return int(seed)


def checked_path(path: Any) -> Path:
    """A path that the user gave, with `~` expanded."""
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or not text or "\0" in text:
        raise WhenvError(f"{text!r} is not a path: give that of a file or a folder")
    return Path(os.path.expanduser(text))  # noqa: PTH111  (Path's raises for "~$lock.xlsx")


def is_bare_name(spec: object) -> bool:
    """Whether `spec` is a word that names no file, and so was more likely meant as a name."""
    return (
        isinstance(spec, str)
        and Path(spec).name == spec
        and not Path(spec).suffix
        and not os.path.exists(spec)  # noqa: PTH110  (Path.exists may raise)
    )


def printable(text: str) -> str:
    """A user's or a file's text on one line, with control characters escaped."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def shell_word(text: str) -> str:
    """Text quoted for advice that the user will paste. Windows' `cmd` knows only double quotes."""
    word = shlex.quote(text)
    return '"' + text.replace('"', '""') + '"' if sys.platform == "win32" and word != text else word
