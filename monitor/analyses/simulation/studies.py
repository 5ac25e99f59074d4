"""The published simulation studies, by name; and those of the temporal scan (Teljeur and others, 2015)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Unpack

import numpy as np

from monitor.analyses.simulation import map_studies
from monitor.analyses.simulation.common import RunOptions, run, share
from monitor.analyses.simulation.temporal import (
    RULES,
    alarms_by_chance,
    annual_watch,
    false_alarm_rows,
    false_alarms_in_words,
    outcomes,
    span,
)
from monitor.documents import Document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import temporal, thresholds
from monitor.stats.temporal.relevance import ANY_WINDOW
from monitor.wording import listed, percent

_CASES = range(10, 271, 20)
_PAPER = "Teljeur and others (2015)"


def simulate_study(
    name: str,
    *,
    areas: PathLike | None = None,
    adjacency: PathLike | None = None,
    population: str | None = None,
    expected: str | None = None,
    **options: Unpack[RunOptions],
) -> Document:
    """Repeat a study with monitor's own tests. Only `scotland` takes a map, which must be supplied."""
    if name == "scotland":
        if areas is None or adjacency is None:
            raise InputError("The study scotland needs the 56 districts. Give --areas and --adjacency.")
        return run(partial(map_studies.scotland, areas, adjacency, population, expected), **options)
    if name not in _STUDIES:
        raise InputError(f"There is no study {name}. The studies are {listed([*_STUDIES, 'scotland'])}.")
    if areas or adjacency or population or expected:
        raise InputError(
            f"The study {name} makes its own data. "
            "Leave out --areas, --adjacency, --population and --expected."
        )
    return run(_STUDIES[name], **options)


def _false_positives(simulation: MonteCarlo) -> Document:
    watch = annual_watch(simulation)
    found = alarms_by_chance([(watch, cases, None) for cases in _CASES], simulation)
    rows = [
        {"cases": cases, "significant": share(each[:, 0]), "reported": share(each[:, 1])}
        for cases, each in zip(_CASES, found, strict=True)
    ]
    overall = share(np.concatenate(found)[:, 1])
    summary = [
        f"With no true cluster, {percent(overall['share'])} of series of 10 to 270 cases give a cluster that "
        f"lasts at most 18 months and reaches the last two years. {_PAPER} found about 2.5%.",
        f"By number of cases it is {span([each[:, 1].mean() for each in found])}.",
    ]
    return {"title": "False positives", "summary": summary, "overall": overall, "false_positives": rows}


def _power(simulation: MonteCarlo) -> Document:
    scenarios = list(product(_CASES, (1, 3, 6, 18), (2.0, 3.0, 4.0)))
    watch = replace(annual_watch(simulation), relevance=ANY_WINDOW)
    found = dict(zip(scenarios, outcomes(temporal.matched, watch, scenarios, simulation), strict=True))
    rows = [
        {"months": months, "risk": risk, "cases": cases, "found": share(found[cases, months, risk])}
        for cases, months, risk in sorted(scenarios, key=lambda scenario: scenario[1:])
    ]
    doubled = max(found[cases, 1, 2].mean() for cases in _CASES)
    summary = [
        f"A doubled risk lasting one month is found at most {percent(doubled)} of the time, and a "
        f"fourfold one {percent(found[_CASES[-1], 1, 4].mean())} of the time among {_CASES[-1]} cases. "
        f"{_PAPER} also found that one month is seldom detected unless risk and cases are both high.",
        "A rise counts as found when it and a significant window share 75% of their cases. It may fall "
        "anywhere in the 51 months, and the cases include the excess.",
    ]
    return {"title": "Power of the temporal scan", "summary": summary, "matched_power": rows}


def _population_growth(simulation: MonteCarlo) -> Document:
    years, yearly = RULES.years, (5, 10, 20, 35, 50, 75, 100, 150, 200)
    watch = replace(annual_watch(simulation), length=temporal.days_in(12 * years), relevance=ANY_WINDOW)
    least = [thresholds.growth_that_alarms(watch, years, cases) for cases in yearly]
    scenarios = [(watch, total, thresholds.stepped_births(watch.length, years, by)) for by, total in least]
    rows: list[Document] = [
        {"yearly_cases": cases, "growth": growth, "significant": share(each[:, 0])}
        for cases, (growth, _), each in zip(
            yearly, least, alarms_by_chance(scenarios, simulation), strict=True
        )
    ]
    hundred = rows[yearly.index(100)]
    summary = [
        f"With 100 evenly spaced cases in the first of five years, births growing {hundred['growth']:.1%} "
        f"a year make a cluster by themselves. {_PAPER} found 15.8%.",
        "Less growth than that is not safe. Real cases are not evenly spaced: when they fall at random, the "
        f"same growth gives a significant window in {percent(hundred['significant']['share'])} of series.",
    ]
    return {"title": "Population growth that makes a cluster", "summary": summary, "growth": rows}


def _longest_cluster(simulation: MonteCarlo) -> Document:
    watch = annual_watch(simulation)
    longest = {
        cases: thresholds.longest_share(cases, temporal.critical_value((watch, cases)))
        for cases in (7, 10, 15, 20, 30, 50, 75, 100, 150, 200, 270)
    }
    summary = [
        f"A significant cluster can span at most {percent(longest[7])} of the period with 7 cases, and "
        f"{percent(longest[270])} with 270. {_PAPER} also found that more cases allow a longer cluster.",
    ]
    rows = [{"cases": cases, "longest": part} for cases, part in longest.items()]
    return {"title": "The longest detectable cluster", "summary": summary, "replicates": 0, "longest": rows}


def _same_day(simulation: MonteCarlo) -> Document:
    change = -5
    rows = false_alarm_rows(annual_watch(simulation), (35, 100, 300, 700, 1500), change, simulation)
    title = "False alarms from same-day cases and falling births"
    return {"title": title, "summary": false_alarms_in_words(rows, change), "false_alarms": rows}


_STUDIES: dict[str, Callable[[MonteCarlo], Document]] = {
    "false-positives": _false_positives,
    "power": _power,
    "population-growth": _population_growth,
    "longest-cluster": _longest_cluster,
    "same-day": _same_day,
    "square": map_studies.square_cluster,
    "sir": map_studies.single_ratio,
}
