"""A Numba pipeline that optimises a kernel once, together with everything that it calls.

Numba's own pipeline optimises each function and makes its machine code, and then does both again
inside every caller. It also exports the callees, which stops LLVM from dropping their unused
arguments. Our tuples of arrays are hundreds of words a call, and most of them are never read.

The classes that this builds on are private to Numba. If they are missing, `jit` does without it.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_MANGLED = "_ZN"  # Begins the name of each compiled Python function, but not of Numba's runtime.


class Pipeline(Compiler):  # type: ignore[misc]
    """Numba's pipeline, but it puts the code into one of the two kinds of library below."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        state = self.state
        kind = _Part if state.flags.no_cpython_wrapper else _Whole
        state.library = kind(state.targetctx.codegen(), "whenv")
        state.library.enable_object_caching()


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """The code of a kernel that Python calls, with private copies of all its callees."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and function.name.startswith(_MANGLED):
                function.linkage = "internal"
        super()._optimize_final_module()


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """The code of a kernel that only kernels call. They copy it, so it needs no machine code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # Saves the copy for callers, before the change below.
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # LLVM emits no code for these.
        super()._finalize_final_module()
