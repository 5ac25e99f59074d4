"""Windows' rule, on any system: an open file, or a folder that holds one, cannot be moved or deleted.

It binds this process, and those started in the block as `-m tests.windows` or through `tests.processes`.
"""

import errno
import json
import os
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

_OPEN_FILES = "MONITOR_TEST_OPEN_FILES"


@contextmanager
def held_open(*files):
    """As if Excel had these files open: they can only be read. What monitor itself has open counts too."""
    with patch.dict(os.environ, {_OPEN_FILES: json.dumps([str(Path(file).resolve()) for file in files])}):
        yield


def _own_open_files():
    """Only Linux reports it."""
    return [link.resolve() for link in Path("/proc/self/fd").glob("*") if link.is_file()]


def _refuse(path, folder_handle, busy):
    with suppress(FileNotFoundError):
        found = os.stat(path, dir_fd=None if folder_handle in (None, -1) else folder_handle)
        if any(each.exists() and os.path.samestat(found, each.stat()) for each in busy):
            raise PermissionError(errno.EACCES, "The file is being used by another process", str(path))


def _audit(event, details):
    if event not in ("open", "os.rename", "os.remove") or _OPEN_FILES not in os.environ:
        return
    held = [Path(file) for file in json.loads(os.environ[_OPEN_FILES])]
    if event == "open":
        path, _, flags = details
        if flags & (os.O_WRONLY | os.O_RDWR):
            _refuse(path, None, held)
        return
    held += _own_open_files()
    if event == "os.remove":
        _refuse(*details, held)
        return
    source, target, source_folder, target_folder = details
    _refuse(source, source_folder, [each for file in held for each in (file, *file.parents)])
    _refuse(target, target_folder, held)


sys.addaudithook(_audit)

if __name__ == "__main__":
    from monitor.cli import main

    main(sys.argv[1:])
