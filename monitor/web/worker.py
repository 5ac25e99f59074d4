"""A job's process takes one request, sends progress and a result, and stops if its input closes."""

import _thread
import gc
import logging
import os
import pickle
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, cast

from monitor.errors import InputError, describe_without_values
from monitor.files import private_folder
from monitor.messages import Message, from_stored, to_stored
from monitor.processes import take_over
from monitor.stats.garbage_collection import OBJECTS_BETWEEN_COLLECTIONS

SECONDS_TO_STOP = 3
_log = logging.getLogger("monitor.web")


@dataclass(frozen=True)
class TaskRequest:
    task: Callable[..., Any]
    """The task is called with a `TaskContext`, and the arguments."""
    workspace: Path
    arguments: dict[str, Any]
    files: dict[str, bytes]
    scratch: Path
    """The files lie here while the task runs, and no longer."""


@dataclass(frozen=True)
class TaskContext:
    """A task's context is what every task has to work with."""

    workspace: Path
    files: list[Path]
    scratch: Path
    progress: Callable[[str, int, int], None]

    def without_scratch(self, value: Any) -> Any:
        """Take the scratch folder out of every path in a value, so that files have their owner's names."""
        if isinstance(value, Message):
            return from_stored(self.without_scratch(to_stored(value)))
        if isinstance(value, dict):
            return {key: self.without_scratch(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(self.without_scratch, value))
        return value.replace(f"{self.scratch}{os.sep}", "") if isinstance(value, str) else value


class _Answers(logging.Handler):
    """This sends answers to the server. As a handler of the log, it reports any wait for a lock."""

    def __init__(self, pipe: IO[bytes]) -> None:
        super().__init__(logging.WARNING)
        self._pipe, self._sending = pipe, threading.Lock()

    def send(self, kind: str, value: object) -> None:
        with self._sending, suppress(OSError):
            self._pipe.write(pickle.dumps((kind, value)))
            self._pipe.flush()

    def progress(self, label: str, done: int, total: int) -> None:
        self.send("progress", (label, done / max(total, 1)))

    def emit(self, record: logging.LogRecord) -> None:
        (notice,) = cast(tuple[str], record.args)
        self.progress(notice, 0, 1)


def _stop_when_closed(requests: int, scratch: Path) -> None:
    os.read(requests, 1)
    _thread.interrupt_main()
    time.sleep(SECONDS_TO_STOP)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


def _carry_out(request: TaskRequest, answers: _Answers) -> tuple[str, object]:
    context = TaskContext(
        request.workspace,
        [request.scratch / name for name in request.files],
        request.scratch,
        answers.progress,
    )
    try:
        for path, content in zip(context.files, request.files.values(), strict=True):
            private_folder(request.scratch)
            path.write_bytes(content)
        return "result", request.task(context, **request.arguments)
    except Exception as error:
        if not isinstance(error, InputError):
            _log.error("A job failed: %s", describe_without_values(error, traceback=True))
        return "error", context.without_scratch(describe_without_values(error))
    finally:
        shutil.rmtree(request.scratch, ignore_errors=True)


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    requests, answers = (
        take_over(sys.stdin.fileno()),
        _Answers(os.fdopen(take_over(sys.stdout.fileno()), "wb")),
    )
    logging.getLogger("monitor.store.database").addHandler(answers)
    with suppress(KeyboardInterrupt, EOFError, pickle.UnpicklingError):
        with os.fdopen(requests, "rb", closefd=False) as pipe:
            request = pickle.load(pipe)
        threading.Thread(target=_stop_when_closed, args=(requests, request.scratch), daemon=True).start()
        outcome = _carry_out(request, answers)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The work is done, and the server now closes the pipe.
        gc.freeze()
        answers.send(*outcome)


if __name__ == "__main__":
    main()
