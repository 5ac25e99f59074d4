"""This module reports that kernels are being compiled, to whoever is waiting. It does not load numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from monitor.messages import gettext as _

COMPILING = _("Compiling, for this first run only")

_progress: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("progress", default=None)


@contextmanager
def compiling_reported_to(progress: Callable[[str, int, int], None] | None) -> Iterator[None]:
    token = _progress.set(progress or _progress.get())
    try:
        yield
    finally:
        _progress.reset(token)


def announce_compiling() -> None:
    if progress := _progress.get():
        progress(COMPILING, 0, 1)
