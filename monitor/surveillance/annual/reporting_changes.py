"""This module finds the years in which a registry's reporting of all anomalies stepped up or down."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from monitor.registry.cohort import Cohort
from monitor.registry.records import Births
from monitor.results.reporting_changes import Reporting, ReportingChange, is_large
from monitor.sentences.reporting_changes import reporting_changed
from monitor.stats.arrays import Floats, Ints
from monitor.stats.rates.ratios import share_at_least
from monitor.surveillance.runs.kinds import ANNUAL
from monitor.surveillance.snapshot import Round

_YEARS_COMPARED = 4
_SIGNIFICANT = 0.001
_LOOKS_SHORT_P = 0.01
_LOOKS_SHORT_RATIO = 0.95


@dataclass(frozen=True)
class _Comparison:
    """A comparison sets a year's cases beside those of the years before."""

    now: int
    before: int
    share: float
    """This is the year's share of their births."""

    @classmethod
    def of(cls, by_year: Ints, row: int, earlier: slice, share: float) -> "_Comparison":
        return cls(int(by_year[row]), int(by_year[earlier].sum()), share)

    @property
    def ratio(self) -> float:
        return (self.now / self.share) / (self.before / (1 - self.share))

    @property
    def p_value(self) -> float:
        """This is the chance of a difference this large in its own direction."""
        total = self.now + self.before
        if self.ratio > 1:
            return share_at_least(self.now, total, self.share)
        return share_at_least(self.before, total, 1 - self.share)

    @property
    def is_change(self) -> bool:
        return is_large(self.ratio) and 2 * self.p_value < _SIGNIFICANT

    @property
    def looks_short(self) -> bool:
        return self.ratio <= _LOOKS_SHORT_RATIO and self.p_value < _LOOKS_SHORT_P


def of_round(round_: Round, cohort: Cohort, births: Mapping[int, Births]) -> Reporting:
    if not round_.settings.signals.reporting_changes:
        return Reporting()
    return find(cohort, births, ANNUAL.years_read(round_.run))


def notes(round_: Round, reporting: Reporting) -> list[str]:
    """Describe the changes within the years scanned, for the front page and the terminal."""
    if not round_.rules.notes_reporting_changes:
        return []
    within = [change for change in reporting.reporting_changes if change.year > round_.run.years[0]]
    return reporting.model_copy(update={"reporting_changes": within}).reporting_warnings


def find(cohort: Cohort, births: Mapping[int, Births], wanted: range) -> Reporting:
    """Each year is compared with those since the last change, so that a step is named once."""
    major = np.flatnonzero(cohort.has_major_anomaly)
    sent = sorted(set(cohort.birth_year[major].tolist()).intersection(wanted))
    with_births = [year for year in sent if year in births and births[year].total]
    has_births = len(with_births) > 1
    years = with_births if has_births else sent
    sizes: Floats = np.array([births[year].total if has_births else 1 for year in years], dtype=float)

    def by_year(positions: Ints) -> Ints:
        born = np.sort(cohort.birth_year[positions])
        return np.searchsorted(born, years, "right") - np.searchsorted(born, years, "left")

    cases = by_year(major)
    narrow = [key for key, subgroup in cohort.classifier.subgroups.items() if not subgroup.too_broad]
    changes, incomplete, level_from = [], None, 0
    for row in range(1, len(years)):
        earlier = slice(max(level_from, row - _YEARS_COMPARED), row)
        share = float(sizes[row] / (sizes[row] + sizes[earlier].sum()))
        whole = _Comparison.of(cases, row, earlier, share)
        parts = (_Comparison.of(by_year(cohort.members(key)), row, earlier, share) for key in narrow)
        is_short = years[row] == wanted[-1] and whole.looks_short
        if not (whole.is_change or is_short) or any(_is_due_to(part, whole) for part in parts):
            continue
        description = reporting_changed(years[row], years[earlier], whole.ratio, has_births, is_short)
        change = ReportingChange(year=years[row], ratio=whole.ratio, description=description)
        if whole.is_change:
            changes.append(change)
            level_from = row
        if is_short:
            incomplete = change
    return Reporting(reporting_changes=changes, incomplete_year=incomplete)


def _is_due_to(part: _Comparison, whole: _Comparison) -> bool:
    """Say whether one subgroup made the change: an epidemic must not be passed off as reporting."""
    rest = _Comparison(whole.now - part.now, whole.before - part.before, whole.share)
    if not (rest.now and rest.before) or is_large(rest.ratio) or rest.looks_short:
        return False
    as_the_rest, total = rest.now / (rest.now + rest.before), part.now + part.before
    if whole.ratio > 1:
        p_value = share_at_least(part.now, total, as_the_rest)
    else:
        p_value = share_at_least(part.before, total, 1 - as_the_rest)
    makes_most = abs(whole.ratio - 1) > 2 * abs(rest.ratio - 1)
    return makes_most and p_value < _SIGNIFICANT
