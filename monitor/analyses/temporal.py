"""This module runs the temporal scan on a plain list of dates."""

from datetime import date
from pathlib import Path

import numpy as np

from monitor import defaults, limits, wording
from monitor.analyses.series import series_result
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.date_list import read_dated_cases
from monitor.formats.lambda_table import shipped_table
from monitor.formats.tabular.dates import Order, read_one_date
from monitor.messages import gettext as _
from monitor.registry.period import Period, relevance
from monitor.reporting.temporal import write_temporal_page
from monitor.results.annual import SeriesResult, TemporalCluster
from monitor.results.rounds import DatedCase
from monitor.results.temporal import DescribedCluster, TemporalResult
from monitor.stats.montecarlo import check_replicates
from monitor.stats.temporal.examination import Task, examine
from monitor.stats.temporal.scan import Method, Series
from monitor.stats.temporal.sizes import FEWEST_CASES
from monitor.stats.workers import Progress, start_workers


def scan_temporal(
    file: PathLike,
    start: date | str,
    end: date | str,
    *,
    date_column: str = defaults.DATE_COLUMN,
    date_order: Order | None = None,
    alpha: float = defaults.ALPHA,
    calibrated: bool = False,
    longest_months: int | None = None,
    recent_months: int | None = None,
    replicates: int | None = None,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    html: PathLike | None = None,
    progress: Progress | None = None,
) -> Document:
    """Find runs of cases that are too close together, or too far apart, between `start` and `end`.

    `file` is a table with a case to a row. P-values come from the lookup table, unless `replicates` is given.
    """
    period = Period(
        read_one_date(start, option("start"), date_order), read_one_date(end, option("end"), date_order)
    )
    _check_options(period, alpha, replicates, longest_months, recent_months)
    given, warnings = read_dated_cases(file, date_column, date_order, period.end)
    cases = [DatedCase(case_id=case, date=day) for day, case in given if period.start <= day <= period.end]
    left_out = [case for day, case in given if not period.start <= day <= period.end]
    if left_out:
        warnings.append(
            _("{cases} outside the period: left out.", cases=wording.count(len(left_out), "case"))
        )
    series, strongest, critical = SeriesResult(), None, None
    if len(cases) < FEWEST_CASES:
        warnings.append(
            _("Nothing was scanned: the scan needs {fewest} cases in the period.", fewest=FEWEST_CASES)
        )
    else:
        limits.require_within(len(cases), limits.SERIES_CASES, "Cases in the period", "Scan a shorter period")
        task = Task(
            Series(np.array([period.day_of(case.date) for case in cases]), period.length),
            Method(shipped_table(), alpha, calibrated=calibrated, replicates=replicates, seed=seed),
            relevance(period, longest_months, recent_months),
            stop_early=False,
        )
        with start_workers(jobs, progress=progress) as workers:
            found = examine(task, workers)
        series = series_result(task, found, cases)
        strongest, critical = found.excess.strongest, found.excess.critical
    result = TemporalResult(
        status="too-few-cases" if strongest is None else "scanned",
        start=period.start,
        end=period.end,
        cases=len(cases),
        outside_period=len(left_out),
        outside_period_ids=left_out,
        strongest_log_lambda=strongest,
        critical_log_lambda=critical,
        significant_windows=sum(cluster.windows for cluster in series.clusters),
        windows_too_long=series.windows_too_long,
        windows_too_old=series.windows_too_old,
        clusters=list(map(_described, series.clusters)),
        deficits=list(map(_described, series.deficits)),
        warnings=warnings,
    )
    if html is not None:
        write_temporal_page(Path(html), result, cases, Path(file).name)
    return result.model_dump(mode="json")


def _described(cluster: TemporalCluster) -> DescribedCluster:
    return DescribedCluster(description=cluster.sentence(), **dict(cluster))


def _check_options(period: Period, alpha: float, replicates: int | None, *months: int | None) -> None:
    if period.end < period.start:
        raise InputError(f"{option('end')} is before {option('start')}. Swap them.")
    if not 0.001 <= alpha <= 0.5:
        raise InputError(f"{option('alpha')} is {alpha}. Give a value from 0.001 to 0.5; 0.05 is usual.")
    if any(limit is not None and not 1 <= limit <= 1200 for limit in months):
        raise InputError(f"{option('longest_months')} and {option('recent_months')} must be from 1 to 1,200.")
    if replicates is not None:
        check_replicates(replicates)
        if replicates and (replicates + 1) * alpha < 1:
            raise InputError(
                f"With {replicates} replicates nothing could be significant. Ask for 999 or more."
            )
