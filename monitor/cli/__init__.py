"""Arguments in, text and exit codes out.

Command modules import what does the work inside each command, which keeps `--help` quick.
"""

import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from monitor.cli.groups import app
from monitor.errors import InputError, describe_without_values, naming_options_as_flags
from monitor.stats.garbage_collection import OBJECTS_BETWEEN_COLLECTIONS

# In the order that `--help` lists them.
_COMMAND_MODULES: tuple[str, ...] = (
    "workspace",
    "serve",
    "imports",
    "layouts",
    "rounds",
    "investigations",
    "clusters",
    "enquiry",
    "prevalence",
    "annual_report",
    "reference",
    "codes",
    "schedule",
    "data_management",
    "data_history",
    "temporal",
    "area_scans",
    "satscan",
    "treescan",
    "small_areas",
    "rates",
    "simulate",
    "lookup",
)

for _module in _COMMAND_MODULES:
    importlib.import_module(f"{__name__}.{_module}")


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A Windows code page lacks some names' letters.
    # Its idle threads would spin as NumPy and SciPy load, and no matrix here is large enough to need them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # Nor is there any point in searching on the way out.
    try:
        with naming_options_as_flags():
            app(arguments, prog_name="monitor")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        print(f"monitor failed: {describe_without_values(error, traceback=True)}", file=sys.stderr)
        sys.exit(1)
