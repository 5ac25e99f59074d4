"""Compiling the scans' kernels, which share `scores` and `lanes`."""

import hashlib
from pathlib import Path

from monitor.stats import jit

_SHARED = b"".join(Path(__file__).with_name(name).read_bytes() for name in ("scores.py", "lanes.py"))


def kernel(function: jit.Function) -> jit.Function:
    return jit.kernel(_stamped(function))


def lean_kernel(function: jit.Function) -> jit.Function:
    """For one that makes no array. Counting references to its arguments would cost more than its work."""
    return jit.kernel_with(_nrt=False)(_stamped(function))


def _stamped(function: jit.Function) -> jit.Function:
    """numba's cache watches only a kernel's own file, so the shared files' digest goes into its name."""
    function.__qualname__ += f"_{hashlib.sha256(_SHARED).hexdigest()[:8]}"
    return function
