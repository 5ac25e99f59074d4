"""This module lists the inbox's files, and distinguishes a whole one from one that is still being copied."""

import hashlib
import re
import stat
import time
from contextlib import suppress
from pathlib import Path

from monitor.formats.maps.opening import companions, holds_map
from monitor.formats.tabular.text import is_text

State = list[tuple[int, int]] | None
"""The size and time of each part of a file; None if it has gone."""

_SECONDS_UNCHANGED = 2.0
_MINUTES_OF_STALL = 30
_BYTES_SAMPLED = 1000
_BYTES_AT_A_TIME = 1 << 20
_TEMPORARY = re.compile(r"^[.~]|\.(part|filepart|tmp|crdownload)$|^(thumbs\.db|desktop\.ini)$", re.IGNORECASE)


def files_in(inbox: Path) -> list[Path]:
    """Oldest first, so that a later correction wins. A shapefile's other parts travel with it."""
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
    """If any is fresh, time is then left for it to change."""
    before = {path: state(path) for path in files}
    times = [nanoseconds / 1e9 for parts in before.values() for _, nanoseconds in parts or ()]
    if any(modified > time.time() - _SECONDS_UNCHANGED for modified in times):
        time.sleep(_SECONDS_UNCHANGED)
    return before


def sign_of_stall(path: Path) -> str | None:
    """Why a file that is not changing may yet be unfinished. A sign is heeded only for a while."""
    if abs(time.time() - path.stat().st_mtime) > 60 * _MINUTES_OF_STALL:
        return None
    if _is_open_for_writing([path, *companions(path)]):
        sign = "A program is writing to it"
    elif _ends_in_mid_line(path):
        sign = "It does not end with a line break, so more may be coming"
    else:
        return None
    return f"{sign}. It is imported when that changes, or {_MINUTES_OF_STALL} minutes after its last change."


def digest(path: Path, size: int) -> str:
    """Of the first `size` bytes."""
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
    """Linux shows this for the same user's programs. Windows lets nobody read a file that it is copying."""
    targets = {path.resolve() for path in paths}
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for handle in (process / "fd").iterdir():
                with suppress(OSError):
                    if handle.readlink() in targets and handle.lstat().st_mode & stat.S_IWUSR:
                        return True
    return False
