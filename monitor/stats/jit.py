"""Compiling kernels.

numba's cache notices a change only in a kernel's own file, though the kernels that it calls and the constants
that it reads are compiled into it. So a kernel made here may call only kernels of its own file. One that
calls those of `spatial.kernels.scores` or `lanes` is made by `spatial.kernels.compiled`, which watches both.

`_KernelCache` leans on numba's private names. Check it first when numba's upper bound is raised.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from monitor.caches import CacheEntry
from monitor.stats.compiling import announce_compiling

Function = TypeVar("Function", bound=Callable[..., Any])


class _KernelFiles:
    """This stands in for numba's index and data files, with one checked entry for each signature of a kernel.

    numba's own are trusted as they are found, and after a failed write its index can point at old code.
    """

    def __init__(self, folder: Path, kernel_name: str, source_stamp: object) -> None:
        self._folder, self._kernel_name = folder, kernel_name
        self._made_from = repr((numba.__version__, source_stamp))

    def load(self, key: object) -> Any:
        content = self._entry(key).read()
        return None if content is None else pickle.loads(content)

    def save(self, key: object, compiled: object) -> None:
        self._entry(key).save(serialize.dumps(compiled))

    def has_sound_entry(self) -> bool:
        paths = self._folder.glob(f"{self._kernel_name}.*.nbc")
        return any(CacheEntry(path, self._made_from).read() for path in paths)

    def _entry(self, key: object) -> CacheEntry:
        """The key holds the types of the arguments, the kind of processor, and a digest of the bytecode."""
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:12]
        return CacheEntry(self._folder / f"{self._kernel_name}.{digest}.nbc", self._made_from)


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """This is numba's cache, changed so that it loads quickly and so that its failures cost only time."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source_stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _KernelFiles(Path(self.cache_path), self._impl.filename_base, source_stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's own first loads all of the compiler and some of SciPy, which takes longer than most scans.
        rtsys.initialize(context)
        with suppress(Exception):  # A sound entry can still name a class that has since been moved.
            if (found := self._load_overload(signature, context)) is not None:
                return found
        announce_compiling()
        context.refresh()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # numba first tries the folder, by writing to it.
            self._save_overload(signature, compiled)


def is_cached(function: Callable[..., Any]) -> bool:
    """Say whether the cache holds this kernel, sound and up to date, for any types of argument."""
    cache = cast(Any, function)._cache
    return isinstance(cache, _KernelCache) and cache._cache_file.has_sound_entry()


def kernel_with(**options: Any) -> Callable[[Function], Function]:
    """Compile on first use, releasing the interpreter lock so that threads run side by side."""

    def compile_lazily(function: Function) -> Function:
        compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        # With no cache folder that is writable, every process compiles.
        with suppress(RuntimeError):
            compiled._cache = _KernelCache(function)
        return cast(Function, compiled)

    return compile_lazily


def kernel(function: Function) -> Function:
    return kernel_with()(function)


def kernel_part(function: Function) -> Function:
    """For a function that kernels call, and that makes no array.

    It gets no way in from Python, which is slow to compile: called from there, it runs as plain Python.
    """
    return cast(Function, register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function))
