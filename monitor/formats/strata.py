"""This module reads long tables of counts, such as by area and age or by year, and their standards."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from monitor import limits, resources, wording
from monitor.errors import Fault, InputError, option
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, counts_heads, has_points, read_points, unique_ids
from monitor.formats.axes import spare_degrees
from monitor.formats.tabular.ids import IdMatcher, as_number
from monitor.formats.tabular.reader import Table, read_table
from monitor.formats.tabular.table import column_key
from monitor.formats.tabular.totals import pass_over_totals
from monitor.messages import gettext as _, joined
from monitor.stats.arrays import Floats

Label = tuple[str, ...]
"""A label is a row's cells in the columns that make up one axis."""

_STANDARDS = resources.LOOKUP_TABLES / "standard_populations.csv"
_AGE_BAND = re.compile(
    r"(?:<|under ?)(?P<under>\d+)"
    r"|(?:>=|≥) ?(?P<least>\d+)"
    r"|(?P<first>\d+) ?(?:(?:-|–|to) ?(?P<last>\d+)|(?P<open>\+|(?:and|or) (?:over|more|older)))?"
)


@dataclass(frozen=True, eq=False)
class Counts:
    labels: tuple[list[Label], ...]
    """Each axis has its labels, sorted."""
    cases: Floats
    population: Floats
    warnings: tuple[str, ...]


def read_counts(
    path: PathLike,
    axes: Sequence[Sequence[str]],
    cases: str,
    population: str,
    *,
    year: str | None = None,
    expected: bool = False,
) -> Counts:
    """Add the rows up into arrays. Each axis is made of none, one or several columns; `year` holds years."""
    columns = [column for axis in axes for column in axis]
    table = read_table(path, [*columns, cases, population])
    pass_over_totals(table, columns, [cases, population])
    if not table.rows:
        table.fault(None, None, "there are no rows under the header", "Add the counts")
    texts = {column: _years(table, column) if column == year else table.texts(column) for column in columns}
    found = _amounts(table, cases, list(texts.values()))
    people = _amounts(table, population, list(texts.values()), of_people=not expected)
    table.check()

    rows = [[tuple(texts[column][row] for column in axis) for row in range(len(table))] for axis in axes]
    labels = tuple(sorted(set(axis)) for axis in rows)
    shape = tuple(map(len, labels))
    limits.require_within(
        math.prod(shape), limits.STRATA_CELLS, f"Strata in {table.name}", "Use fewer columns"
    )
    positions = [{label: position for position, label in enumerate(axis)} for axis in labels]
    cells = np.ravel_multi_index(
        tuple([position[label] for label in axis] for position, axis in zip(positions, rows, strict=True)),
        shape,
    )
    found_sums, people_sums = (
        np.bincount(cells, each, math.prod(shape)).astype(np.float64) for each in (found, people)
    )
    for row in np.flatnonzero((found > 0) & (people_sums[cells] == 0)).tolist():
        problem = f"{_row_name(list(texts.values()), row)} has cases, but its {population} is 0"
        table.fault(row, population, problem, "Correct the figure, or merge it with another row")
    if not expected and counts_heads(people):
        for row in np.flatnonzero(
            (found > 0) & (people_sums[cells] > 0) & (found_sums > people_sums)[cells]
        ).tolist():
            problem = f"{_row_name(list(texts.values()), row)} has more cases than {population}"
            table.fault(row, cases, problem, "Correct the figures")
    if not people.any():
        table.fault(None, population, "every row has 0", "Name the column that counts those at risk")
    table.check()
    if len(set(cells.tolist())) < len(table):
        table.warnings.append(
            _(
                "{file}: rows with the same {columns} were added together.",
                file=table.name,
                columns=joined(columns, _(" and ")),
            )
        )
    return Counts(labels, found_sums.reshape(shape), people_sums.reshape(shape), tuple(table.warnings))


