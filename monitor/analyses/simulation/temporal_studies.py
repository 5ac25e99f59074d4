"""These studies of the temporal scan are those of Teljeur and others (2015), and ours of same-day cases."""

from dataclasses import replace
from itertools import product

import numpy as np

from monitor.analyses.simulation.annual_scan import (
    RULES,
    Rise,
    alarms_by_chance,
    annual_design,
    false_alarm_rows,
    false_alarms_in_words,
    power_against,
    span,
)
from monitor.analyses.simulation.common import share
from monitor.messages import gettext as _
from monitor.results import simulation as results
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import thresholds
from monitor.stats.simulation.temporal import EvenRisk, days_in, matched
from monitor.stats.temporal.relevance import ANY_WINDOW
from monitor.wording import figure, percent

_CASES = range(10, 271, 20)


def false_positives(simulation: MonteCarlo) -> results.FalsePositivesStudy:
    design = annual_design(simulation.seed)
    found = alarms_by_chance([EvenRisk(design, cases) for cases in _CASES], simulation)
    rows = [
        results.FalsePositives(cases=cases, significant=share(significant), reported=share(reported))
        for cases, (significant, reported) in zip(_CASES, found, strict=True)
    ]
    overall = share(np.concatenate([alarms.reported for alarms in found]))
    summary = [
        _(
            "With no true cluster, {share} of series of 10 to 270 cases give a cluster that lasts at most "
            "18 months and reaches the last two years. Teljeur and others (2015) found about 2.5%.",
            share=percent(overall.share),
        ),
        _("By number of cases it is {shares}.", shares=span([row.reported for row in rows])),
    ]
    return results.FalsePositivesStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("False positives"),
        summary=summary,
        overall=overall,
        false_positives=rows,
    )


def power(simulation: MonteCarlo) -> results.PowerStudy:
    rises = [Rise(*mix) for mix in product(_CASES, (1, 3, 6, 18), (2.0, 3.0, 4.0))]
    design = replace(annual_design(simulation.seed), relevance=ANY_WINDOW)
    found = power_against(rises, matched, design, simulation)
    rows = [
        results.RiseMatched(months=rise.months, risk=rise.risk, cases=rise.cases, found=found[rise])
        for rise in sorted(rises, key=lambda rise: (rise.months, rise.risk))
    ]
    doubled = max(found[Rise(cases, months=1, risk=2)].share for cases in _CASES)
    fourfold = found[Rise(max(_CASES), months=1, risk=4)].share
    summary = [
        _(
            "A doubled risk lasting one month is found at most {doubled} of the time, and a fourfold one "
            "{fourfold} of the time among {cases} cases. Teljeur and others (2015) also found that one month "
            "is seldom detected unless risk and cases are both high.",
            doubled=percent(doubled),
            fourfold=percent(fourfold),
            cases=max(_CASES),
        ),
        _(
            "A rise counts as found when it and a significant window share 75% of their cases. It may fall "
            "anywhere in the 51 months, and the cases include the excess."
        ),
    ]
    return results.PowerStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("Power of the temporal scan"),
        summary=summary,
        matched_power=rows,
    )


def population_growth(simulation: MonteCarlo) -> results.GrowthStudy:
    years, yearly_cases = RULES.years, (5, 10, 20, 35, 50, 75, 100, 150, 200)
    design = replace(annual_design(simulation.seed), length=days_in(12 * years), relevance=ANY_WINDOW)
    growths = [thresholds.growth_that_alarms(design, years, cases) for cases in yearly_cases]
    scenarios = [
        thresholds.growing(design, years, cases, growth)
        for cases, growth in zip(yearly_cases, growths, strict=True)
    ]
    found = alarms_by_chance(scenarios, simulation)
    rows = [
        results.AlarmingGrowth(yearly_cases=cases, growth=growth, significant=share(alarms.significant))
        for cases, growth, alarms in zip(yearly_cases, growths, found, strict=True)
    ]
    hundred = rows[yearly_cases.index(100)]
    summary = [
        _(
            "With 100 evenly spaced cases in the first of five years, births growing {growth} "
            "a year make a cluster by themselves. Teljeur and others (2015) found 15.8%.",
            growth=figure(hundred.growth, ".1%"),
        ),
        _(
            "Less growth than that is not safe. Real cases are not evenly spaced: when they fall at random, "
            "the same growth gives a significant window in {share} of series.",
            share=percent(hundred.significant.share),
        ),
    ]
    return results.GrowthStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("Population growth that makes a cluster"),
        summary=summary,
        growth=rows,
    )


def longest_cluster(simulation: MonteCarlo) -> results.LongestClusterStudy:
    design = annual_design(simulation.seed)
    longest = {
        cases: thresholds.longest_share(cases, EvenRisk(design, cases).critical_value())
        for cases in (7, 10, 15, 20, 30, 50, 75, 100, 150, 200, 270)
    }
    summary = [
        _(
            "A significant cluster can span at most {few} of the period with 7 cases, and {many} with 270. "
            "Teljeur and others (2015) also found that more cases allow a longer cluster.",
            few=percent(longest[7]),
            many=percent(longest[270]),
        ),
    ]
    return results.LongestClusterStudy(
        replicates=0,
        seed=simulation.seed,
        title=_("The longest detectable cluster"),
        summary=summary,
        longest=[results.LongestCluster(cases=cases, longest=part) for cases, part in longest.items()],
    )


def same_day(simulation: MonteCarlo) -> results.SameDayStudy:
    counts, births_change = (35, 100, 300, 700, 1500), -5
    rows = false_alarm_rows(annual_design(simulation.seed), counts, births_change, simulation)
    return results.SameDayStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("False alarms from same-day cases and falling births"),
        summary=false_alarms_in_words(rows, births_change),
        false_alarms=rows,
    )
