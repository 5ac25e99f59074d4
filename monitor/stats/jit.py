"""Compiling kernels.

numba's cache notices a change only in a kernel's own file, though the kernels that it calls and the constants
that it reads are compiled into it. So a kernel made here may call only kernels of its own file. One that
calls those of `spatial.kernels.scores` or `lanes` is made by `spatial.kernels.compiled`, which watches both.

`_QuickCache` leans on numba's private names. Check it first when numba's upper bound is raised.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from monitor.stats.compiling import announce_compiling

Function = TypeVar("Function", bound=Callable[..., Any])


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """numba's own first loads all of the compiler and some of SciPy, which takes longer than most scans."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            if (found := self._load_overload(signature, context)) is not None:
                return found
        announce_compiling()
        context.refresh()
        return None


def kernel_with(**options: Any) -> Callable[[Function], Function]:
    """Compile on first use, releasing the interpreter lock so that threads run side by side."""

    def compile_lazily(function: Function) -> Function:
        compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        # With no cache folder that is writable, every process compiles.
        with suppress(RuntimeError):
            compiled._cache = _QuickCache(function)
        return cast(Function, compiled)

    return compile_lazily


def kernel(function: Function) -> Function:
    return kernel_with()(function)


def kernel_part(function: Function) -> Function:
    """For a function that kernels call, and that makes no array.

    It gets no way in from Python, which is slow to compile: called from there, it runs as plain Python.
    """
    return cast(Function, register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function))