def read_strata(
    path: PathLike, by: Sequence[str], cases: str, population: str, places: PathLike | None = None
) -> tuple[AreaCounts, Counts]:
    """Read counts as [area, stratum], and each area's totals, with any names and points from `places`."""
    if not by or "id" in map(column_key, by):
        raise InputError(
            f"{option('by')} names the column of strata, such as age. The areas are in the column id."
        )
    counts = read_counts(path, [["id"], by], cases, population)
    area_labels, _ = counts.labels
    ids = tuple(area for (area,) in area_labels)
    limits.require_within(len(ids), limits.AREAS, f"Areas in {path}", "Merge areas, or split the map")
    spellings: dict[str, str] = {}
    for area in ids:
        if (other := spellings.setdefault(as_number(area), area)) != area:
            raise InputError(
                f"{path}, column id: it seems {other} and {area} are one area. Write it one way."
            )
    found, people = counts.cases.sum(axis=1), counts.population.sum(axis=1)
    areas = AreaCounts(ids, ids, None, found, people, people * (found.sum() / people.sum()), counts.warnings)
    return _placed(areas, str(path), places) if places else areas, counts


def _placed(areas: AreaCounts, file: str, places: PathLike) -> AreaCounts:
    table = read_table(places, ["id"])
    row_of = {area: row for row, area in enumerate(unique_ids(table))}
    points = read_points(table) if has_points(table) else None
    table.check()
    matcher = IdMatcher(row_of)
    taken: dict[int, str] = {}
    for area in areas.ids:
        if (match := matcher.find(area)) is None:
            table.faults.append(Fault(file, None, "id", *matcher.why_not(area, table.name)))
        else:
            taken[row_of[match]] = match
    table.check()
    warnings = [*areas.warnings, *table.warnings, *matcher.warnings(file)]
    if spare := [area for area, row in row_of.items() if row not in taken]:
        warnings.append(
            _(
                "{number} area(s), such as {area}, have no rows in {file} and are left out.",
                number=wording.number(len(spare)),
                area=spare[0],
                file=file,
            )
        )
    names = table.cells("name")
    degrees = None if points is None or points.spherical else spare_degrees(table)
    return replace(
        areas,
        ids=tuple(taken.values()),
        names=tuple(names[row] or area for row, area in taken.items()),
        points=None if points is None else points.take(list(taken)),
        warnings=tuple(warnings),
        degrees=None if degrees is None else degrees[list(taken)],
    )


def _years(table: Table, column: str) -> list[str]:
    years = table.numbers(column, whole=True)
    faulty = {fault.row for fault in table.faults}
    for row, year in enumerate(years):
        if not 0 <= year <= 9999 and table.row_numbers[row] not in faulty:
            table.fault(row, column, "this is not a year", "Write it like 2023")
    return [f"{year:04.0f}" for year in years]


def _amounts(table: Table, column: str, naming: list[list[str]], *, of_people: bool = False) -> Floats:
    amounts = np.array(table.amounts_at_risk(column) if of_people else table.numbers(column))
    for row in np.flatnonzero(amounts < 0).tolist():
        table.fault(row, column, f"{_row_name(naming, row)} has a negative count", "Give 0 or more")
    return amounts


def _row_name(columns: list[list[str]], row: int) -> str:
    return ", ".join(column[row] for column in columns)


def read_reference_rates(
    path: PathLike, by: Sequence[str], strata: Sequence[Label]
) -> tuple[Floats, list[str]]:
    """Read each stratum's cases per person, from a `rate` column or else from `cases` and `population`."""
    table = read_table(path, by)
    if table.has("rate"):
        (rates,) = _by_stratum(table, by, strata, ["rate"])
        if (rates > 1).any():
            raise InputError(f"{table.name}: a rate is over 1. Give cases for each person, such as 0.0012.")
        return rates, table.warnings
    cases, population = _by_stratum(table, by, strata, ["cases", "population"])
    if not population.all():
        empty = ", ".join(strata[int(population.argmin())])
        raise InputError(f"{table.name}: stratum {empty} has a population of 0. Correct it, or merge strata.")
    return cases / population, table.warnings


