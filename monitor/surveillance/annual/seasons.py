"""The seasonal scan compares each subgroup's months of conception with those of the other cases.

A year here runs from April to March, since that is where the last birth year's conceptions are complete.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.dating import conception_months
from monitor.registry.period import add_months
from monitor.results.annual import AnnualSubgroup
from monitor.results.seasons import ClusterInSeason, Season, Seasons, SubgroupSeason, WithoutStrongestYear
from monitor.sentences import annual_round as sentences
from monitor.stats.arrays import Bools, Ints
from monitor.stats.multiplicity import false_discovery_q
from monitor.stats.seasons import MONTHS, MonthRing
from monitor.surveillance import coding
from monitor.surveillance.snapshot import Round

_APRIL = 3
_FEWEST_YEARS = 3
_FEWEST_CASES = 10
_GREATEST_SHARE = 0.5
_SHARE_IN_SEASON = 2 / 3


@dataclass(frozen=True, eq=False)
class _Conceptions:
    first_year: int
    cells: Ints
    """A case's cell is 12 × its year from the first + its calendar month from 0, or UNKNOWN."""
    everyone: Ints
    """This counts all the cases by year and month."""

    def table(self, positions: Ints) -> Ints:
        cells = self.cells[positions]
        return np.bincount(cells[cells != UNKNOWN], minlength=self.everyone.size).reshape(-1, MONTHS)

    def twelve_months_from(self, start: int) -> tuple[date, date]:
        """`start` counts months from the first April."""
        first = add_months(date(self.first_year, 4, 1), start)
        return first, add_months(first, MONTHS) - timedelta(1)

    @cached_property
    def months_from_start(self) -> Ints:
        """This numbers the cells of a table in order of time, from the first April."""
        return np.roll(np.arange(self.everyone.size).reshape(-1, MONTHS), _APRIL, axis=1)


def of_registry(round_: Round, cohort: Cohort, results: Sequence[AnnualSubgroup]) -> Seasons:
    births = round_.run.trend_years
    placeholders = _on_placeholder_days(cohort)
    conceptions = _conceptions(cohort, births, placeholders)
    years = np.flatnonzero(conceptions.everyone.any(axis=1)).tolist()
    if len(years) < _FEWEST_YEARS:
        return Seasons(reason=sentences.too_few_years_for_seasons(_FEWEST_YEARS))
    scanner = _Scanner(round_, cohort, conceptions, MonthRing(conceptions.everyone.sum(axis=0)))
    found = [scanner.subgroup(result) for result in results]
    p_values = [np.nan if each.reason else each.season.p_value if each.season else 1 for each in found]
    dated, inexact = conceptions.cells != UNKNOWN, cohort.birth_ordinal == UNKNOWN
    undated = cohort.possibly_born_in(np.flatnonzero(np.isnat(cohort.birth_month) | placeholders), births)
    return Seasons(
        first_date=conceptions.twelve_months_from(MONTHS * years[0])[0],
        last_date=conceptions.twelve_months_from(MONTHS * years[-1])[1],
        years=len(years),
        cases_by_month=conceptions.everyone.sum(axis=0).tolist(),
        estimated=int(np.count_nonzero(dated & (inexact | (cohort.gestation == UNKNOWN)))),
        undated=len(undated),
        subgroups=list(map(scanner.with_q_value, found, false_discovery_q(p_values).tolist())),
    )


def _on_placeholder_days(cohort: Cohort) -> Bools:
    """A heap on 1 January hides the month, and would pass for a season. One on every 15th does not."""
    found = np.zeros(len(cohort.cases), dtype=np.bool_)
    for heap in cohort.heaps:
        if heap.month is not None:
            found |= np.array([heap.holds(case.birth.exact) for case in cohort.cases])
    return found


def _conceptions(cohort: Cohort, births: range, left_out: Bools) -> _Conceptions:
    """Count the conceptions of each year whose pregnancies all ended in years that the registry has sent."""
    dated = conception_months(cohort, births)
    sent = np.isin(births, cohort.birth_year)
    whole = np.append(sent[:-1] & sent[1:], False)  # The last stands for the months before the first April.
    years = (dated.months - _APRIL) // MONTHS
    kept = whole[years] & ~left_out[dated.positions]
    cells = np.full(len(cohort.cases), UNKNOWN)
    cells[dated.positions[kept]] = (MONTHS * years + dated.months % MONTHS)[kept]
    everyone = np.bincount(cells[cells != UNKNOWN], minlength=MONTHS * len(births)).reshape(-1, MONTHS)
    return _Conceptions(births[0], cells, everyone)


