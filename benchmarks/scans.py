"""Time the spatial scans, 999 replicates each: python -m benchmarks.scans [--satscan PATH]

The ratio is against SaTScan where it is given and can do the job. Otherwise it is against `scan_baseline`,
timed on a few replicates and scaled up; that leaves out its start-up, reading and sorting, and counts ours.
"""

import argparse
import json
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks import scan_inputs
from benchmarks.measure import MONITOR, measure
from benchmarks.scan_baseline import seconds_per_replicate
from monitor import defaults
from monitor.cli.output import print_table
from monitor.formats.areas import read_adjacency, read_areas
from monitor.formats.satscan.study import read_study
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.models import poisson

REFERENCE_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
_NEAREST = 20
_COLUMN = "cases_floor"


@dataclass(frozen=True)
class Job:
    kind: str
    areas: int
    cases: int
    folder: str
    """Among the reference data."""
    baseline_replicates: int
    statistic: float
    """What the peer found in the reference data."""
    peer_seconds: float
    """CPU time of SaTScan 10.3.2 or rflexscan 1.2.0, recorded on a 2-core AMD EPYC."""


JOBS = (
    Job("circular", 1_000, 600, "scale/ps_1000_c600", 500, 9.897340, 2.1),
    Job("circular", 10_000, 600, "scale/ps_10000_c600", 20, 7.680690, 200),
    Job("circular", 10_000, 20_000, "scale/ps_10000_c20000", 20, 7.546939, 206),
    Job("space-time", 1_000, 600, "scale/st_1000x60_c600", 3, 9.810180, 1700),
    Job("flexible", 281, 552, "areas/ny281", 5, 16.962821, 410),
)


def _prepare(job: Job, folder: Path) -> bool:
    """Gives whether the inputs are the reference ones."""
    if (source := REFERENCE_DATA / job.folder).is_dir():
        for file in source.iterdir():
            shutil.copyfile(file, folder / file.name)
        return True
    if job.kind == "flexible":
        scan_inputs.write_flexible_job(folder, job.areas, job.cases, _COLUMN)
    else:
        scan_inputs.write_satscan_job(folder, job.areas, job.cases, job.kind == "space-time")
    return False


def _arguments(job: Job, folder: Path) -> list[object]:
    if job.kind != "flexible":
        return ["satscan", folder / "run.prm"]
    options = ["--adjacency", folder / "adjacency.csv", "--cases", _COLUMN, "--max-areas", _NEAREST]
    return ["scan", "flexible", folder / "areas.csv", *options]


def _baseline(job: Job, folder: Path, satscan: Path | None) -> tuple[str, float]:
    if job.kind == "flexible":
        areas = read_areas(folder / "areas.csv", cases=_COLUMN)
        pairs = read_adjacency(folder / "adjacency.csv", areas.ids).pairs
        scan = poisson(areas.cases, areas.expected), ConnectedSets(areas.located, pairs, _NEAREST), None
    elif satscan:
        return "SaTScan", measure(satscan.resolve(), "run.prm", cwd=folder).cpu
    else:
        study = read_study(folder / "run.prm")
        scan = study.model, study.windows, study.analysis.periods
    return "plain loop", seconds_per_replicate(*scan, job.baseline_replicates) * (defaults.REPLICATES + 1)


def _row(job: Job, folder: Path, satscan: Path | None) -> list[str]:
    is_reference = _prepare(job, folder)
    command = [*MONITOR, *_arguments(job, folder), "--json"]
    measure(*command, "--replicates", 1)  # Warms the compile cache.
    ours = measure(*command)
    statistic = json.loads(ours.output)["clusters"][0]["statistic"]
    if is_reference and abs(statistic - job.statistic) > 1e-6:
        raise SystemExit(f"{job.folder}: the statistic is {statistic}, not {job.statistic}")
    baseline, seconds = _baseline(job, folder, satscan)
    return [
        f"{job.kind}, {job.areas:,} areas, {job.cases:,} cases" + ("" if is_reference else " (synthetic)"),
        f"{ours.cpu:.1f}",
        f"{ours.wall:.1f}",
        f"{ours.megabytes:.0f}",
        f"{statistic:.6f}",
        f"{baseline}, {seconds:,.1f} s",
        f"{seconds / ours.cpu:.1f}",
        f"{job.peer_seconds:,g} s: {job.peer_seconds / ours.cpu:.1f}" if is_reference else "",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satscan", type=Path, metavar="PATH", help="SaTScan's batch program")
    satscan = parser.parse_args().satscan
    rows = []
    for job in JOBS:
        with tempfile.TemporaryDirectory() as folder:
            rows.append(_row(job, Path(folder), satscan))
    print_table(["job", "CPU s", "wall s", "MB", "ln LR", "baseline", "ratio", "recorded peer: ratio"], rows)


if __name__ == "__main__":
    main()
