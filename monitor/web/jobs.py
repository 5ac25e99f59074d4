"""A job is long work in a process of its own, so it holds up no page and can be stopped at any point."""

import logging
import pickle
import secrets
import shutil
import subprocess
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from flask import url_for

from monitor.errors import InputError, describe_without_values
from monitor.messages import gettext as _
from monitor.processes import start_module
from monitor.web.elapsed import elapsed_seconds
from monitor.web.worker import SECONDS_TO_STOP, TaskRequest

JobState = Literal["running", "done", "failed", "stopped"]
UPLOADS_FOLDER = ".uploads"
_MOST_AT_ONCE = 4
_SECONDS_KEPT = 3600
_DIED = _("Its process ended unexpectedly, perhaps for want of memory. Nothing is left half done.")
_log = logging.getLogger(__name__)


class Job:
    def __init__(
        self, request: TaskRequest, title: str, then: Callable[[Any], str], *, can_stop: bool = True
    ) -> None:
        """`then` takes the task's result, and gives the address that shows it."""
        self.id, self.title, self.can_stop = secrets.token_hex(8), title, can_stop
        self.state: JobState = "running"
        self.step, self.share = _("Starting"), 0.0
        self.address = self.error = ""
        self.began, self.ended = elapsed_seconds(), threading.Event()
        self._is_stopping = False
        self._process = start_module("monitor.web.worker")
        threading.Thread(target=self._follow, args=(request, then), daemon=True).start()

    @property
    def own_address(self) -> str:
        return url_for("jobs.show_job", job=self.id)

    def _follow(self, request: TaskRequest, then: Callable[[Any], str]) -> None:
        try:
            outcome, value = self._communicate(request)
            if outcome == "result":
                self.address, self.state = then(value), "done"
            else:
                self.error, self.state = value, "stopped" if self._is_stopping else "failed"
        except Exception as error:
            _log.error("A job failed: %s", describe_without_values(error, traceback=True))
            self.error, self.state = describe_without_values(error), "failed"
        finally:
            self.ended.set()

    def _communicate(self, request: TaskRequest) -> tuple[str, Any]:
        process = self._process
        assert process.stdin is not None
        assert process.stdout is not None
        last: tuple[str, Any] = "error", _DIED
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            while (message := pickle.load(process.stdout))[0] == "progress":
                self.step, self.share = message[1]
            last = message
        self._end_process()
        process.stdout.close()
        shutil.rmtree(request.scratch, ignore_errors=True)
        return last

    def stop(self) -> None:
        self._is_stopping = True
        self.step = _("Stopping")
        threading.Thread(target=self._end_process, daemon=True).start()

    def _end_process(self) -> None:
        """A worker stops when its input closes, which it also does if the server is killed."""
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(2 * SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


class Jobs:
    def __init__(self, workspace: Path) -> None:
        self._workspace, self._lock = workspace, threading.Lock()
        self._listed: dict[str, Job] = {}
        self._unlisted: list[Job] = []

    def start(
        self,
        title: str,
        task: Callable[..., Any],
        arguments: Mapping[str, Any],
        then: Callable[[Any], str],
        *,
        files: Mapping[str, bytes] | None = None,
        can_stop: bool = True,
        is_listed: bool = True,
    ) -> Job:
        scratch = self._workspace / UPLOADS_FOLDER / secrets.token_hex(4)
        request = TaskRequest(task, self._workspace, dict(arguments), dict(files or {}), scratch)
        with self._lock:
            if is_listed and len(self.running()) >= _MOST_AT_ONCE:
                raise InputError(_("Several jobs are under way. Wait for one to end, and try again."))
            job = Job(request, title, then, can_stop=can_stop)
            self._listed = {key: old for key, old in self._listed.items() if _is_of_interest(old)}
            self._unlisted = [old for old in self._unlisted if old.state == "running"]
            if is_listed:
                self._listed[job.id] = job
            else:
                self._unlisted.append(job)
        return job

    def find(self, job: str) -> Job | None:
        return self._listed.get(job)

    def running(self) -> list[Job]:
        return [job for job in list(self._listed.values()) if job.state == "running"]

    def stop_all(self) -> None:
        under_way = [*self.running(), *self._unlisted]
        for job in under_way:
            job.stop()
        for job in under_way:
            job.ended.wait(3 * SECONDS_TO_STOP)

    def remove_abandoned_uploads(self) -> None:
        """Remove the files of a server that died together with its worker, as in a power cut."""
        shutil.rmtree(self._workspace / UPLOADS_FOLDER, ignore_errors=True)


def _is_of_interest(job: Job) -> bool:
    return job.state == "running" or elapsed_seconds() - job.began < _SECONDS_KEPT
