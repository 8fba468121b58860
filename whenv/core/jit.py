"""Compile kernels with Numba, behind a disk cache that cannot go stale and cannot stop a run.

Numba checks only a function's own file for edits, and raises when its cache is missing, full or
damaged. So each kernel gets a cache folder named after everything that it can call, and compiles
anew wherever that folder fails.

A kernel that takes another as an argument is never cached. Make it a closure over the other.
"""

import contextlib
import gc
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from whenv.core.linking import Pipeline

Function = TypeVar("Function", bound=Callable[..., Any])
Kernel = Callable[..., Any]

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Unset, these would come from whichever caller is compiled first.
_OPTIONS |= {"fastmath": False, "forceinline": False}
_digests: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile a function that creates no arrays, and so needs no reference counting."""
    return _compiled(_Kernel, function, _nrt=False)


def builder(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return _compiled(_Kernel, function, _nrt=True)


def inlined(function: Function) -> Function:
    """A `kernel` that is merged into its callers: passing tuples of arrays costs more than it."""
    return _compiled(_Inner, function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def inner(function: Function) -> Function:
    """A `kernel` that other kernels call, and that is too large to be merged into each of them."""
    return _compiled(_Inner, function, _nrt=False, no_cpython_wrapper=True)


def summing(function: Function) -> Function:
    """An `inner` kernel that may add floats in any order, and so several at a time."""
    return _compiled(_Inner, function, _nrt=False, no_cpython_wrapper=True, fastmath={"reassoc"})


def record(*fields: tuple[str, type]) -> np.dtype[Any]:
    """A struct. Its fields are attributes in plain Python too, as `NUMBA_DISABLE_JIT` needs."""
    plain = np.dtype(list(fields), align=True)
    return np.dtype((np.record, plain)) if numba.config.DISABLE_JIT else plain


def pinned(function: Function) -> Function:
    """Call a kernel without Numba's dispatch, which takes microseconds on tuples of arrays.

    The first call fixes the arguments' types for good, and nothing checks later ones. So pass only
    integers and contiguous arrays that whenv made or checked, always with the same dtype.
    """
    if not isinstance(function, _Kernel):
        return function
    code = None

    def call(*args: Any) -> Any:
        nonlocal code
        if code is None:
            code = function.standalone.compile(tuple(map(numba.typeof, args)))
        return code(*args)

    return cast(Function, call)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    _cache: Any

    def __init__(self, function: Kernel, digest: str, **options: Any) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options, pipeline_class=Pipeline)
        self.digest = digest

    @property
    def standalone(self) -> Any:
        """The form that Python calls."""
        return self

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Kernels pass it every integer as an int64, or each width and constant would compile."""
        kinds = map(numba.types.unliteral, args)
        wide = [numba.int64 if isinstance(kind, numba.types.Integer) else kind for kind in kinds]
        return super().get_call_template(tuple(wide), kws)

    @global_compiler_lock  # type: ignore[untyped-decorator]
    def compile(self, sig: Any) -> Any:
        if self.standalone is self and isinstance(self._cache, NullCache):
            self._cache = _open_cache(self.py_func, self.digest)
        with _uncollected():
            return super().compile(sig)


class _Inner(_Kernel):
    """The way in from Python takes longest to compile, so it is left until it is used."""

    def __call__(self, *args: Any) -> Any:
        return self.standalone(*args)

    @cached_property
    def standalone(self) -> Any:
        return _Kernel(self.py_func, self.digest, _nrt=False)


class _Cache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            found = super().load_overload(sig, target_context)
        except Exception:  # A damaged pickle can raise anything.
            found = None
            with contextlib.suppress(OSError):
                self.flush()
        if found is None:
            _announce()
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """The folder's name covers the code. Numba's own key would differ for each closure."""
        return sig, codegen.magic_tuple()


@contextlib.contextmanager
def _uncollected() -> Iterator[None]:
    """The compiler makes millions of objects, which the collector would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@cache
def _announce() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print(
            "whenv is compiling its code for this machine. That takes about 10 seconds for an env "
            "and a minute or two for a benchmark, the first time only.",
            file=sys.stderr,
        )


def _compiled(kind: type[_Kernel], function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    digest = _digest(function)
    if parts := [cell.cell_contents for cell in function.__closure__ or ()]:
        names = [(p.py_func.__qualname__, p.digest) if isinstance(p, _Kernel) else p for p in parts]
        digest = hashlib.sha256(f"{digest}{names}".encode()).hexdigest()[:16]
        function.__qualname__ += f"_{digest}"  # Compiled code is linked by this name.
    return cast(Function, kind(function, digest, **options))


def _open_cache(function: Kernel, digest: str) -> Any:
    chosen = numba.config.CACHE_DIR
    try:
        root = chosen or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        numba.config.CACHE_DIR = str(Path(root, "whenv", digest))
        Path(numba.config.CACHE_DIR).mkdir(parents=True, exist_ok=True)
        # Where it cannot write, Numba would choose a folder that is not named by the digest.
        with tempfile.TemporaryFile(dir=numba.config.CACHE_DIR):
            return _Cache(function)
    except (OSError, RuntimeError):
        _announce()
        return NullCache()
    finally:
        numba.config.CACHE_DIR = chosen


def _digest(function: Kernel) -> str:
    """A hash of the function's module, of the modules whose kernels it imports, and the rules."""
    module = function.__module__
    if module not in _digests:
        imported = {each.digest for each in function.__globals__.values() if type(each) in _KINDS}
        source = Path(function.__code__.co_filename).read_bytes()
        digest = hashlib.sha256(_rules() + source + "".join(sorted(imported)).encode())
        _digests[module] = digest.hexdigest()[:16]
    return _digests[module]


_KINDS = (_Kernel, _Inner)


@cache
def _rules() -> bytes:
    """What any kernel may depend on without calling it: constants, tuples and compiler flags."""
    here = Path(__file__)
    files = [here, here.with_name("linking.py"), *sorted(here.parents[1].glob("*/rules/*.py"))]
    flags = f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode()
    return hashlib.sha256(flags + b"".join(file.read_bytes() for file in files)).digest()
