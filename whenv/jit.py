"""Compile kernels with Numba, behind a disk cache that cannot go stale.

Numba checks only a function's own file for edits, and fails at import when it finds no folder to
write to. So each module gets a cache folder named after everything that it can call, and goes
without a cache where none can be made.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_digests: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile a function that creates no arrays, and so needs no reference counting."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A `kernel` that is merged into its callers: passing tuples of arrays costs more than it."""
    return _compile(function, _nrt=False, forceinline=True)


def builder(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return _compile(function, _nrt=True)


def _compile(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    chosen = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_cache_root(chosen) / _digest(function))
        Path(numba.config.CACHE_DIR).mkdir(parents=True, exist_ok=True)
        if os.access(numba.config.CACHE_DIR, os.W_OK) and not numba.config.DISABLE_JIT:
            compiled.enable_caching()
    except (OSError, RuntimeError):
        pass  # Nowhere to write: every process compiles for itself.
    finally:
        numba.config.CACHE_DIR = chosen
    return cast(Function, compiled)


def _cache_root(chosen: str) -> Path:
    return Path(chosen or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "whenv"


def _digest(function: Callable[..., Any]) -> str:
    """A hash of the function's module, of the modules whose kernels it imports, and the rules."""
    module = function.__module__
    if module not in _digests:
        imported = {
            value.py_func.__module__
            for value in function.__globals__.values()
            if numba.extending.is_jitted(value)
        }
        digest = hashlib.sha256(_rules() + Path(function.__code__.co_filename).read_bytes())
        digest.update("".join(_digests.get(name, "") for name in sorted(imported)).encode())
        _digests[module] = digest.hexdigest()[:16]
    return _digests[module]


@cache
def _rules() -> bytes:
    """What any kernel may depend on without calling it: constants, tuples and compiler flags."""
    files = [Path(__file__), *sorted(Path(__file__).with_name("rules").glob("*.py"))]
    flags = f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode()
    return hashlib.sha256(flags + b"".join(file.read_bytes() for file in files)).digest()
