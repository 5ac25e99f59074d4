"""Time the spatial scans: python -m benchmarks.scans [--satscan PATH] [--beside COMMIT_OR_FOLDER]

The ratio is against SaTScan where it is given and can do the job. Otherwise it is against `scan_baseline`,
timed on a few replicates and scaled up; that leaves out its start-up, reading and sorting, and counts ours.
Then come the same maps with further settings, and what compiling adds to the first spatial round.
"""

import argparse
import json
import shutil
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks import scan_inputs, versions
from benchmarks.measure import MONITOR, Measurement, measure
from benchmarks.registries import write_network
from benchmarks.scan_baseline import seconds_per_replicate
from monitor import defaults
from monitor.cli.output import print_table
from monitor.files import write_text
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
    replicates: int = defaults.REPLICATES


JOBS = (
    Job("circular", 1_000, 600, "scale/ps_1000_c600", 500, 9.897340, 2.7),
    Job("circular", 10_000, 600, "scale/ps_10000_c600", 20, 7.680690, 235),
    Job("circular", 10_000, 20_000, "scale/ps_10000_c20000", 20, 7.546939, 206),
    Job("space-time", 1_000, 600, "scale/st_1000x60_c600", 3, 9.810180, 193, replicates=99),
    Job("flexible", 281, 552, "areas/ny281", 5, 16.962821, 410),
)
_LARGE, _SPACE_TIME = JOBS[1], JOBS[3]
FURTHER_SETTINGS = (
    (_LARGE, "Gini clusters", "[Spatial Output]\nReportGiniClusters=y"),
    (_LARGE, "two data sets", "[Multiple Data Sets]\nCaseFile2=s.cas\nPopulationFile2=s.pop"),
    (_SPACE_TIME, "a fitted trend", "[Space and Time Adjustments]\nTimeTrendAdjustmentType=3"),
    (_SPACE_TIME, "time strata", "[Space and Time Adjustments]\nTimeTrendAdjustmentType=4"),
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


def _name(job: Job) -> str:
    return f"{job.kind}, {job.areas:,} areas, {job.cases:,} cases, {job.replicates} replicates"


def _baseline(job: Job, folder: Path, satscan: Path | None) -> tuple[str, float]:
    if job.kind == "flexible":
        areas = read_areas(folder / "areas.csv", cases=_COLUMN)
        pairs = read_adjacency(folder / "adjacency.csv", areas.ids).pairs
        scan = poisson(areas.cases, areas.expected), ConnectedSets(areas.located, pairs, _NEAREST), None
    elif satscan:
        settings = (folder / "run.prm").read_text(encoding="utf-8").replace("MonteCarloReps=999", "")
        write_text(
            folder / "run.prm",
            settings.replace("[Inference]", f"[Inference]\nMonteCarloReps={job.replicates}"),
        )
        return "SaTScan", measure(satscan.resolve(), "run.prm", cwd=folder).cpu
    else:
        study = read_study(folder / "run.prm")
        scan = study.model, study.windows, study.analysis.periods
    return "plain loop", seconds_per_replicate(*scan, job.baseline_replicates) * (job.replicates + 1)


def _row(job: Job, folder: Path, satscan: Path | None) -> list[str]:
    is_reference = _prepare(job, folder)
    command = [*MONITOR, *_arguments(job, folder), "--json"]
    measure(*command, "--replicates", 1)  # Warms the compile cache.
    ours = measure(*command, "--replicates", job.replicates)
    statistic = json.loads(ours.output)["clusters"][0]["statistic"]
    if is_reference and abs(statistic - job.statistic) > 1e-6:
        raise SystemExit(f"{job.folder}: the statistic is {statistic}, not {job.statistic}")
    baseline, seconds = _baseline(job, folder, satscan)
    return [
        _name(job) + ("" if is_reference else " (synthetic)"),
        f"{ours.cpu:.1f}",
        f"{ours.wall:.1f}",
        f"{ours.megabytes:.0f}",
        f"{statistic:.6f}",
        f"{baseline}, {seconds:,.1f} s",
        f"{seconds / ours.cpu:.1f}",
        f"{job.peer_seconds:,g} s: {job.peer_seconds / ours.cpu:.1f}" if is_reference else "",
    ]


def _scan_costs(
    job: Job, setting: str, folder: Path, timed: list[versions.Version], repeats: int
) -> versions.Costs:
    _prepare(job, folder)
    if setting:
        with (folder / "run.prm").open("a", encoding="utf-8") as file:
            file.write(f"\n{setting}\n")

    def run(version: versions.Version, replicates: int) -> Measurement:
        return version.run(*_arguments(job, folder), "--replicates", replicates)

    for version in timed:
        run(version, 1)  # Warms the compile cache.
    return versions.in_turn(timed, partial(run, replicates=job.replicates), repeats)


def _first_round(folder: Path, timed: list[versions.Version], repeats: int) -> dict[str, versions.Costs]:
    write_network(folder, 2500, [1], range(2020, 2025), areas=40)
    scan_inputs.write_area_births(folder)
    for version in timed:
        version.run("init", folder / version.name)
        for kind in ("areas", "births", "area-births", "cases"):
            version.run("-C", folder / version.name, "import", kind, folder / f"{kind}.csv")
    caches: dict[versions.Version, str] = {}

    def run(version: versions.Version, is_first: bool) -> Measurement:
        if is_first:
            caches[version] = tempfile.mkdtemp(dir=folder)
        return version.run("-C", folder / version.name, "run", "spatial", NUMBA_CACHE_DIR=caches[version])

    return {
        f"spatial round of one registry, {when}": versions.in_turn(
            timed, partial(run, is_first=is_first), repeats
        )
        for when, is_first in (("first run", True), ("again", False))
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satscan", type=Path, metavar="PATH", help="SaTScan's batch program")
    versions.add_options(parser, repeats=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:

        def folder() -> Path:
            return Path(tempfile.mkdtemp(dir=scratch))

        headings = ["job", "CPU s", "wall s", "MB", "ln LR", "baseline", "ratio", "recorded peer: ratio"]
        print_table(headings, [_row(job, folder(), options.satscan) for job in JOBS])
        timed, costs = versions.chosen(options.beside, folder()), {}
        for job in JOBS if options.beside else ():
            costs[_name(job)] = _scan_costs(job, "", folder(), timed, options.repeats)
        print()
        versions.print_costs(costs | _first_round(folder(), timed, options.repeats))
        print()
        versions.print_costs(
            {
                f"{_name(job)}, {name}": _scan_costs(job, setting, folder(), timed[:1], options.repeats)
                for job, name, setting in FURTHER_SETTINGS
            }
        )


if __name__ == "__main__":
    main()
