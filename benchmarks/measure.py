"""What a whole process costs. Needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

MONITOR = (sys.executable, "-m", "monitor")


@dataclass(frozen=True)
class Measurement:
    cpu: float
    """Seconds, user and system, over all cores."""
    wall: float
    megabytes: float
    """The peak of resident memory."""
    output: str


def measure(*command: object, cwd: Path | None = None) -> Measurement:
    """Run the command, which must succeed."""
    # A child's peak memory starts from its parent's, so a fresh, small parent is put in between.
    with tempfile.TemporaryDirectory() as folder:
        figures = Path(folder) / "figures"
        arguments = [sys.executable, __file__, str(figures), *map(str, command)]
        done = subprocess.run(arguments, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace")
        if done.returncode:
            raise RuntimeError(f"{' '.join(arguments[3:])} failed:\n{done.stderr}")
        cpu, wall, megabytes = map(float, figures.read_text(encoding="utf-8").split())
    return Measurement(cpu, wall, megabytes, done.stdout)


def _run_and_record(figures: str, *command: str) -> int:
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    wall = time.perf_counter() - started
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    Path(figures).write_text(f"{usage.ru_utime + usage.ru_stime} {wall} {megabytes}", encoding="utf-8")
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(_run_and_record(*sys.argv[1:]))
