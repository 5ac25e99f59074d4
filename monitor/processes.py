"""Starting a helper process that any script or notebook can rely on, and talking to it through pipes."""

import os
import subprocess
import sys
from collections.abc import Mapping

LENGTH_BYTES = 8
"""Of the number that goes before a message, and gives its length."""


def start_module(
    module: str,
    *,
    environment: Mapping[str, str] | None = None,
    is_silent: bool = False,
    hears_ctrl_c: bool = True,
) -> subprocess.Popen[bytes]:
    """A fresh interpreter, which finds what this one does, with pipes to and from it."""
    path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)  # noqa: PTH100
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL if is_silent else None,
        env={**os.environ, "PYTHONPATH": path, **(environment or {})},
        start_new_session=not hears_ctrl_c,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def take_over(stream: int) -> int:
    """In the helper: a private copy of a standard stream's descriptor, which then leads nowhere.

    What a library prints must not pass for a message. On Windows, a wait on standard input blocks imports.
    """
    private, nowhere = os.dup(stream), os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, stream)
    os.close(nowhere)
    return private
