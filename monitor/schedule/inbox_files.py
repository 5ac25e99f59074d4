"""This module lists the inbox's files, and distinguishes a whole one from one that is still being copied."""

import hashlib
import re
import stat
import time
from contextlib import suppress
from pathlib import Path

from monitor.formats.maps.opening import companions, holds_map
from monitor.formats.tabular.text import is_text
from monitor.messages import gettext as _

State = list[tuple[int, int]] | None
"""A state has the size and time of each part of a file. It is None if the file has gone."""

_SECONDS_UNCHANGED = 2.0
_MINUTES_OF_STALL = 30
_BYTES_SAMPLED = 1000
_BYTES_AT_A_TIME = 1 << 20
_TEMPORARY = re.compile(r"^[.~]|\.(part|filepart|tmp|crdownload)$|^(thumbs\.db|desktop\.ini)$", re.IGNORECASE)


def files_in(inbox: Path) -> list[Path]:
    """List the files oldest first, so that a later correction wins. A shapefile's parts count as one."""
    modified = {}
    for path in inbox.iterdir():
        with suppress(FileNotFoundError):
            if path.is_file() and not _TEMPORARY.search(path.name):
                modified[path] = path.stat().st_mtime
    travelling = {part for path in modified for part in companions(path)}
    return sorted(modified.keys() - travelling, key=lambda path: (modified[path], path))


def state(path: Path) -> State:
    try:
        return [(found.st_size, found.st_mtime_ns) for found in map(Path.stat, [path, *companions(path)])]
    except FileNotFoundError:
        return None


def states_before_pause(files: list[Path]) -> dict[Path, State]:
    """Give the files' states. If any file is fresh, then wait, so that it has time to change."""
    before = {path: state(path) for path in files}
    times = [nanoseconds / 1e9 for parts in before.values() for _, nanoseconds in parts or ()]
    if any(modified > time.time() - _SECONDS_UNCHANGED for modified in times):
        time.sleep(_SECONDS_UNCHANGED)
    return before


def sign_of_stall(path: Path) -> str | None:
    """Say why a file that is not changing may yet be unfinished. A sign is heeded only for a while."""
    if abs(time.time() - path.stat().st_mtime) > 60 * _MINUTES_OF_STALL:
        return None
    if _is_open_for_writing([path, *companions(path)]):
        sign = _("A program is writing to it.")
    elif _ends_in_mid_line(path):
        sign = _("It does not end with a line break, so more may be coming.")
    else:
        return None
    return _(
        "{sign} It is imported when that changes, or {minutes} minutes after its last change.",
        sign=sign,
        minutes=_MINUTES_OF_STALL,
    )


def digest(path: Path, size: int) -> str:
    """Give the digest of a file's first `size` bytes."""
    found = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(min(_BYTES_AT_A_TIME, size - file.tell())):
            found.update(chunk)
    return found.hexdigest()


def _ends_in_mid_line(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(_BYTES_SAMPLED)
        file.seek(max(0, path.stat().st_size - _BYTES_SAMPLED))
        tail = file.read().rstrip(b"\0\x1a \t")  # UTF-16 has a zero beside each line break.
    return is_text(head) and not tail.endswith((b"\n", b"\r")) and not holds_map(path)


def _is_open_for_writing(paths: list[Path]) -> bool:
    """Look in Linux's list of the same user's open files. Windows lets nobody read what it is copying."""
    targets = {path.resolve() for path in paths}
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for handle in (process / "fd").iterdir():
                with suppress(OSError):
                    if handle.readlink() in targets and handle.lstat().st_mode & stat.S_IWUSR:
                        return True
    return False
