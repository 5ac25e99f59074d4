"""Time the scan of a tree and time, 999 replicates each: python -m benchmarks.treescan [FOLDER]

FOLDER holds .prm files, each with TreeScan's answers and times in a .json. TreeScan is not run. Without the
folder, synthetic jobs of the same sizes are timed alone.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import MONITOR, measure
from benchmarks.scans import REFERENCE_DATA
from monitor import defaults
from monitor.cli.output import print_table
from monitor.documents import Document

_NODES, _BRANCHING, _CASES = 900, 5, 20_000
_SIZES = {"weekly": (220, 78), "daily": (1551, 548)}
_PARAMETERS = """[Analysis]
scan-type=1
conditional-type=3
[Input]
tree-filename=synthetic.tre
count-filename={name}.cas
data-time-range=[1,{times}]
[Temporal Window]
maximum-window-type=1
maximum-window-fixed={longest}
minimum-window-fixed=1
apply-risk-window-restriction=n
"""


def _write_synthetic_jobs(folder: Path) -> None:
    rng = np.random.default_rng(1)
    tree = ["0,", *(f"{node},{(node - 1) // _BRANCHING}" for node in range(1, _NODES))]
    (folder / "synthetic.tre").write_text("\n".join(tree), encoding="utf-8")
    leaves = np.arange(_NODES // _BRANCHING, _NODES)
    nodes = rng.choice(leaves, _CASES, p=rng.dirichlet(np.full(len(leaves), 0.5)))
    for name, (times, longest) in _SIZES.items():
        rows = (f"{node},1,{rng.integers(times) + 1}" for node in nodes)
        (folder / f"{name}.cas").write_text("\n".join(rows), encoding="utf-8")
        text = _PARAMETERS.format(name=name, times=times, longest=longest)
        (folder / f"synthetic-{name}.prm").write_text(text, encoding="utf-8")


def _require_same_cuts(job: Path, cuts: list[Document], recorded: list[Document]) -> None:
    """Where a list ends depends on the random numbers, so `cuts` must be all there are."""
    for ours, theirs in zip(cuts[: len(recorded)], recorded, strict=True):
        same = all(ours[field] == theirs[field] for field in ("node", "window", "observed"))
        if not same or abs(ours["statistic"] - theirs["llr"]) > 1e-6:
            raise SystemExit(f"{job.name}: found {ours}, not {theirs}")


def _row(job: Path, out: Path) -> list[str]:
    command = [*MONITOR, "treescan", job, "--out", out, "--json"]
    measure(*command, "--replicates", 1)  # Warms the compile cache.
    ours = measure(*command)
    row = [job.stem, f"{ours.cpu:.1f}", f"{ours.wall:.1f}", f"{ours.megabytes:.0f}"]
    if not job.with_suffix(".json").is_file():
        return row
    recorded = json.loads(job.with_suffix(".json").read_text(encoding="utf-8"))
    _require_same_cuts(job, json.loads(measure(*command, "--replicates", 0).output)["cuts"], recorded["cuts"])
    simulating = defaults.REPLICATES * recorded["cpu_seconds_per_replicate"]
    seconds = recorded["cpu_seconds_before_replicates"] + simulating
    return [*row, f"{seconds:,.1f}", f"{seconds / ours.cpu:,.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", metavar="FOLDER")
    folder = parser.parse_args().folder
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        if folder is None:
            folder = REFERENCE_DATA / "treescan" / "benchmark"
            if not folder.is_dir():
                folder = work
                _write_synthetic_jobs(folder)
        rows = [_row(job, work) for job in sorted(folder.glob("*.prm"))]
    if not rows:
        raise SystemExit(f"{folder} holds no .prm file.")
    print_table(["job", "CPU s", "wall s", "MB", "TreeScan's recorded CPU s", "ratio"], rows)


if __name__ == "__main__":
    main()
