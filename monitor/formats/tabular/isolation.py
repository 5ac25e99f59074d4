"""This module isolates the parsers of binary files, which damage can make crash, loop or take all memory.

Each runs in a fresh interpreter (see `child`), which is why any script or notebook may call it. The file goes
in and the rows come back through pipes, so that no copy of the records is ever on disk.
"""

import marshal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

from monitor import limits
from monitor.errors import InputError
from monitor.formats.tabular.child import send
from monitor.formats.tabular.contents import (
    Appearance,
    Contents,
    Sheet,
    damaged,
    format_name,
    require_unpacked_size,
)
from monitor.messages import from_stored, gettext as _, to_stored
from monitor.processes import LENGTH_BYTES, start_module

# Elsewhere the system ignores a process's cap on its own memory, or has none, so the parent keeps watch.
_SYSTEM_CAPS_MEMORY = sys.platform == "linux"
_MEMORY_PER_BYTE = 20
_BYTES_PER_SECOND = 200_000


def parse(parser: str, data: bytes, name: str, encoding: str | None, *, kind: str, size: int) -> Contents:
    """Read the data with the module `parser`, whose time and memory grow with their unpacked `size`."""
    memory = limits.PARSER_BYTES + _MEMORY_PER_BYTE * size
    request = {
        "parser": parser,
        "arguments": to_stored([data, name, encoding]),
        "memory": memory if _SYSTEM_CAPS_MEMORY else None,
        "seconds": limits.PARSER_SECONDS + size / _BYTES_PER_SECOND,
        "limits": {limit: value for limit, value in vars(limits).items() if limit.isupper()},
    }
    with _start() as child:
        assert child.stdin is not None
        assert child.stdout is not None
        try:
            if not _SYSTEM_CAPS_MEMORY:
                _watch_memory(child, memory)
            with suppress(OSError), child.stdin:  # A child that did not start is noticed by its silence.
                send(child.stdin, request)
            return _gather(_messages(child.stdout, name), name, kind)
        finally:
            child.kill()


def _start() -> subprocess.Popen[bytes]:
    environment = {
        "OPENBLAS_NUM_THREADS": "1",  # NumPy would reserve memory for every core.
        "RUST_BACKTRACE": "0",
    }
    # A panic may quote a record.
    return start_module("monitor.formats.tabular.child", environment=environment, is_silent=True)


def _watch_memory(child: subprocess.Popen[bytes], most: int) -> None:
    import psutil  # type: ignore[import-untyped]

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(child.pid)
            while child.poll() is None:
                # In a virtual environment on Windows, python.exe only launches the real one.
                for member in (*process.children(), process):
                    if member.memory_info().rss > most:
                        member.kill()
                time.sleep(0.05)

    threading.Thread(target=watch, daemon=True).start()


def _messages(pipe: IO[bytes], name: str) -> Iterator[tuple[str, Any]]:
    received = 0
    while length := int.from_bytes(pipe.read(LENGTH_BYTES)):
        received += length
        require_unpacked_size(received, name)
        message = pipe.read(length)
        if len(message) < length:
            return
        yield marshal.loads(message)


def _gather(messages: Iterator[tuple[str, Any]], name: str, kind: str) -> Contents:
    subject, cause = next(messages, ("absent", _("{program} did not start", program=sys.executable)))
    known_as = format_name(kind)
    if subject != "ready":
        problem = _("The reader of {kind} files cannot be loaded ({cause})", kind=known_as, cause=cause)
        raise OSError(None, _("{problem}. Install monitor again", problem=problem))
    sheets: dict[str | None, Sheet] = {}
    warnings: list[str] = []
    for subject, content in messages:
        if subject == "sheet":
            piece = Sheet(**content | {"appearance": Appearance(**content["appearance"])})
            sheets.setdefault(piece.title, replace(piece, rows=[])).rows.extend(piece.rows)
        elif subject == "warning":
            warnings.append(from_stored(content))
        elif subject == "refusal":
            raise InputError(from_stored(content))
        else:
            return Contents(known_as, sheets=tuple(sheets.values()), warnings=tuple(warnings))
    raise damaged(name, _("a workbook") if kind == "workbook" else _("{format} data", format=known_as))
