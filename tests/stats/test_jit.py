"""The rule that keeps numba's cache from serving stale code, and what a first run and a later one do."""

import importlib
import inspect
import json
import os
import re
import subprocess
import sys

from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

from monitor.stats.compiling import COMPILING
from tests.support import ROOT

IN_THE_DIGEST = {"monitor.stats.spatial.kernels.scores", "monitor.stats.spatial.kernels.lanes"}


def kernels():
    for path in [*ROOT.glob("monitor/**/*.py"), *ROOT.glob("benchmarks/*.py")]:
        if re.search(r"^@\w*kernel", path.read_text("utf-8"), re.MULTILINE):
            module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
            yield from (value.py_func for value in vars(module).values() if isinstance(value, Dispatcher))


def files_compiled_into(function):
    files = {function.__module__}
    for used in inspect.getclosurevars(function).globals.values():
        if isinstance(used, _Intrinsic):
            files.add(used.__module__)
        elif isinstance(used, Dispatcher) or inspect.isfunction(used):
            files |= files_compiled_into(getattr(used, "py_func", used))
    return files


def test_a_kernel_calls_only_files_whose_changes_its_cache_notices():
    calling_out = [kernel for kernel in kernels() if len(files_compiled_into(kernel)) > 1]
    assert calling_out
    for kernel in calling_out:
        assert files_compiled_into(kernel) - {kernel.__module__} <= IN_THE_DIGEST, kernel
        assert re.fullmatch(rf"{kernel.__name__}_[0-9a-f]{{8}}", kernel.__qualname__), kernel


DRAWING = """
import json, sys
from monitor.stats.montecarlo import generator
from monitor.stats.spatial.models import poisson
from monitor.stats.workers import start_workers

labels = []
with start_workers(2, progress=lambda label, done, total: labels.append(label)) as workers:
    drawn = list(workers.map(lambda seed: poisson([2, 1], [1, 1]).draw(generator(seed), 5).tolist(), [1, 2]))
print(json.dumps([labels, "numba.np.linalg" in sys.modules, drawn]))
"""


def test_only_the_first_run_loads_the_compiler_and_it_says_so(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        json.loads(subprocess.check_output([sys.executable, "-c", DRAWING], cwd=ROOT, env=environment))
        for _ in range(2)
    )
    assert first[:2] == [[COMPILING], True]
    assert second == [[], False, first[2]]
