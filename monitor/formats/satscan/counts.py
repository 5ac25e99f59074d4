"""This module reads the case, control and population files."""

from collections import Counter
from dataclasses import dataclass
from itertools import compress

import numpy as np

from monitor import wording
from monitor.formats.parameters import Parameters, Section
from monitor.formats.satscan.places import Places
from monitor.formats.satscan.records import UNDATED, number, read_records
from monitor.formats.satscan.timeline import Moment, Timeline, Unit
from monitor.formats.tabular.ids import IdMatcher
from monitor.formats.tabular.table import BadValueError, Table
from monitor.messages import gettext as _
from monitor.stats.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Tallies:
    """There is one entry for each row of `table`, which holds only the rows that count."""

    table: Table
    ids: list[str]
    amounts: Floats
    days: Ints
    whole_day: Bools
    """This says whether the date was given to the day."""
    strata: list[tuple[str, ...]]
    covariates: int


@dataclass(frozen=True, eq=False)
class CountReader:
    parameters: Parameters
    timeline: Timeline
    places: Places | None
    """This is None when any id will do."""
    suffix: str = ""
    """This follows the keys of this data set's files. It is blank for the first."""

    @property
    def section(self) -> Section:
        return self.parameters["Multiple Data Sets" if self.suffix else "Input"]

    def events(self, key: str, covariates: int | None, *, ignore_covariates: bool = False) -> Tallies:
        """Cases or controls. With no number of `covariates`, the first row sets it."""
        records, dated = (
            read_records(self.section, key + self.suffix),
            self.timeline.precision is not Unit.NONE,
        )
        columns = ["id", "count", "date"][: 2 + dated]
        records = records.without_zero_counts()
        covariates = max(records.width - len(columns), 0) if covariates is None else covariates
        hint = "" if dated else ". A date is not due, as PrecisionCaseTimes is 0"
        table = records.table([*columns, *_named(covariates)], ignore_rest=ignore_covariates, hint=hint)
        amounts = np.array(table.parsed("count", _count, 0.0))
        moments = self._moments(table) if dated else [self._start] * len(table)
        days = np.array([moment.first for moment in moments], dtype=np.int64)
        inside = (days >= self.timeline.first) & (days <= self.timeline.last)
        if self._relaxed("StudyPeriodCheckType"):
            _left_out(table, amounts, ~inside, _("dated outside the study period"))
        else:
            remedy = "Correct it, or set StudyPeriodCheckType to 1 to leave such rows out"
            for row in np.flatnonzero(~inside).tolist():
                table.fault(row, "date", "this is outside the study period", remedy)
        return self._tallies(table, amounts, days, np.ones(len(table), np.bool_), inside, covariates)

    def censuses(self) -> Tallies:
        records = read_records(self.section, f"PopulationFile{self.suffix}")
        covariates = max(records.width - 3, 0)
        table = records.table(["id", "date", "population", *_named(covariates)])
        amounts = np.array(table.parsed("population", amount, 0.0))
        moments = table.parsed(
            "date",
            lambda text: self._start if text.lower() == UNDATED else self.timeline.moment(text),
            self._start,
        )
        days = np.array([moment.census_day for moment in moments], dtype=np.int64)
        whole_day = np.array([moment.unit is Unit.DAY for moment in moments], dtype=np.bool_)
        counted = self._tallies(table, amounts, days, whole_day, np.ones(len(table), np.bool_), covariates)
        dates = Counter(area for area, _day in set(zip(counted.ids, counted.days.tolist(), strict=True)))
        every = len(np.unique(counted.days))
        if gaps := sorted(area for area, number in dates.items() if number < every):
            self.parameters.warnings.append(
                _(
                    "{file}: {number} location(s), such as {location}, are missing from a census that "
                    "others are in. As in SaTScan, their population at that date is taken to be 0.",
                    file=table.name,
                    number=wording.number(len(gaps)),
                    location=gaps[0],
                )
            )
        return counted

    def circle_sizes(self) -> Tallies:
        table = read_records(self.parameters["Spatial Window"], "MaxCirclePopulationFile").table(
            ["id", "population"]
        )
        amounts, everything = (
            np.array(table.parsed("population", amount, 0.0)),
            np.ones(len(table), np.bool_),
        )
        if not amounts.any():
            table.fault(None, None, "the populations add up to 0", "Give each location's population")
        return self._tallies(table, amounts, np.zeros(len(table), np.int64), everything, everything, 0)

    @property
    def _start(self) -> Moment:
        return Moment(self.timeline.first, self.timeline.first, Unit.DAY)

    def _relaxed(self, key: str) -> bool:
        return self.parameters["Data Checking"].choice(key, (False, True))

    def _moments(self, table: Table) -> list[Moment]:
        def parse(text: str) -> Moment:
            moment, precision = self.timeline.moment(text), self.timeline.precision
            if moment.unit < precision:
                remedy = "Complete it, or lower PrecisionCaseTimes"
                raise BadValueError(f"this date has no {precision.name.lower()}", remedy)
            return moment

        moments = table.parsed("date", parse, self._start)
        if any(m.could_be_day_first for m in moments) and not any(m.only_month_first for m in moments):
            table.warnings.append(
                _(
                    "{file}: dates such as 03/04/2020 were read month first, as SaTScan reads them. If they "
                    "are day first, rewrite them as year/month/day.",
                    file=table.name,
                )
            )
        return moments

    def known_ids(self, table: Table, amounts: Floats, wanted: Bools) -> list[str | None]:
        if self.places is None:
            return list(table.cells("id"))
        matcher, given = IdMatcher(self.places.ids), table.cells("id")
        ids = [matcher.find(area) for area in given]
        unknown = wanted & np.array([area is None for area in ids], dtype=np.bool_)
        if self._relaxed("GeographicalCoordinatesCheckType"):
            where = _("at locations that are not in {file}", file=self.places.source)
            _left_out(table, amounts, unknown, where)
        else:
            for row in np.flatnonzero(unknown).tolist():
                table.fault(row, "id", *matcher.why_not(given[row], self.places.source))
        table.warnings.extend(matcher.warnings(table.name))
        return ids

    def _tallies(
        self, table: Table, amounts: Floats, days: Ints, whole_day: Bools, wanted: Bools, covariates: int
    ) -> Tallies:
        ids = self.known_ids(table, amounts, wanted)
        table.check()
        self.parameters.warnings.extend(table.warnings)
        kept = wanted & np.array([area is not None for area in ids], dtype=np.bool_)
        table.rows, table.row_numbers = (
            list(compress(table.rows, kept)),
            list(compress(table.row_numbers, kept)),
        )
        width = len(table.columns)
        strata = [tuple(row[width - covariates : width]) for row in table.rows]
        known = [area or "" for area in compress(ids, kept)]
        return Tallies(table, known, amounts[kept], days[kept], whole_day[kept], strata, covariates)


def _named(covariates: int) -> list[str]:
    return [f"covariate {number}" for number in range(1, covariates + 1)]


def amount(text: str) -> float:
    if (value := number(text)) < 0:
        raise BadValueError("this is negative", "Give 0 or more")
    return value


def _count(text: str) -> float:
    if not (count := amount(text)).is_integer():
        raise BadValueError("this is not a whole number", "Leave out the fraction")
    return count


def _left_out(table: Table, amounts: Floats, rows: Bools, why: str) -> None:
    if rows.any():
        table.warnings.append(
            _(
                "{file}: {rows} row(s) {why} were left out, with a total of {total}. The first is row {row}.",
                file=table.name,
                rows=wording.number(rows.sum()),
                why=why,
                total=wording.figure(amounts[rows].sum(), ",.0f"),
                row=table.row_numbers[rows.argmax()],
            )
        )
