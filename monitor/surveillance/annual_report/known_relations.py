"""This module lists what an outsider may know about the counts of an annual report, beside their figures.

It errs towards knowing too much. A relation that is false for the registry's data is dropped later, so some
are listed that hold only for some subgroups, such as that the parts add up to the whole.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, product

from monitor.results.annual_report import (
    ALL_ANOMALIES,
    AnnualReport,
    CasesInYear,
    PrenatalDetection,
    ReportedOutcome,
    ReportPeriod,
)
from monitor.stats.temporal.sizes import FEWEST_CASES
from monitor.surveillance.annual_report.safe_rounding import CountSum

Relations = Iterator[CountSum]
"""Each is a sum that is not negative."""

_NOTHING = CountSum()
_GENETIC = "genetic-conditions"
_TRISOMIES = ("down-syndrome", "patau-syndrome", "edwards-syndrome")
_FOUND_AFTER_BIRTH = (
    "congenital-cataract",
    "coarctation-of-aorta",
    "hirschsprung-disease",
    "craniosynostosis",
)
_OFTEN_OPERATED = (
    *("atrial-septal-defect", "ventricular-septal-defect"),
    *("congenital-hydronephrosis", "hypospadias", "club-foot"),
)


def _rising(*sums: CountSum | None) -> Relations:
    """Say that each sum is at most the next. None stands for a count that the report does not have."""
    there = [each for each in sums if each is not None]
    yield from (larger - smaller for smaller, larger in pairwise(there))


def _same(one: CountSum | None, other: CountSum | None) -> Relations:
    yield from _rising(one, other)
    yield from _rising(other, one)


def _total(sums: Iterable[CountSum | None]) -> CountSum:
    return sum(filter(None, sums), _NOTHING)


class KnownRelations:
    def __init__(self, report: AnnualReport, count: Callable[[object, str], CountSum | None]) -> None:
        """`count` finds a count by its model or dictionary and its name, if the report has it."""
        self._report, self._count = report, count
        self._year, self._pooled = report.the_year, report.pooled
        self._rows = {(id(period), row.subgroup): row for period in self._periods for row in period.subgroups}
        self._parts = defaultdict(list)
        for row in report.pooled.subgroups:
            if row.parent:
                self._parts[row.parent].append(row.subgroup)

    @property
    def _periods(self) -> tuple[ReportPeriod, ReportPeriod]:
        return self._year, self._pooled

    def all(self) -> list[CountSum]:
        sections = (
            *(self._of_outcomes, self._of_subgroups, self._of_years, self._of_reference),
            *(self._of_prenatal_detection, self._of_public_health, self._of_quality, self._of_rounds),
        )
        relations = dict.fromkeys(relation for section in sections for relation in section())
        # One that only subtracts comes of a count that the report lacks, and would call the others zero.
        return [each for each in relations if any(sign > 0 for _place, sign in each.terms)]

    def _cases(
        self, period: ReportPeriod, key: str, outcome: ReportedOutcome | None = None, *, genetic: bool = True
    ) -> CountSum | None:
        row = self._rows.get((id(period), key))
        counted = row and (row if genetic else row.without_genetic)
        if counted is None:
            return None
        return self._count(counted.by_outcome, outcome) if outcome else self._count(counted, "cases")

    def _kinds(self, key: str, outcome: ReportedOutcome | None) -> list[CountSum]:
        """Split a subgroup's cases of the year, of earlier years and of both: not genetic, then genetic."""
        kinds = []
        for period in self._periods:
            every = self._cases(period, key, outcome) or _NOTHING
            others = self._cases(period, key, outcome, genetic=False) or _NOTHING
            kinds += [others, every - others]
        return [*kinds, kinds[2] - kinds[0], kinds[3] - kinds[1]]

    def _of_outcomes(self) -> Relations:
        for period in self._periods:
            for row in period.subgroups:
                for counted in filter(None, (row, row.without_genetic)):
                    outcomes = _total(self._count(counted.by_outcome, name) for name in counted.by_outcome)
                    if counted.by_outcome:
                        yield from _same(outcomes, self._count(counted, "cases"))
            # The report has no column for an outcome that no case has.
            for outcome in (None, "fetal_deaths", "terminations"):
                yield from _rising(CountSum(number=1), self._cases(period, ALL_ANOMALIES, outcome))

    def _of_subgroups(self) -> Relations:
        outcomes = dict.fromkeys(name for period in self._periods for name in period.all_anomalies.by_outcome)
        for row, outcome in product(self._pooled.subgroups, (None, *outcomes)):
            key = row.subgroup
            parts = [self._kinds(part, outcome) for part in self._parts[key]]
            for whole, *of_parts in zip(self._kinds(key, outcome), *parts, strict=True):
                yield whole
                yield from (whole - part for part in of_parts)
                if len(of_parts) > 1 and key != ALL_ANOMALIES:
                    yield from _same(_total(of_parts), whole)
        for period, outcome in product(self._periods, (None, *outcomes)):
            both = (
                self._cases(period, ALL_ANOMALIES, outcome, genetic=False),
                self._cases(period, _GENETIC, outcome),
            )
            yield from _same(_total(both), self._cases(period, ALL_ANOMALIES, outcome))

    def _of_years(self) -> Relations:
        for row in self._year.subgroups:
            yield from _rising(
                self._count(row, "too_short"), self._count(self._pooled.of(row.subgroup), "too_short")
            )
            if self._year.years == self._pooled.years:
                yield from _same(
                    self._cases(self._year, row.subgroup), self._cases(self._pooled, row.subgroup)
                )
        for each in self._report.all_anomalies_by_year:
            yield from _rising(CountSum(number=1), self._count(each, "cases"))
        yield from self._of_series(ALL_ANOMALIES, self._report.all_anomalies_by_year)

    def _of_series(self, key: str, series: Iterable[CasesInYear]) -> Relations:
        by_year = {each.year: self._count(each, "cases") for each in series}
        for period in self._periods:
            yield from _same(_total(map(by_year.get, period.years)), self._cases(period, key))

    def _of_parts(self, counts: dict[str, CountSum | None]) -> Relations:
        """Relate some counts, one for each subgroup, as the subgroups are related."""
        for key, whole in counts.items():
            parts = list(filter(None, map(counts.get, self._parts[key])))
            for part in parts:
                yield from _rising(part, whole)
            if len(parts) > 1 and key != ALL_ANOMALIES:
                yield from _same(_total(parts), whole)

    def _of_reference(self) -> Relations:
        by_column = defaultdict[object, dict[str, CountSum | None]](dict)
        for each in self._report.reference.subgroups if self._report.reference else []:
            key, theirs = each.comparison.subgroup, self._count(each.comparison, "reference_cases")
            yield from _same(self._count(each.comparison, "observed"), self._cases(self._pooled, key))
            yield from self._of_series(key, each.own_years)
            if each.reference_years:
                yield from _same(_total(self._count(one, "cases") for one in each.reference_years), theirs)
            for year in each.own_years:
                by_column[year.year][key] = self._count(year, "cases")
            for one in each.reference_years:
                by_column[one.first_year, one.last_year][key] = self._count(one, "cases")
            by_column["pooled"][key] = theirs
        for year in self._report.all_anomalies_by_year:
            yield from _same(by_column[year.year].get(ALL_ANOMALIES), self._count(year, "cases"))
        for counts in by_column.values():
            yield from self._of_parts(counts)

    def _by_time_found(self, row: PrenatalDetection) -> list[CountSum]:
        known = [_total([self._count(row, name)]) for name in ("found_prenatally", "not_known")]
        return [*known, _total([self._count(row, "cases")]) - _total(known)]

    def _of_prenatal_detection(self) -> Relations:
        rows = self._report.prenatal_detection
        for row in rows:
            pooled = self._cases(self._pooled, row.subgroup, genetic=not row.without_genetic)
            yield from _same(self._count(row, "cases"), pooled)
            yield from self._by_time_found(row)
        for whole in rows:
            parts = [
                self._by_time_found(row)
                for row in rows
                if row.without_genetic == whole.without_genetic
                and self._is_part(row.subgroup, whole.subgroup)
            ]
            for of_whole, *of_parts in zip(self._by_time_found(whole), *parts, strict=True):
                yield from (of_whole - part for part in [*of_parts, _total(of_parts)])

    def _is_part(self, key: str, whole: str) -> bool:
        return any(part == key or self._is_part(key, part) for part in self._parts[whole])

    def _of_public_health(self) -> Relations:
        by_period = []
        for period in self._periods:
            counts = {each.key: self._count(each.counted, "cases") for each in period.health_indicators}
            every, live, dead, terminated = (
                self._cases(period, ALL_ANOMALIES, outcome)
                for outcome in (None, "live_births", "fetal_deaths", "terminations")
            )
            yield from _same(counts["terminations"], terminated)
            yield from _same(
                counts["live_born_down_syndrome"], self._cases(period, "down-syndrome", "live_births")
            )
            yield from _same(counts["neural_tube_defects"], self._cases(period, "neural-tube-defects"))
            yield from _rising(dead, counts["perinatal_mortality"], _total([live, dead]), every)
            yield from _rising(terminated, counts["prenatal_diagnosis"], every)
            by_period.append((counts, _total([every])))
        (of_year, in_year), (of_pooled, in_pooled) = by_period
        for key, count in of_year.items():
            if count and (pooled := of_pooled[key]):
                yield from _rising(_NOTHING, pooled - count, in_pooled - in_year)
        found = {
            row.subgroup: self._count(row, "found_prenatally") for row in self._report.prenatal_detection
        }
        if others := found.get(ALL_ANOMALIES):
            at_least = others + _total([found.get("chromosomal")])
            at_most = others + _total([self._cases(self._pooled, _GENETIC)])
            yield from _rising(at_least, of_pooled["prenatal_diagnosis"], at_most)

    def _of_quality(self) -> Relations:
        above = {each.key: self._count(each, "numerator") for each in self._report.quality}
        below = {each.key: self._count(each, "denominator") for each in self._report.quality}

        def pooled(key: str, outcome: ReportedOutcome | None = None) -> CountSum | None:
            return self._cases(self._pooled, key, outcome)

        every, live = pooled(ALL_ANOMALIES), pooled(ALL_ANOMALIES, "live_births")
        dead, terminated = pooled(ALL_ANOMALIES, "fetal_deaths"), pooled(ALL_ANOMALIES, "terminations")
        syndromes = pooled("genetic-syndromes-and-microdeletions")
        chromosomal = _total([pooled("chromosomal")]) - _total(map(pooled, _TRISOMIES))
        without_births = self._count(self._report.left_out, "in_years_without_births")
        for key in above:
            yield from _rising(above[key], below[key], above["cases"])
        for one, other in [
            (above["cases"], every),
            (above["total-prevalence"], every),
            (above["anencephaly"], pooled("anencephaly-and-similar")),
            (above["severe-heart-defects"], pooled("severe-heart-defects")),
            (above["genetic-syndromes"], syndromes),
            (above["fetal-deaths"], dead),
            (below["potential-multiples"], above["cases"]),
            (below["fetal-death-post-mortem"], dead),
            (below["karyotype-text"], chromosomal),
            (below["multiples-karyotype"], above["potential-multiples"]),
            (below["civil-registration-known"], terminated),
            (below["survival-known"], live),
            (below["syndrome-text"], syndromes),
        ]:
            yield from _same(one, other)
        yield from _rising(above["cases"], _total([every, without_births]))
        yield from _rising(below["termination-post-mortem"], terminated)
        yield from _rising(
            above["potential-multiples"], self._cases(self._pooled, ALL_ANOMALIES, genetic=False)
        )
        for key in _FOUND_AFTER_BIRTH:
            yield from _rising(pooled(key), above["postnatal-diagnoses"])
        operated = [pooled(key, "live_births") for key in _OFTEN_OPERATED]
        for count in operated:
            yield from _rising(count, below["surgery-known"], _total(operated))

    def _of_rounds(self) -> Relations:
        for trend, genetic in product(
            self._report.trends.subgroups if self._report.trends else [], (True, False)
        ):
            yield from _same(
                self._cases(self._pooled, trend.subgroup, genetic=genetic), self._count(trend, "cases")
            )
        for found, row in product(self._report.investigations, self._pooled.subgroups):
            if row.name.casefold() not in found.anomaly.casefold():
                continue
            cases = self._count(found, "cases")
            for period, genetic in product(self._periods, (True, False)):
                yield from _rising(cases, self._cases(period, row.subgroup, genetic=genetic))
            yield from _rising(CountSum(number=FEWEST_CASES), self._cases(self._pooled, row.subgroup))
            compared = self._report.reference and self._report.reference.of(row.subgroup)
            born = {*found.years, *(year + 1 for year in found.years if found.basis == "conception")}
            in_its_years = [each for each in compared.own_years if each.year in born] if compared else []
            if in_its_years:
                yield from _rising(cases, _total(self._count(each, "cases") for each in in_its_years))
