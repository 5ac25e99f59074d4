"""Running work in a forked process that is killed, or meets a fault, at a chosen moment. Needs Linux."""

import errno
import logging
import os
import random
import resource
import signal
import sys
import traceback
from collections import Counter
from collections.abc import Callable
from multiprocessing.sharedctypes import RawValue

from sqlalchemy import Engine, event

from monitor.errors import InputError, machine_fault

_FILE_EVENTS = ("open", "os.rename", "os.remove", "os.mkdir")
_DONE, _EXPLAINED, _UNEXPLAINED = 0, 1, 70


class Victims:
    """A moment is an SQL statement, a commit, or an operation on a file under `folder`."""

    def __init__(self, chance: random.Random, folder: str, server_url: str | None) -> None:
        self.chance, self.folder, self.server_url = chance, folder, server_url
        self.faults = {"kill": _kill, "full disk": _fill_disk, "file error": _fail_file}
        if server_url:
            self.faults["dropped connection"] = self._drop_connection
        self.struck: Counter[str] = Counter()
        self.unexplained = 0
        self._lengths: dict[str, int] = {}
        self._moments, self._hit = RawValue("i"), RawValue("b")

    def run(self, name: str, work: Callable[[], object]) -> bool:
        """Whether the work ended well. Its fault comes at any moment of the longest work of that name."""
        (fault,) = self.chance.choices(list(self.faults), [6, 1, 1, 4][: len(self.faults)])
        moment = self.chance.randint(1, self._lengths.get(name, 50))
        code = self._fork(work, fault, moment)
        if self._hit.value:
            self.struck[fault] += 1
        else:
            self._lengths[name] = self._moments.value
        self.unexplained += code not in (_DONE, _EXPLAINED, -signal.SIGKILL)
        return code == _DONE

    def spare(self, name: str, work: Callable[[], object]) -> None:
        """Run it with no fault, which also shows how long such work is."""
        if self._fork(work, "kill", 0) != _DONE:
            raise RuntimeError(f"The {name} failed, though nothing was done to it.")
        self._lengths[name] = max(self._moments.value, self._lengths.get(name, 0))

    def _fork(self, work: Callable[[], object], fault: str, moment: int) -> int:
        self._moments.value = self._hit.value = 0
        if child := os.fork():
            _, status = os.waitpid(child, 0)
            self._wait_for_server()
            return os.waitstatus_to_exitcode(status)
        code = _UNEXPLAINED
        try:
            logging.disable()
            self._arm(fault, moment)
            work()
            code = _DONE
        except Exception as error:
            if self._hit.value and (isinstance(error, InputError) or machine_fault(error)):
                code = _EXPLAINED
            else:
                traceback.print_exc()
        finally:
            os._exit(code)

    def _arm(self, fault: str, moment: int) -> None:
        def count(*_: object, is_file: bool = False) -> None:
            self._moments.value += 1
            can_strike = is_file or fault != "file error"
            if 0 < moment <= self._moments.value and can_strike and not self._hit.value:
                self._hit.value = True
                self.faults[fault]()

        def audit(name: str, details: tuple[object, ...]) -> None:
            if name in _FILE_EVENTS and str(details[0]).startswith(self.folder):
                count(is_file=True)

        event.listen(Engine, "after_cursor_execute", count)
        event.listen(Engine, "commit", count)
        sys.addaudithook(audit)

    def _drop_connection(self) -> None:
        self._end_connections(self.chance.choice(["1", "ALL"]))

    def _wait_for_server(self) -> None:
        """A dead process's locks last until the server notices."""
        if self.server_url:
            self._end_connections("ALL")

    def _end_connections(self, limit: str) -> None:
        import psycopg

        with psycopg.connect(str(self.server_url), autocommit=True) as connection:
            connection.execute("SET client_min_messages = error")
            connection.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM (SELECT pid FROM pg_stat_activity "
                "WHERE datname = current_database() AND backend_type = 'client backend' "
                f"AND pid <> pg_backend_pid() ORDER BY backend_start DESC LIMIT {limit}) AS newest"
            )


def _kill() -> None:
    os.kill(os.getpid(), signal.SIGKILL)


def _fill_disk() -> None:
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))


def _fail_file() -> None:
    raise OSError(errno.EIO, os.strerror(errno.EIO))
