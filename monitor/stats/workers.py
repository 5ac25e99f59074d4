"""This is the one seam through which work is spread: over threads, or over an existing Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from monitor.errors import InputError, option
from monitor.messages import gettext as _
from monitor.stats.compiling import compiling_reported_to

Task = TypeVar("Task")
Result = TypeVar("Result")

Progress = Callable[[str, int, int], None]
"""This is called with what is being done, the tasks finished and the tasks in all."""


@dataclass(frozen=True)
class Workers:
    """This runs tasks and returns their results in order, so that the number of workers never shows.

    A task may leave this machine: it must be picklable and hold numbers only, never an identifier.
    """

    executor: Executor | None = None
    count: int = 1
    progress: Progress | None = None
    is_remote: bool = False

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], label: str = ""
    ) -> Generator[Result, None, None]:
        for done, result in enumerate(self._results(function, tasks), start=1):
            if self.progress and label:
                self.progress(label, done, len(tasks))
            yield result

    def _results(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        if self.executor is None or len(tasks) == 1:
            yield from map(function, tasks)
            return
        # Few tasks are unfinished at a time, so that Ctrl-C and early stopping take effect soon.
        waiting, queued = iter(tasks), deque[Future[Result]]()
        unfinished: set[Future[Result]] = set()
        try:
            while True:
                for task in islice(waiting, 3 * self.count - len(unfinished)):
                    queued.append(self.executor.submit(function, task))
                    unfinished.add(queued[-1])
                if not queued:
                    return
                unfinished = wait(unfinished, return_when=FIRST_COMPLETED).not_done
                while queued and queued[0] not in unfinished:
                    yield queued.popleft().result()
        finally:
            for future in queued:
                future.cancel()


SERIAL = Workers()


class _Threads(ThreadPoolExecutor):
    """Each task runs in its caller's context, so that its messages name options as the caller's do.

    A context cannot be pickled, so Dask's workers go without.
    """

    def submit(self, function: Callable[..., Result], /, *arguments: Any, **keywords: Any) -> Future[Result]:
        return super().submit(copy_context().run, partial(function, *arguments, **keywords))


@contextmanager
def start_workers(
    jobs: int | None = None, cluster: str | None = None, progress: Progress | None = None
) -> Iterator[Workers]:
    """Start threads on `jobs` cores (all by default), or join the Dask cluster at `cluster`."""
    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"{option('jobs')} is {jobs}. Give a number of cores from 1 to 1,024.")
    if cluster is not None:
        with _dask_workers(cluster, progress) as workers:
            yield workers
        return
    workers = threaded(jobs or _usable_cores(), progress)
    try:
        with compiling_reported_to(progress):
            yield workers
    finally:
        if workers.executor:
            workers.executor.shutdown(wait=False, cancel_futures=True)


def threaded(count: int, progress: Progress | None = None) -> Workers:
    return Workers(_Threads(count) if count > 1 else None, count, progress)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def _dask_workers(address: str, progress: Progress | None) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            _("{option} needs Dask. Install monitor with its [dask] extra.", option=option("cluster"))
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            _(
                "No Dask scheduler answers at {address}. Check the address, or leave {option} out.",
                address=address,
                option=option("cluster"),
            )
        ) from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            raise InputError(
                _("The Dask cluster at {address} has no workers. Start at least one.", address=address)
            )
        yield Workers(client.get_executor(pure=False), threads, progress, is_remote=True)
