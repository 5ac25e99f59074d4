"""Starting a helper process that any script or notebook can rely on."""

import os
import subprocess
import sys
from collections.abc import Mapping


def start_module(
    module: str, *, environment: Mapping[str, str] | None = None, is_silent: bool = False
) -> subprocess.Popen[bytes]:
    """A fresh interpreter, which finds what this one does, with pipes to and from it."""
    path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)  # noqa: PTH100
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL if is_silent else None,
        env={**os.environ, "PYTHONPATH": path, **(environment or {})},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
