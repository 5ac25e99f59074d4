"""The rule that keeps numba's cache from serving stale code."""

import importlib
import inspect
import re

from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

from tests.support import ROOT

IN_THE_DIGEST = {"monitor.stats.spatial.kernels.scores", "monitor.stats.spatial.kernels.lanes"}


def kernels():
    for path in [*ROOT.glob("monitor/**/*.py"), *ROOT.glob("benchmarks/*.py")]:
        if re.search(r"^@\w*kernel", path.read_text("utf-8"), re.MULTILINE):
            module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
            yield from (value.py_func for value in vars(module).values() if isinstance(value, Dispatcher))


def other_files_called(kernel):
    used = inspect.getclosurevars(kernel).globals.values()
    called = {each.__module__ for each in used if isinstance(each, Dispatcher | _Intrinsic)}
    return called - {kernel.__module__}


def test_a_kernel_calls_only_files_whose_changes_its_cache_notices():
    calling_out = [kernel for kernel in kernels() if other_files_called(kernel)]
    assert calling_out
    for kernel in calling_out:
        assert other_files_called(kernel) <= IN_THE_DIGEST, kernel
        assert re.fullmatch(rf"{kernel.__name__}_[0-9a-f]{{8}}", kernel.__qualname__), kernel
