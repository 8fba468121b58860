"""The disk cache of compiled kernels.

Numba's own cache misses an edit to a callee or a constant in another file, starts anew for each
place of installation, and raises when the disk is full. Here a kernel has one file for each set of
argument types, named by a hash of all that goes into its machine code. So a file is never out of
date, and processes that race write the same code. If a file cannot be used, the kernel is compiled.
"""

import contextlib
import hashlib
import os
import pickle
import re
import sys
import zlib
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from whenv.core.files import write_atomically

# Their versions stand for their code. Numba's version fixes that of llvmlite.
_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}
_ADDRESS = re.compile(r" at 0x\w+")


class KernelCache:
    """Takes the place of Numba's cache in one kernel. `compiler` is our code that compiles it."""

    def __init__(self, kernel: Any, compiler: object) -> None:
        self._kernel, self._compiler = kernel, compiler

    @property
    def cache_path(self) -> Path:
        root = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        return Path(root, "whenv", f"numba-{numba.__version__}")

    def load_overload(self, types: Any, context: Any) -> Any:
        context.refresh()
        with contextlib.suppress(Exception):  # A damaged file can raise anything.
            content = zlib.decompress(self._file(types, context).read_bytes())
            stored_types, result_class, parts = pickle.loads(content)
            if stored_types == types:
                return result_class._rebuild(context, *parts)
        _announce()
        return None

    def save_overload(self, types: Any, result: Any) -> None:
        with contextlib.suppress(Exception):  # The kernel runs just as well unsaved.
            if not result.library.has_dynamic_globals:  # Those are addresses in this process.
                content = pickle.dumps((types, type(result), result._reduce()))
                self.cache_path.mkdir(parents=True, exist_ok=True)
                # Compression adds a checksum, so that damaged machine code is never run.
                write_atomically(self._file(types, result.target_context), zlib.compress(content))

    def _file(self, types: Any, context: Any) -> Path:
        versions = sys.version, np.__version__, context.codegen().magic_tuple()  # And the CPU.
        key = digest(self._kernel, types, self._compiler, versions, numba.config.BOUNDSCHECK)
        return self.cache_path / f"{self._kernel.__name__.strip('<>')}-{key}.nbc"


def digest(*values: object) -> str:
    """A hash of these values and, of a function, of all the code and constants that it reaches.

    It reads bytecode and live values, so comments, line numbers and paths do not change it.
    """
    return hashlib.sha256(repr(_describe(values, [])).encode()).hexdigest()[:24]


def _describe(value: Any, seen: list[int], names: tuple[str, ...] = ()) -> object:
    """`seen` are the ids of what was described before, and `names` those that the code mentions."""

    def each(values: Any, names: tuple[str, ...] = names) -> list[object]:
        return [_describe(part, seen, names) for part in values]

    if isinstance(value, FunctionType | type | ModuleType):
        module = value.__name__ if isinstance(value, ModuleType) else str(value.__module__)
        if module.partition(".")[0] in _LIBRARIES:
            return module, value.__name__
        if isinstance(value, ModuleType):  # For `tiles.PAD`, the code mentions "PAD".
            return [
                _describe(vars(value).get(name), seen, tuple(set(names) - {name}))
                for name in sorted(names)
            ]
        if id(value) in seen:
            return seen.index(id(value))
        seen.append(id(value))
    match value:
        case FunctionType():
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            code, mentioned = _bytecode(value.__code__, value.__doc__)
            used = [value.__globals__.get(name) for name in mentioned]
            return module, each([code, value.__defaults__, *cells, *used], mentioned)
        case type() if issubclass(value, tuple):
            return repr(value), vars(value).get("_fields"), each([value.__new__.__defaults__])
        case type():
            methods = [part for part in vars(value).values() if isinstance(part, FunctionType)]
            return repr(value), each([getattr(value, "__members__", None), *methods])
        case tuple():
            return each(value if type(value) is tuple else [type(value), *value])
        case frozenset():
            return sorted(map(repr, value))
        case np.ndarray():
            return value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
        case numba.types.BaseTuple():  # Numba's name for a named tuple leaves out its fields.
            return each([getattr(value, "instance_class", None), *value.types])
        case object(__wrapped__=function):  # A kernel.
            return each([function, getattr(value, "targetoptions", None)])
    return _ADDRESS.sub("", repr(value))


def _bytecode(code: CodeType, docstring: str | None) -> tuple[object, tuple[str, ...]]:
    """What the code does, and the globals and attributes that it or its inner functions name."""
    constants, names = [], code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            constant, more = _bytecode(constant, None)
            names += more
        constants.append(None if constant is docstring else constant)
    variables = code.co_varnames, code.co_freevars, names
    return (code.co_qualname, code.co_code, repr(variables), *constants), names


@cache
def _announce() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print(
            "whenv is compiling its code for this machine. That takes about 10 seconds for an env "
            "and a minute or two for a benchmark, the first time only.",
            file=sys.stderr,
        )
