"""Size and power of the annual temporal scan, under its default rules."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Unpack

import numpy as np

from monitor import limits
from monitor.analyses.simulation.common import RISKS, RunOptions, checked_risks, run, share, within
from monitor.documents import Document
from monitor.files import PathLike, require_replaceable, write_text
from monitor.formats.detectable import detectable_text
from monitor.formats.lambda_table import shipped_table
from monitor.registry.period import birth_years, relevance, scan_period
from monitor.registry.population import daily_weights
from monitor.registry.records import Births
from monitor.settings import AnnualSettings
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import temporal
from monitor.stats.simulation.detectable import CASE_COUNTS, detectable_risks
from monitor.stats.simulation.temporal import Watch
from monitor.stats.simulation.trials import repeat
from monitor.stats.temporal.kernels import FEWEST_CASES
from monitor.stats.temporal.scan import Method
from monitor.wording import count, percent

RULES = AnnualSettings()
# Any five years would do: they differ by a leap day.
_YEARS = birth_years(2023, RULES.years)
_PERIOD = scan_period(_YEARS, "conception")
_FOUND = "A rise counts as found when a reported window overlaps it."


def simulate_temporal(
    *,
    cases: Sequence[int],
    months: Sequence[int] = (6,),
    risk: Sequence[float] = RISKS,
    births_change: float = -5,
    alpha: float = RULES.alpha,
    **options: Unpack[RunOptions],
) -> Document:
    """How often the annual scan finds `risk` lasting `months` in the last two years, and its false alarms.

    `cases` are the usual counts in the 51 months scanned; the excess comes on top. `births_change` is the
    percentage a year that the births-adjusted scan is tried with.
    """
    counts, spells = _checked_counts(cases), within("--months", months, 1, RULES.recent_months)
    scenarios = list(product(counts, spells, checked_risks(risk, alpha)))
    within("--births-change", [births_change], -50, 50)
    limits.require_within(
        len(scenarios), limits.SIMULATED_SCENARIOS, "Mixes of --cases, --months and --risk", "Ask for fewer"
    )
    most, longest, highest = scenarios[-1]
    largest = most * (1 + (highest - 1) * temporal.days_in(longest) / _PERIOD.length)
    limits.require_within(largest, limits.SERIES_CASES, "Cases with the excess", "Lower --risk or --cases")

    def work(simulation: MonteCarlo) -> Document:
        watch = annual_watch(simulation, alpha)
        found = outcomes(temporal.overlapped, watch, scenarios, simulation)
        power = [
            {"cases": usual, "months": spell, "risk": ratio, "found": share(each)}
            for (usual, spell, ratio), each in zip(scenarios, found, strict=True)
        ]
        alarms = false_alarm_rows(watch, counts, births_change, simulation)
        summary = [
            *(_power_in_words(power, *pair) for pair in product(counts, spells)),
            f"{_FOUND} The excess comes on top of the usual cases.",
            *false_alarms_in_words(alarms, births_change),
        ]
        title = "What the annual scan would find"
        settings = {"alpha": alpha, "births_change": births_change}
        return {"title": title, "summary": summary, **settings, "power": power, "false_alarms": alarms}

    return run(work, **options)


def simulate_detectable(
    *, cases: Sequence[int] = CASE_COUNTS, out: PathLike | None = None, **options: Unpack[RunOptions]
) -> Document:
    """The relative risk, lasting six months in the last two years, that is found four times in five.

    `out` takes the table in the form of lookup_tables/detectable.csv.
    """
    counts = _checked_counts(cases)

    def work(simulation: MonteCarlo) -> Document:
        replicates, seed = simulation.replicates, simulation.seed
        within("--replicates", [replicates], 2000, limits.SIMULATED_DATA_SETS)
        found = detectable_risks(annual_watch(simulation), counts, replicates, seed, simulation.workers)
        if out is not None:
            require_replaceable(Path(out), "cases,relative_risk,")
            write_text(Path(out), detectable_text(map(astuple, found), seed))
        summary = [
            f"With {count(row.cases, 'case')} in the 51 months scanned, risk must rise {row.risk:.1f}-fold "
            "for six months to be found four times in five."
            for row in found[:: max(len(found) - 1, 1)]
        ]
        rows = [
            {"cases": row.cases, "risk": round(row.risk, 2), "replicates": row.replicates} for row in found
        ]
        return {"title": "What a registry could detect", "summary": [*summary, _FOUND], "detectable": rows}

    return run(work, **options)


def _checked_counts(cases: Sequence[int]) -> list[int]:
    return within("--cases", cases, FEWEST_CASES, limits.SIMULATED_SERIES_CASES)


def annual_watch(simulation: MonteCarlo, alpha: float = RULES.alpha) -> Watch:
    method = Method(shipped_table(), alpha, RULES.overlap, seed=simulation.seed)
    return Watch(_PERIOD.length, method, relevance(_PERIOD, RULES.longest_months, RULES.recent_months))


def outcomes(
    finds: temporal.Finder, watch: Watch, scenarios: Sequence[tuple[int, int, float]], simulation: MonteCarlo
) -> list[Floats]:
    """For each scenario of cases, months and risk."""
    experiments = [partial(finds, watch, *scenario) for scenario in scenarios]
    return repeat(experiments, simulation.replicates, simulation.seed, simulation.workers)


def alarms_by_chance(
    scenarios: Sequence[tuple[Watch, int, Floats | None]], simulation: MonteCarlo
) -> list[Floats]:
    """For each watch, count of cases and daily births: [replicate, significant or reported]."""
    workers = simulation.workers
    criticals = workers.map(temporal.critical_value, [each[:2] for each in scenarios], "Calibrating")
    experiments = [
        partial(temporal.false_alarms, watch, cases, critical, births)
        for (watch, cases, births), critical in zip(scenarios, criticals, strict=True)
    ]
    return repeat(experiments, simulation.replicates, simulation.seed, workers, stage=1)


def false_alarm_rows(
    watch: Watch, counts: Sequence[int], births_change: float, simulation: MonteCarlo
) -> list[Document]:
    ratio = 1 + births_change / 100
    # Cases follow a smooth curve, but the scan is told only each year's births, as in a round.
    changing = ratio ** (np.arange(watch.length) / temporal.DAYS_IN_YEAR)
    births = {year: Births(year, round(100_000 * ratio**place)) for place, year in enumerate(_YEARS)}
    calibrated = replace(watch, method=replace(watch.method, calibrated=True))
    tests = {
        "hour-rule": (watch, None),
        "calibrated": (calibrated, None),
        "unadjusted": (calibrated, changing),
        "births-adjusted": (
            replace(watch, weights=daily_weights(births, _YEARS, _PERIOD, "conception")),
            changing,
        ),
    }
    rows = list(product(counts, tests))
    found = alarms_by_chance([(tests[test][0], cases, tests[test][1]) for cases, test in rows], simulation)
    return [
        {"cases": cases, "test": test, "significant": share(each[:, 0]), "reported": share(each[:, 1])}
        for (cases, test), each in zip(rows, found, strict=True)
    ]


def false_alarms_in_words(rows: Sequence[Document], births_change: float) -> list[str]:
    def rate(test: str) -> str:
        return span([row["significant"]["share"] for row in rows if row["test"] == test])

    return [
        f"With no true cluster, the protocol's test, which sets same-day cases an hour apart, is significant "
        f"in {rate('hour-rule')} of series, and the calibrated test in {rate('calibrated')}.",
        f"With births changing by {births_change:+g}% a year, the calibrated test is significant in "
        f"{rate('unadjusted')} of series, and the births-adjusted scan in {rate('births-adjusted')}.",
    ]


def span(shares: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys([percent(min(shares)), percent(max(shares))]))


def _power_in_words(rows: Sequence[Document], cases: int, months: int) -> str:
    these = [row for row in rows if (row["cases"], row["months"]) == (cases, months)]
    enough = next((row for row in these if row["found"]["share"] >= 0.8), None)
    row = enough or these[-1]
    return (
        f"With {count(cases, 'case')} in the 51 months scanned, a {row['risk']:g}-fold risk lasting "
        f"{count(months, 'month')} is found {'' if enough else 'only '}{percent(row['found']['share'])} "
        "of the time."
    )
