"""Showing and building the lambda lookup table."""

from collections.abc import Sequence
from pathlib import Path

from monitor import defaults, limits
from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike, require_replaceable, write_text
from monitor.formats.lambda_table import SHIPPED, lambda_table_text, shipped_table
from monitor.results.temporal import BuiltTable, CriticalValues
from monitor.stats.temporal import table_building
from monitor.stats.temporal.lookup import DEFICIT, EXCESS
from monitor.stats.temporal.null import Null, simulate_null
from monitor.stats.temporal.sizes import FEWEST_CASES
from monitor.stats.workers import Progress, start_workers

_REPLICATES_BEYOND_TABLE = 9999


def lookup_show(
    cases: int, *, seed: int = defaults.SEED, jobs: int | None = None, progress: Progress | None = None
) -> Document:
    """The critical values of ln lambda for this many cases; simulated if the table does not reach it."""
    _check_counts([cases])
    table = shipped_table()
    tabled = table.covers(cases)
    with start_workers(jobs, progress=progress) as workers:
        nulls: list[Null] = [
            table.null(cases, sign)
            if tabled
            else simulate_null(cases, sign, _REPLICATES_BEYOND_TABLE, seed=seed, workers=workers)
            for sign in (EXCESS, DEFICIT)
        ]
    excess, deficit = ({f"{p:g}": null.critical(p) for p in table.p_values} for null in nulls)
    return CriticalValues(
        cases=cases,
        critical_log_lambda=excess,
        critical_log_lambda_deficit=deficit,
        source="table" if tabled else "simulation",
    ).model_dump(mode="json")


def lookup_build(
    *,
    out: PathLike | None = None,
    cases: Sequence[int] = (),
    replicates: int | None = None,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Simulate the table and write it to `out`, or over the shipped one if it is of full precision."""
    cases = as_list(cases)
    _check_counts(cases)
    if out is None and (cases or replicates is not None):
        raise InputError(
            f"A partial or rougher table must not replace the shipped one. Add {option('out', 'FILE')}."
        )
    if replicates is not None and replicates < 1000:
        raise InputError(f"{option('replicates')} is {replicates}. A table needs at least 1,000.")
    if out is not None:
        require_replaceable(Path(out), "direction,cases,")
    with start_workers(jobs, cluster, progress) as workers:
        table = table_building.build_table(
            sorted(set(cases)) or table_building.CASE_COUNTS, replicates, seed, workers
        )
    path = SHIPPED if out is None else Path(out)
    write_text(path, lambda_table_text(table))
    path.chmod(0o644)  # It holds no patient data, and other accounts may share the installation.
    return BuiltTable(file=str(path), case_counts=len(table.cases), seed=seed).model_dump(mode="json")


def _check_counts(counts: Sequence[int]) -> None:
    for cases in counts:
        if cases < FEWEST_CASES:
            raise InputError(f"The scan needs at least {FEWEST_CASES} cases, not {cases}.")
        limits.require_within(cases, limits.SERIES_CASES, "Cases in a series", "Ask for fewer")