@dataclass(frozen=True, eq=False)
class _Scanner:
    round_: Round
    cohort: Cohort
    conceptions: _Conceptions
    ring: MonthRing
    """The ring has all the years together."""

    def subgroup(self, result: AnnualSubgroup) -> SubgroupSeason:
        key, subgroup = result.subgroup, self.round_.classifier.subgroups[result.subgroup]
        if uncountable := coding.why_uncountable(self.cohort, subgroup, self.round_.run.trend_years):
            return SubgroupSeason(subgroup=key, name=result.name, reason=uncountable)
        table = self.conceptions.table(self._members(key))
        cases = table.sum(axis=0)
        if reason := _obstacle(cases, self.ring):
            return SubgroupSeason(subgroup=key, name=result.name, reason=reason)
        return SubgroupSeason(
            subgroup=key,
            name=result.name,
            cases_by_month=cases.tolist(),
            season=self._season(key, cases, self.ring),
            clusters=self._clusters_in_season(result, table),
        )

    def with_q_value(self, found: SubgroupSeason, q_value: float) -> SubgroupSeason:
        if found.reason:
            return found
        if found.season is None or q_value > self._alpha:
            return found.model_copy(update={"q_value": q_value})
        table = self.conceptions.table(self._members(found.subgroup))
        check = self._without_strongest_year(found.subgroup, found.season, table, np.ones(table.shape, bool))
        return found.model_copy(
            update={"q_value": q_value, "significant": True, "without_strongest_year": check}
        )

    @property
    def _alpha(self) -> float:
        return self.round_.settings.signals.alpha

    def _members(self, key: str) -> Ints:
        return self.cohort.members(key, exclude_genetic=self.round_.settings.annual.exclude_genetic)

    def _season(self, key: str, cases: Ints, ring: MonthRing) -> Season | None:
        found = ring.scan(cases, self.round_.settings.seed + zlib.crc32(key.encode()))
        if not (months := found.months):
            return None
        return Season(
            first_month=months[0] + 1,
            last_month=months[-1] + 1,
            observed=int(cases[months].sum()),
            expected=float(ring.people[months].sum() * cases.sum() / ring.people.sum()),
            log_likelihood_ratio=found.statistic,
            p_value=found.p_value,
        )

    def _season_in(self, key: str, table: Ints, kept: Bools) -> Season | None:
        """Look for a season among only the kept cells of the table."""
        cases, people = table * kept, self.conceptions.everyone * kept
        ring = MonthRing(people.sum(axis=0))
        if np.count_nonzero(people.any(axis=1)) < _FEWEST_YEARS - 1 or _obstacle(cases.sum(axis=0), ring):
            return None
        return self._season(key, cases.sum(axis=0), ring)

    def _without_strongest_year(
        self, key: str, season: Season, table: Ints, kept: Bools
    ) -> WithoutStrongestYear:
        """One epidemic can fill some months of the ring by itself."""
        start = self._strongest_start(season, table, kept)
        months = self.conceptions.months_from_start
        rest = self._season_in(key, table, kept & ((months < start) | (months >= start + MONTHS)))
        overlaps = rest is not None and (season.holds(rest.first_month) or rest.holds(season.first_month))
        p_value = rest.p_value if rest and overlaps else 1.0
        first, last = self.conceptions.twelve_months_from(start)
        return WithoutStrongestYear(
            first_date=first, last_date=last, p_value=p_value, remains=p_value <= self._alpha
        )

    def _strongest_start(self, season: Season, table: Ints, kept: Bools) -> int:
        """Find the twelve months in a row with the largest excess in the season, and then outside it."""
        cases, people = table * kept, self.conceptions.everyone * kept
        in_season = np.array([season.holds(month + 1) for month in range(MONTHS)])
        if not self.round_.rules.rechecks_signals:
            by_year = (cases - people * cases.sum() / people.sum())[:, in_season].sum(axis=1)
            return MONTHS * int(by_year.argmax())
        # The excess is scaled to whole numbers, so that equal sums tie.
        excess = cases * people.sum() - people * cases.sum()
        months = self.conceptions.months_from_start

        def strength(start: int) -> tuple[int, int]:
            inside = (months >= start) & (months < start + MONTHS)
            return excess[inside & in_season].sum(), excess[inside].sum()

        years = np.flatnonzero(people.any(axis=1))
        return max(range(MONTHS * years[0], MONTHS * years[-1] + 1), key=strength)

    def _clusters_in_season(self, result: AnnualSubgroup, table: Ints) -> list[ClusterInSeason]:
        """The season is looked for afresh without the cluster's years, so that it cannot excuse itself."""
        if not result.found():
            return []
        seasons: dict[bytes, Season | None] = {}
        found = []
        for place, cluster in enumerate(result.found()):
            cells = self.conceptions.cells[self.cohort.positions_of(cluster.case_ids)]
            years, months = np.divmod(cells[cells != UNKNOWN], MONTHS)
            kept = np.ones(table.shape, bool)
            kept[years] = False
            if kept.tobytes() not in seasons:
                seasons[kept.tobytes()] = self._usual_season(result.subgroup, table, kept)
            if (season := seasons[kept.tobytes()]) is None:
                continue
            inside = sum(season.holds(month + 1) for month in months.tolist())
            if inside >= _SHARE_IN_SEASON * len(cells) > 0:
                found.append(ClusterInSeason(place=place, season=season))
        return found

    def _usual_season(self, key: str, table: Ints, kept: Bools) -> Season | None:
        """Give the kept cells' season, if it is significant and is more than one other episode."""
        season = self._season_in(key, table, kept)
        if season is None or season.p_value > self._alpha:
            return None
        if not self.round_.rules.rechecks_signals:
            return season
        return season if self._without_strongest_year(key, season, table, kept).remains else None


def _obstacle(cases: Ints, ring: MonthRing) -> str | None:
    total = cases.sum()
    if total < _FEWEST_CASES:
        return sentences.too_few_cases_for_season(_FEWEST_CASES)
    if total > _GREATEST_SHARE * ring.people.sum():
        return sentences.too_common_for_season()
    return None
