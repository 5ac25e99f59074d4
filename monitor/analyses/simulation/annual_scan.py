"""This module tries the annual scan, under its default rules, on series with and without a rise in risk."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from monitor.analyses.simulation.common import share
from monitor.formats.lambda_table import shipped_table
from monitor.messages import gettext as _
from monitor.registry.period import birth_years, relevance, scan_period
from monitor.registry.population import daily_weights
from monitor.registry.records import Births
from monitor.results.simulation import AlarmTest, FalseAlarms, Proportion
from monitor.settings import AnnualSettings
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import temporal
from monitor.stats.simulation.temporal import EvenRisk, ScanDesign
from monitor.stats.simulation.trials import repeat
from monitor.stats.temporal.scan import Method
from monitor.wording import figure, from_to, percent

RULES = AnnualSettings()
# Any five years would do: they differ by a leap day.
_YEARS = birth_years(2023, RULES.years)
PERIOD = scan_period(_YEARS, "conception")


class Rise(NamedTuple):
    cases: int
    months: int
    risk: float


class Alarms(NamedTuple):
    """These say, for each replicate, whether a window was significant, and also short and recent."""

    significant: Floats
    reported: Floats


def annual_design(seed: int, alpha: float = RULES.alpha) -> ScanDesign:
    method = Method(shipped_table(), alpha, RULES.overlap, seed=seed)
    return ScanDesign(PERIOD.length, method, relevance(PERIOD, RULES.longest_months, RULES.recent_months))


def power_against(
    rises: Sequence[Rise], finds: temporal.Finder, design: ScanDesign, simulation: MonteCarlo
) -> dict[Rise, Proportion]:
    experiments = [partial(finds, design, rise.cases, rise.months, rise.risk) for rise in rises]
    return {rise: share(found) for rise, found in zip(rises, repeat(experiments, simulation), strict=True)}


def alarms_by_chance(scenarios: Sequence[EvenRisk], simulation: MonteCarlo) -> list[Alarms]:
    criticals = simulation.workers.map(EvenRisk.critical_value, scenarios, "Calibrating")
    experiments = [
        partial(scenario.false_alarms, critical)
        for scenario, critical in zip(scenarios, criticals, strict=True)
    ]
    return [Alarms(*outcomes.T) for outcomes in repeat(experiments, simulation, stage=1)]


def false_alarm_rows(
    design: ScanDesign, counts: Sequence[int], births_change: float, simulation: MonteCarlo
) -> list[FalseAlarms]:
    ratio = 1 + births_change / 100
    # Cases follow a smooth curve, but the scan is given only each year's births, as in a round.
    changing = ratio ** (np.arange(design.length) / temporal.DAYS_IN_YEAR)
    births = {year: Births(year, round(100_000 * ratio**place)) for place, year in enumerate(_YEARS)}
    calibrated = replace(design, method=replace(design.method, calibrated=True))
    adjusted = replace(design, weights=daily_weights(births, _YEARS, PERIOD, "conception"))
    tests: dict[AlarmTest, partial[EvenRisk]] = {
        "hour-rule": partial(EvenRisk, design),
        "calibrated": partial(EvenRisk, calibrated),
        "unadjusted": partial(EvenRisk, calibrated, births=changing),
        "births-adjusted": partial(EvenRisk, adjusted, births=changing),
    }
    rows = list(product(counts, tests))
    found = alarms_by_chance([tests[test](cases) for cases, test in rows], simulation)
    return [
        FalseAlarms(cases=cases, test=test, significant=share(significant), reported=share(reported))
        for (cases, test), (significant, reported) in zip(rows, found, strict=True)
    ]


def false_alarms_in_words(rows: Sequence[FalseAlarms], births_change: float) -> list[str]:
    def rate(test: AlarmTest) -> str:
        return span([row.significant for row in rows if row.test == test])

    return [
        _(
            "With no true cluster, the protocol's test, which sets same-day cases an hour apart, is "
            "significant in {protocol} of series, and the calibrated test in {calibrated}.",
            protocol=rate("hour-rule"),
            calibrated=rate("calibrated"),
        ),
        _(
            "With births changing by {change}% a year, the calibrated test is significant in "
            "{unadjusted} of series, and the births-adjusted scan in {adjusted}.",
            change=figure(births_change, "+g"),
            unadjusted=rate("unadjusted"),
            adjusted=rate("births-adjusted"),
        ),
    ]


def span(shares: Sequence[Proportion]) -> str:
    values = [each.share for each in shares]
    least, most = percent(min(values)), percent(max(values))
    return least if least == most else from_to(least, most)
