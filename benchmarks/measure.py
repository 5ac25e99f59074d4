"""What a whole process costs. Needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

MONITOR = (sys.executable, "-m", "monitor")
_SECONDS_BETWEEN_LOOKS = 0.05


@dataclass(frozen=True)
class Measurement:
    cpu: float
    """Seconds, user and system, over all cores and processes."""
    wall: float
    megabytes: float
    """The peak of resident memory. On Linux it is of all its processes; elsewhere, of the largest."""
    output: str


def measure(*command: object, cwd: Path | None = None, env: Mapping[str, str] | None = None) -> Measurement:
    """Run the command, which must succeed. `env` is added to the environment."""
    # A child's peak memory starts from its parent's, so a fresh, small parent is put in between.
    with tempfile.TemporaryDirectory() as folder:
        figures = Path(folder) / "figures"
        arguments = [sys.executable, __file__, str(figures), *map(str, command)]
        environment = {**os.environ, **(env or {})}
        done = subprocess.run(
            arguments, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", errors="replace"
        )
        if done.returncode:
            raise RuntimeError(f"{' '.join(arguments[3:])} failed:\n{done.stderr}")
        cpu, wall, megabytes = map(float, figures.read_text(encoding="utf-8").split())
    return Measurement(cpu, wall, megabytes, done.stdout)


def _resident_bytes(process: int | str) -> int:
    """With its descendants'. The libraries that they share are counted for each."""
    with suppress(OSError):
        pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
        return pages * os.sysconf("SC_PAGE_SIZE") + sum(map(_resident_bytes, children))
    return 0


def _run_and_record(figures: str, *command: str) -> int:
    started, sizes = time.perf_counter(), []
    process = os.posix_spawnp(command[0], command, os.environ)

    def watch() -> None:
        while True:
            sizes.append(_resident_bytes(process))
            time.sleep(_SECONDS_BETWEEN_LOOKS)

    threading.Thread(target=watch, daemon=True).start()
    _, status, usage = os.wait4(process, 0)
    wall = time.perf_counter() - started
    megabytes = max([usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), *sizes]) / 1e6
    Path(figures).write_text(f"{usage.ru_utime + usage.ru_stime} {wall} {megabytes}", encoding="utf-8")
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(_run_and_record(*sys.argv[1:]))
