"""Arguments in, text and exit codes out.

Command modules import what does the work inside each command, which keeps `--help` quick.
"""

import importlib
import io
import sys
from collections.abc import Sequence

from monitor.cli.groups import app
from monitor.errors import InputError, describe_without_values

# In the order that `--help` lists them.
_COMMAND_MODULES: tuple[str, ...] = (
    "home",
    "imports",
    "rounds",
    "clusters",
    "enquiry",
    "schedule",
    "care",
    "temporal",
    "area_scans",
    "satscan",
    "small_areas",
    "rates",
    "lookup",
)

for _module in _COMMAND_MODULES:
    importlib.import_module(f"{__name__}.{_module}")


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A Windows code page lacks some names' letters.
    try:
        app(arguments, prog_name="monitor")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        print(f"monitor failed: {describe_without_values(error, traceback=True)}", file=sys.stderr)
        sys.exit(1)
