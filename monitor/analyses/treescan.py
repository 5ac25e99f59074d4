"""Running a TreeScan analysis from its own files."""

import os
from pathlib import Path

from monitor import defaults, limits
from monitor.analyses.result_files import result_files
from monitor.documents import Document
from monitor.files import PathLike
from monitor.formats.treescan.study import TreeStudy, read_tree_study
from monitor.reporting.treescan_files import write_files
from monitor.results.treescan import TreeCut, TreescanResult
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.tree.cuts import Cut, scan_tree
from monitor.stats.workers import Progress, start_workers


def treescan(
    parameters: PathLike,
    *,
    out: PathLike | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Run TreeScan's .prm file, and write the summary and, if it asks for one, a table of the cuts.

    They go into `out`, or else beside the .prm. `replicates`, `seed` and `jobs` override the file's own.
    """
    study = read_tree_study(Path(parameters))
    given, design = study.parameters, study.design
    if replicates is None:
        replicates = given["Inference"].whole(
            "monte-carlo-replications", defaults.REPLICATES, 0, limits.REPLICATES
        )
    if seed is None:
        seed = given["Inference"].whole("randomization-seed", defaults.SEED, 0)
    if jobs is None:
        jobs = min(given["Run Options"].whole("parallel-processes", 0, 0), os.cpu_count() or 1) or None
    identical_parents = given["Additional Output"].switch("include-identical-parent-cuts")
    suffixes = {"summary": ".txt"}
    if given["Output"].switch("results-csv"):
        suffixes["csv"] = ".csv"
    given.check()
    files = result_files(given, "results-filename", suffixes, out)
    with start_workers(jobs, cluster, progress) as workers:
        monte_carlo = MonteCarlo(replicates, seed, workers)
        cuts = scan_tree(study.tree.shape, study.model, monte_carlo, identical_parents=identical_parents)
    result = TreescanResult(
        model=design.model,
        conditional_on=design.condition,
        prospective=bool(design.timing and design.timing.days_between_analyses),
        cases=study.model.total,
        nodes=len(study.tree.names),
        replicates=replicates,
        seed=seed,
        cuts=[_describe(cut, p, study) for cut, p in cuts],
        files=files,
        warnings=given.warnings,
    )
    write_files(result)
    return result.model_dump(mode="json")


def _describe(cut: Cut, p: float | None, study: TreeStudy) -> TreeCut:
    name, timing = study.tree.names[cut.node], study.design.timing
    days = timing.days_between_analyses if timing else None
    return TreeCut(
        node=name,
        label=study.tree.labels.get(name),
        window=timing.timeline.span(*cut.window) if timing and cut.window else None,
        observed=cut.observed,
        expected=cut.expected,
        relative_risk=cut.observed / cut.baseline if cut.baseline else None,
        excess=cut.observed - cut.baseline,
        statistic=cut.statistic,
        p_value=p,
        recurrence_interval_days=days / p if days and p else None,
    )
