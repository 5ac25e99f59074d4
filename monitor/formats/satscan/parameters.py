"""SaTScan's .prm file, whose layout depends on its version."""

import re
from pathlib import Path

from monitor.formats.parameters import Parameters

_OLDEST_VERSION = (9, 0)
_PRESENT_LAYOUT = (10, 3)


def read_parameters(path: Path) -> Parameters:
    parameters = Parameters.read(path, "SaTScan")
    parameters.sections_matter = False  # Earlier versions kept many keys in other sections.
    version = tuple(map(int, re.findall(r"[0-9]{1,4}", parameters["System"].text("Version"))[:2]))
    if version and version < _OLDEST_VERSION[: len(version)]:
        parameters["System"].fault("Version", "is too old to read", "Open and save it in SaTScan 9 or later")
        parameters.check()
    parameters.sections_matter = not version or version >= _PRESENT_LAYOUT
    return parameters