def read_standard(standard: PathLike, by: Sequence[str], strata: Sequence[Label]) -> tuple[Floats, list[str]]:
    """Read each stratum's standard population: a built-in one by name, or a file's `population` column."""
    shipped = read_table(_STANDARDS, ["standard", "from_age", "population"])
    names = shipped.texts("standard")
    name = str(standard).lower()
    if name in names:
        bands = zip(names, shipped.numbers("from_age"), shipped.numbers("population"), strict=True)
        return _by_age(name, {age: size for own, age, size in bands if own == name}, strata)
    if name.replace("-", "").isalnum() and not Path(standard).exists():
        raise InputError(
            f"There is no standard called {standard}. Give a file, or {', '.join(sorted(set(names)))}."
        )
    table = read_table(standard, by)
    column = "weight" if table.has("weight") and not table.has("population") else "population"
    (sizes,) = _by_stratum(table, by, strata, [column])
    if not sizes.any():
        raise InputError(f"{table.name}: every stratum's {column} is 0. Give the standard population.")
    return sizes, table.warnings


def _by_stratum(table: Table, by: Sequence[str], strata: Sequence[Label], columns: list[str]) -> list[Floats]:
    pass_over_totals(table, by, columns)
    naming = [table.texts(column) for column in by]
    amounts = [_amounts(table, column, naming, of_people=column == "population") for column in columns]
    rows: dict[Label, int] = {}
    for row, label in enumerate(zip(*naming, strict=True)):
        if rows.setdefault(tuple(map(as_number, label)), row) != row:
            table.fault(row, by[0], f"stratum {', '.join(label)} is given twice", "Keep one row for each")
    wanted = [tuple(map(as_number, label)) for label in strata]
    for label in wanted:
        if label not in rows:
            table.fault(None, by[0], f"stratum {', '.join(label)} is missing", "Add a row for it")
    table.check()
    if unused := len(rows.keys() - set(wanted)):
        table.warnings.append(
            _(
                "{file}: {unused} strata are not in the counts and were left out.",
                file=table.name,
                unused=unused,
            )
        )
    return [each[[rows[label] for label in wanted]] for each in amounts]


def _by_age(name: str, standard: dict[float, float], strata: Sequence[Label]) -> tuple[Floats, list[str]]:
    """Add the standard's bands, which are keyed by their first age, up into the data's."""
    bands = [_age_band(label, name) for label in strata]
    firsts = sorted(first for first, _end in bands)
    # A lone age, as in 0, 5, 10, starts a band that runs to the next.
    ends = dict(pairwise([*firsts, math.inf]))
    sizes = []
    for label, (first, given_end) in zip(strata, bands, strict=True):
        end = given_end or ends[first]
        if first not in standard or end not in (*standard, math.inf) or not first < end <= ends[first]:
            raise InputError(
                f"The age band {label[0]} overlaps another, or splits one of the {name} standard's, "
                f"which start at {', '.join(f'{age:g}' for age in standard)}. "
                f"Regroup the ages, or give {option('standard', 'FILE')}."
            )
        sizes.append(sum(size for age, size in standard.items() if first <= age < end))
    if len(set(firsts)) < len(firsts):
        raise InputError("Two age bands start at the same age. Write each band in one way throughout.")
    if sum(sizes) < sum(standard.values()):
        return np.array(sizes), [
            _("The rates are for the ages given only: the {name} standard has others.", name=name)
        ]
    return np.array(sizes), []


def _age_band(label: Label, name: str) -> tuple[float, float | None]:
    """Give a band's first age, and the age after its last if it says."""
    band = _AGE_BAND.fullmatch(label[0].lower().removesuffix("years").strip()) if len(label) == 1 else None
    if band is None:
        raise InputError(
            f"The {name} standard is by age, and {', '.join(label)} is not an age band. "
            f"Give {option('by')} one column with bands such as 0-4 and 85+, "
            f"or give {option('standard', 'FILE')}."
        )
    if band["under"]:
        return 0, int(band["under"])
    if band["least"] or band["open"]:
        return int(band["least"] or band["first"]), math.inf
    return int(band["first"]), int(band["last"]) + 1 if band["last"] else None
