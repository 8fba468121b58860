"""A Numba pipeline that optimises a kernel once, as a whole, with all that it calls.

Numba's own optimises each function and makes its machine code, and does both again in every caller.
It also leaves callees visible from outside, so they keep all their arguments: for our tuples of
arrays that is hundreds of words a call, of which most are never read.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_MANGLED = "_ZN"  # Begins the name of each compiled Python function, but not of Numba's runtime.


class Pipeline(Compiler):  # type: ignore[misc]
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        state = self.state
        kind = _Part if state.flags.no_cpython_wrapper else _Whole
        state.library = kind(state.targetctx.codegen(), "whenv")
        state.library.enable_object_caching()


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """A kernel that Python calls. Its callees are copies that nothing else can reach."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and function.name.startswith(_MANGLED):
                function.linkage = "internal"
        super()._optimize_final_module()


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """A kernel that only others call. It runs in their copies, and so needs no machine code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # The callers' copy is kept as it is now.
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()
