"""These functions measure the size and power of the annual temporal scan, for the user's own case counts."""

from collections.abc import Sequence
from dataclasses import astuple
from functools import partial
from itertools import groupby, product
from pathlib import Path

from monitor import defaults, limits
from monitor.analyses.simulation.annual_scan import (
    PERIOD,
    RULES,
    Rise,
    annual_design,
    false_alarm_rows,
    false_alarms_in_words,
    power_against,
)
from monitor.analyses.simulation.common import RunOptions, checked_risks, checked_values, require_range, run
from monitor.documents import Document
from monitor.errors import option
from monitor.files import PathLike, require_replaceable, write_text
from monitor.formats.detectable import detectable_text
from monitor.messages import gettext as _, joined
from monitor.results.simulation import DetectableRise, DetectableSimulation, RiseFound, TemporalSimulation
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation.detectable import POWER, detectable_risks
from monitor.stats.simulation.temporal import days_in, overlapped
from monitor.stats.temporal.sizes import FEWEST_CASES
from monitor.stats.workers import Progress
from monitor.wording import count, figure, percent

_FOUND = _("A rise counts as found when a reported window overlaps it.")


def simulate_temporal(
    *,
    cases: Sequence[int],
    months: Sequence[int] = defaults.SIMULATED_MONTHS,
    risk: Sequence[float] = defaults.SIMULATED_RISKS,
    births_change: float = defaults.SIMULATED_BIRTHS_CHANGE,
    alpha: float = defaults.ALPHA,
    html: PathLike | None = None,
    replicates: int = defaults.SIMULATED_DATA_SETS,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Find the annual scan's false alarms, and its power against `risk` for `months` of the last 24.

    `cases` are the usual counts in the 51 months scanned; the excess comes on top. `births_change` is the
    percentage a year that the births-adjusted scan is tried with.
    """
    options = RunOptions(html, replicates, seed, jobs, cluster, progress)
    counts, durations = _checked_counts(cases), checked_values("months", months, 1, RULES.recent_months)
    rises = [Rise(*mix) for mix in product(counts, durations, checked_risks(risk, alpha))]
    require_range("births_change", births_change, -50, 50)
    _require_affordable(rises)
    result = run(partial(_power_and_false_alarms, rises, births_change, alpha), options)
    return result.model_dump(mode="json")


def simulate_detectable(
    *,
    cases: Sequence[int] = defaults.DETECTABLE_CASES,
    out: PathLike | None = None,
    html: PathLike | None = None,
    replicates: int = defaults.SIMULATED_DATA_SETS,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Find the relative risk, lasting six months in the last two years, that is found four times in five.

    `out` takes the table in the form of lookup_tables/detectable.csv.
    """
    options = RunOptions(html, replicates, seed, jobs, cluster, progress)
    result = run(partial(_detectable, _checked_counts(cases), out), options)
    return result.model_dump(mode="json")


def _checked_counts(cases: Sequence[int]) -> list[int]:
    return checked_values("cases", cases, FEWEST_CASES, limits.SIMULATED_SERIES_CASES)


def _require_affordable(rises: Sequence[Rise]) -> None:
    mixes = f"Mixes of {option('cases')}, {option('months')} and {option('risk')}"
    limits.require_within(len(rises), limits.SIMULATED_SCENARIOS, mixes, "Ask for fewer")
    largest = max(rise.cases * (1 + (rise.risk - 1) * days_in(rise.months) / PERIOD.length) for rise in rises)
    remedy = f"Lower {option('risk')} or {option('cases')}"
    limits.require_within(largest, limits.SERIES_CASES, "Cases with the excess", remedy)


def _power_and_false_alarms(
    rises: Sequence[Rise], births_change: float, alpha: float, simulation: MonteCarlo
) -> TemporalSimulation:
    design = annual_design(simulation.seed, alpha)
    power = [
        RiseFound(cases=rise.cases, months=rise.months, risk=rise.risk, found=found)
        for rise, found in power_against(rises, overlapped, design, simulation).items()
    ]
    alarms = false_alarm_rows(design, sorted({rise.cases for rise in rises}), births_change, simulation)
    summary = [
        *(_power_in_words(list(rows)) for _key, rows in groupby(power, lambda row: (row.cases, row.months))),
        joined([_FOUND, _("The excess comes on top of the usual cases.")]),
        *false_alarms_in_words(alarms, births_change),
    ]
    return TemporalSimulation(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("What the annual scan would find"),
        summary=summary,
        alpha=alpha,
        births_change=births_change,
        power=power,
        false_alarms=alarms,
    )


def _power_in_words(by_rising_risk: Sequence[RiseFound]) -> str:
    """Describe the least risk that is found often enough, or else the highest that was tried."""
    enough = next((row for row in by_rising_risk if row.found.share >= POWER), None)
    row = enough or by_rising_risk[-1]
    share = percent(row.found.share)
    return _(
        "With {cases} in the 51 months scanned, a {risk}-fold risk lasting {months} is found {share} "
        "of the time.",
        cases=count(row.cases, "case"),
        risk=figure(row.risk),
        months=count(row.months, "month"),
        share=share if enough else _("only {share}", share=share),
    )


def _detectable(counts: Sequence[int], out: PathLike | None, simulation: MonteCarlo) -> DetectableSimulation:
    require_range("replicates", simulation.replicates, 2000, limits.SIMULATED_DATA_SETS)
    found = detectable_risks(annual_design(simulation.seed), counts, simulation)
    if out is not None:
        require_replaceable(Path(out), "cases,relative_risk,")
        write_text(Path(out), detectable_text(map(astuple, found), simulation.seed))
    ends = [found[0], found[-1]] if len(found) > 1 else found
    summary = [
        _(
            "With {cases} in the 51 months scanned, risk must rise {risk}-fold "
            "for six months to be found four times in five.",
            cases=count(row.cases, "case"),
            risk=figure(row.risk, ".1f"),
        )
        for row in ends
    ]
    return DetectableSimulation(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("What a registry could detect"),
        summary=[*summary, _FOUND],
        detectable=[
            DetectableRise(cases=row.cases, risk=round(row.risk, 2), replicates=row.replicates)
            for row in found
        ],
    )
