"""Sharing a large round with other processes, since most of its work holds the interpreter lock.

Each is a fresh interpreter (see `worker`), so any script or notebook may start a round. It reads the database
itself, and answers through a pipe. Whatever it does not finish falls to this process, which therefore meets,
and reports, every error itself.
"""

import logging
import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from monitor import limits
from monitor.processes import LENGTH_BYTES, start_module
from monitor.version import __version__

Task = TypeVar("Task")
Answers = SimpleQueue[tuple[Any, Any]]

# Work is reckoned in cases. A process takes a second to start, and over 200 MB.
_WORK_OF_ANY_REGISTRY = 4_000
_WORK_FOR_A_PROCESS = 60_000
_MOST_PROCESSES = 3
_SECONDS_BETWEEN_LOOKS = 0.2
_log = logging.getLogger(__name__)


def processes_worth_starting(cases: Sequence[int], cores: int) -> int:
    """Beside this one, which takes the largest registry. `cases` are each registry's."""
    others = sorted(cases)[:-1]
    work = sum(others) + _WORK_OF_ANY_REGISTRY * len(others)
    return min(work // _WORK_FOR_A_PROCESS, cores - 1, len(others), _MOST_PROCESSES)


@dataclass(frozen=True)
class Processes:
    others: Sequence["_Process"] = ()

    def prepare(self, make_function: Callable[[], object]) -> None:
        """Have each call it. What that gives must answer any tasks that follow, which wait until it has."""
        for process in self.others:
            process.steps.put(partial(process.prepare, make_function))

    def share(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Any]]:
        """Each task once, with another process's answer, or with None if it falls to this one.

        They are begun in the order given, by whichever process is free.
        """
        waiting, answers = deque(tasks), Answers()
        for process in self.others:
            process.steps.put(partial(process.work_through, waiting, answers))
        for _ in tasks:
            yield _next_turn(waiting, answers)


NO_PROCESSES = Processes()


@contextmanager
def start_processes(count: int) -> Iterator[Processes]:
    started: list[_Process] = []
    with ExitStack() as stack:
        try:
            while len(started) < count:
                started.append(_Process())
                stack.callback(started[-1].stop)
        except OSError as error:
            _log.warning("The round is slower, since a process could not be started: %s", error.strerror)
        yield Processes(started)


def _next_turn(waiting: deque[Task], answers: Answers) -> tuple[Task, Any]:
    if answers.empty():
        with suppress(IndexError):
            return waiting.popleft(), None
    while True:
        with suppress(Empty):  # On Windows, Ctrl-C does not end a wait.
            return answers.get(timeout=_SECONDS_BETWEEN_LOOKS)


class _Process:
    """With a thread that talks to it, taking `steps` in order."""

    def __init__(self) -> None:
        self._child = start_module(
            "monitor.surveillance.runs.worker",
            environment={"OPENBLAS_NUM_THREADS": "1"},
            is_silent=True,  # A library's message may quote a record.
            hears_ctrl_c=False,  # That is for this process, which then ends the others.
        )
        assert self._child.stdin is not None
        assert self._child.stdout is not None
        self._requests, self._replies = self._child.stdin, self._child.stdout
        self.steps = SimpleQueue[Callable[[], None] | None]()
        self._stopped = False
        self._thread = threading.Thread(target=self._take_steps, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped = True
        self.steps.put(None)
        self._child.kill()
        self._thread.join()
        with suppress(OSError), self._child:  # Closes its pipes, and waits for it.
            pass

    def prepare(self, make_function: Callable[[], object]) -> None:
        self._send(("prepare", make_function))
        self._reply(self._length())

    def work_through(self, waiting: deque[Any], answers: Answers) -> None:
        in_hand = deque[Any]()

        def hand_one_over() -> None:
            with suppress(IndexError):
                in_hand.append(waiting.popleft())
                self._send(("task", in_hand[-1]))

        try:
            hand_one_over()
            while in_hand:
                length = self._length()
                hand_one_over()  # It works on while its last answer is read, which is slow in a busy process.
                answer = self._reply(length)
                answers.put((in_hand.popleft(), answer))
        finally:
            for task in in_hand:
                answers.put((task, None))

    def _take_steps(self) -> None:
        try:
            self._send((__version__, {name: value for name, value in vars(limits).items() if name.isupper()}))
            while step := self.steps.get():
                step()
        except Exception:
            if not self._stopped:
                _log.warning("One of the round's processes ended early. The others do its work.")

    def _send(self, message: object) -> None:
        self._requests.write(pickle.dumps(message))
        self._requests.flush()

    def _length(self) -> int:
        if not (length := int.from_bytes(self._replies.read(LENGTH_BYTES))):
            raise EOFError
        return length

    def _reply(self, length: int) -> Any:
        return pickle.loads(self._replies.read(length))
