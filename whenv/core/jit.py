"""Decorators that compile a function with Numba. Such a function is called a kernel.

A kernel is compiled on first use, and kept on disk by `kernel_cache`. One that takes another kernel
as an argument cannot be kept, so make it a closure over the other.
"""

import gc
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
import numpy as np

from whenv.core.kernel_cache import KernelCache, digest

try:
    from whenv.core.linking import Pipeline

    _PIPELINE = {"pipeline_class": Pipeline}
except ImportError:  # This Numba has moved a private class. Its own pipeline is only slower.
    _PIPELINE = {}

Function = TypeVar("Function", bound=Callable[..., Any])
Kernel = Callable[..., Any]

# The class of Numba's compiled functions, found without naming its private module.
_Dispatcher: Any = object if numba.config.DISABLE_JIT else type(numba.njit(lambda: None))

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# If these were left unset, a kernel would inherit them from whichever caller is compiled first.
_OPTIONS |= {"fastmath": False, "forceinline": False}


def kernel(function: Function) -> Function:
    """Compile a function that creates no arrays, and so needs no reference counting."""
    return _compiled(_Kernel, function, _nrt=False)


def builder(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return _compiled(_Kernel, function, _nrt=True)


def inlined(function: Function) -> Function:
    """A small `kernel` that is copied into its callers, to save passing it tuples of arrays."""
    return _compiled(_Inner, function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def inner(function: Function) -> Function:
    """A `kernel` that other kernels call, and that is too large to be copied into each of them."""
    return _compiled(_Inner, function, _nrt=False, no_cpython_wrapper=True)


def summing(function: Function) -> Function:
    """An `inner` kernel that may add floats in any order, which lets it use SIMD."""
    return _compiled(_Inner, function, _nrt=False, no_cpython_wrapper=True, fastmath={"reassoc"})


class _Struct(np.record):  # type: ignore[misc]
    """Its fields come before NumPy's own attributes, such as `item` and `size`, as in Numba."""

    def __getattribute__(self, name: str) -> Any:
        is_field = name in (super().__getattribute__("dtype").names or ())
        return np.void.__getitem__(self, name) if is_field else super().__getattribute__(name)


def record(*fields: tuple[str, type]) -> np.dtype[Any]:
    """The dtype of a struct, whose fields can be read as attributes even without the compiler."""
    plain = np.dtype(list(fields), align=True)
    return np.dtype((_Struct, plain)) if numba.config.DISABLE_JIT else plain


def pinned(function: Function) -> Function:
    """Call a kernel without Numba's check of its arguments' types.

    That check takes microseconds on tuples of arrays. Here the first call fixes the types for good,
    and other types in a later call would corrupt memory. So pass only integers and contiguous
    arrays that whenv made or checked, always with the same dtype.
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


class _Kernel(_Dispatcher):  # type: ignore[misc]
    def __init__(self, function: Kernel, **options: Any) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options, **_PIPELINE)
        if not isinstance(self, _Inner):  # Inner kernels are cached as part of their callers.
            self._cache = KernelCache(self, compiler=(_widened, *_PIPELINE.values()))

    @property
    def standalone(self) -> Any:
        """The version of this kernel that Python can call."""
        return self

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba asks this for the version that another kernel's call needs."""
        return super().get_call_template(tuple(map(_widened, args)), kws)

    def compile(self, sig: Any) -> Any:
        function = self.py_func
        if function.__closure__ and function.__qualname__ == function.__code__.co_qualname:
            # Machine code is linked by name, so each closure of one function needs its own name.
            function.__qualname__ += f"_{digest(function)}"
        if not gc.isenabled():
            return super().compile(sig)
        gc.disable()  # It would scan the compiler's millions of objects again and again.
        try:
            return super().compile(sig)
        finally:
            gc.enable()


class _Inner(_Kernel):
    """A kernel for other kernels. A wrapper for Python is slow to compile, so it is put off."""

    def __call__(self, *args: Any) -> Any:
        return self.standalone(*args)

    @cached_property
    def standalone(self) -> Any:
        return _Kernel(self.py_func, _nrt=False)


def _widened(kind: Any) -> Any:
    """Every integer is passed as an int64. Else each width and each constant would compile anew."""
    plain = numba.types.unliteral(kind)
    return numba.int64 if isinstance(plain, numba.types.Integer) else plain


def _compiled(kind: type[_Kernel], function: Function, **options: Any) -> Function:
    return function if numba.config.DISABLE_JIT else cast(Function, kind(function, **options))
