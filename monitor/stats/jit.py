"""Compiling kernels.

numba's cache notices a change only in a kernel's own file, though the kernels that it calls and the constants
that it reads are compiled into it. So a kernel made here may call only kernels of its own file. One that
calls those of `spatial.kernels.scores` or `lanes` is made by `spatial.kernels.compiled`, which watches both.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel_with(**options: Any) -> Callable[[Function], Function]:
    """Compile on first use, releasing the interpreter lock so that threads run side by side."""

    def compile_lazily(function: Function) -> Function:
        settings = {"nogil": True, "error_model": "numpy", **options}
        try:
            return cast(Function, numba.njit(cache=True, **settings)(function))
        except RuntimeError:  # No cache folder is writable: compile in every process instead.
            return cast(Function, numba.njit(**settings)(function))

    return compile_lazily


def kernel(function: Function) -> Function:
    return kernel_with()(function)
