"""Compile kernels with Numba, behind a disk cache that cannot go stale.

Numba checks only a function's own file for edits, and fails at import when it finds no folder to
write to. So each module gets a cache folder named after everything that it can call, and goes
without a cache where none can be made.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_digests: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile a function that creates no arrays, and so needs no reference counting."""
    return _cached(function, _nrt=False)


def builder(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return _cached(function, _nrt=True)


def inlined(function: Function) -> Function:
    """A `kernel` that is merged into its callers: passing tuples of arrays costs more than it."""
    if numba.config.DISABLE_JIT:
        return function
    _digest(function)  # The modules that import this one build on it.
    options = {**_OPTIONS, "_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, _Inlined(function, targetoptions=options))


def pinned(function: Function) -> Function:
    """Call a kernel without Numba's dispatch, which takes microseconds on tuples of arrays.

    The first call fixes the arguments' types for good, and nothing checks later ones. So pass only
    integers and contiguous arrays that whenv made, always with the same dtype.
    """
    dispatcher = function.standalone if isinstance(function, _Inlined) else function
    if not isinstance(dispatcher, _Kernel):
        return function
    code = None

    def call(*args: Any) -> Any:
        nonlocal code
        if code is None:
            code = dispatcher.compile(tuple(map(numba.typeof, args)))
        return code(*args)

    return cast(Function, call)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Other kernels pass it every integer as an int64, or each width and constant would compile."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        kinds = map(numba.types.unliteral, args)
        wide = [numba.int64 if isinstance(kind, numba.types.Integer) else kind for kind in kinds]
        return super().get_call_template(tuple(wide), kws)


class _Inlined(_Kernel):
    """The way in from Python takes longest to compile, so it is left until it is used."""

    def __call__(self, *args: Any) -> Any:
        return self.standalone(*args)

    @cached_property
    def standalone(self) -> Any:
        return kernel(self.py_func)


def _cached(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    compiled = _Kernel(function, targetoptions=_OPTIONS | options)
    chosen, digest = numba.config.CACHE_DIR, _digest(function)
    try:
        numba.config.CACHE_DIR = str(_cache_root(chosen) / digest)
        Path(numba.config.CACHE_DIR).mkdir(parents=True, exist_ok=True)
        if os.access(numba.config.CACHE_DIR, os.W_OK):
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
