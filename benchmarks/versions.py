"""This checkout of monitor, and another to time beside it. Both run on this one's libraries."""

import argparse
import io
import subprocess
import tarfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import MONITOR, Measurement, measure
from monitor.cli.output import print_table

_ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Version:
    name: str
    source: Path

    def run(self, *arguments: object, **variables: str) -> Measurement:
        # A real registry's database must never get the synthetic cases.
        environment = {"PYTHONPATH": str(self.source), "MONITOR_DATABASE_URL": "", **variables}
        return measure(*MONITOR, *arguments, cwd=self.source, env=environment)


Costs = Mapping[Version, Measurement]


def add_options(parser: argparse.ArgumentParser, repeats: int) -> None:
    parser.add_argument(
        "--beside", metavar="COMMIT_OR_FOLDER", help="another version to time in the same run"
    )
    parser.add_argument("--repeats", type=int, default=repeats, help="of each job; the median is shown")


def chosen(beside: str | None, scratch: Path) -> list[Version]:
    ours = Version("this", _ROOT)
    if not beside:
        return [ours]
    if (Path(beside) / "monitor").is_dir():
        return [ours, Version("beside", Path(beside).resolve())]
    packed = subprocess.run(["git", "archive", beside], cwd=_ROOT, stdout=subprocess.PIPE, check=False)
    if packed.returncode:
        raise SystemExit(f"{beside} is neither a checkout of monitor nor a commit of this one.")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(scratch / "beside", filter="data")
    return [ours, Version("beside", scratch / "beside")]


def in_turn(versions: Sequence[Version], job: Callable[[Version], Measurement], repeats: int) -> Costs:
    """The versions alternate, so that a busy spell falls on both. Each gets its run of median wall time."""
    turns = [[job(version) for version in versions] for _ in range(repeats)]
    return {
        version: sorted(own, key=lambda cost: cost.wall)[repeats // 2]
        for version, own in zip(versions, zip(*turns, strict=True), strict=True)
    }


def print_costs(jobs: Mapping[str, Costs]) -> None:
    rows = []
    for name, costs in jobs.items():
        ours, *others = costs.values()
        row = [name, *_figures(ours)]
        for other in others:
            row += [*_figures(other), f"{ours.wall / other.wall:.2f}"]
        rows.append(row)
    headings = ["Job", "Wall s", "CPU s", "MB", "Beside: wall s", "CPU s", "MB", "Share of its wall time"]
    print_table(headings[: max(map(len, rows))], rows)


def _figures(cost: Measurement) -> list[str]:
    return [f"{cost.wall:.2f}", f"{cost.cpu:.2f}", f"{cost.megabytes:.0f}"]
