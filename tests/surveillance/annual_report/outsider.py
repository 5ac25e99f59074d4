"""An outsider, who reads a public report's workbook and solves for its hidden counts.

The unknowns are the cases of each subgroup, year, outcome and time of finding, genetic or not. Each published
count is a sum of some of them, so every relation between the tables holds without being listed.
"""

import numpy as np
import openpyxl
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

YEARS = ["2020", "2021", "2022", "2023", "2024"]
OUTCOMES = ["Live births", "Fetal deaths", "Terminations", "Outcome not known"]
ALL, GENETIC, NTD, WALL = (
    "All anomalies",
    "Genetic conditions",
    "Neural tube defects",
    "Abdominal wall defects",
)
ANENCEPHALY, DOWN, SYNDROMES = (
    "Anencephaly and similar",
    "Down syndrome",
    "Genetic syndromes and microdeletions",
)
PARTS = {
    ALL: ["Nervous system", WALL, GENETIC],
    "Nervous system": [NTD],
    NTD: [ANENCEPHALY, "Encephalocele", "Spina bifida"],
    WALL: ["Gastroschisis", "Omphalocele"],
    GENETIC: ["Chromosomal", "Skeletal dysplasias", SYNDROMES],
    "Chromosomal": [DOWN, "Edwards syndrome (trisomy 18)"],
}
SUBGROUPS = [ALL, *(part for parts in PARTS.values() for part in parts)]
_ALL_GENETIC = [GENETIC, *PARTS[GENETIC], *PARTS["Chromosomal"]]
_FOUND_BEFORE_BIRTH, _NOT_KNOWN = 0, 1
_UNKNOWNS = np.arange(len(SUBGROUPS) * 5 * 4 * 3 * 2).reshape(len(SUBGROUPS), 5, 4, 3, 2)


def cases(subgroup, years="2020–2024", outcome=None, found=None, genetic=None):
    """Give the unknowns that a count is the sum of."""
    places = years in YEARS and YEARS.index(years), outcome and OUTCOMES.index(outcome), found, genetic
    chosen = (slice(None) if place is None or place is False else place for place in places)
    return tuple(_UNKNOWNS[SUBGROUPS.index(subgroup), *chosen].ravel().tolist())


def _table(book, caption):
    """Give the headings and rows of the table whose caption has these words."""
    rows = [row for sheet in book for row in sheet.iter_rows(values_only=True)]
    start = next(n for n, row in enumerate(rows) if caption in str(row[0])) + 1
    start += None in rows[start][:3] or not rows[start][0]  # This is a row of headings that span columns.
    return rows[start], rows[start + 1 : next(n for n in range(start, len(rows)) if rows[n][0] is None)]


def _name(cell):
    return cell.rstrip(" *†‡")


def published_counts(path, document):
    """Read every count with what it counts. The page draws each subgroup's years, which the JSON lists."""
    book = openpyxl.load_workbook(path)
    for years in "2024", "2020–2024":
        headings, rows = _table(book, f"Cases and prevalence in {years}")
        including, excluding = (n for n, heading in enumerate(headings) if heading == "Cases")
        for row in rows:
            yield cases(_name(row[0]), years), row[including]
            yield cases(_name(row[0]), years, genetic=0), row[excluding]
            for n in range(1, including):
                yield cases(_name(row[0]), years, headings[n]), row[n]
    headings, rows = _table(book, "Every subgroup by outcome")
    including, excluding = (n for n, heading in enumerate(headings) if heading == "Cases")
    for row in rows:
        yield cases(_name(row[0]), row[1], row[2]), row[including]
        yield cases(_name(row[0]), row[1], row[2], genetic=0), row[excluding]
    for row in _table(book, "All anomalies by year")[1]:
        yield cases(ALL, row[0]), row[2]
    for row in _table(book, "Every subgroup against")[1]:
        yield cases(_name(row[0])), row[3]
    for row in _table(book, "Cases that were found before birth")[1]:
        for found, cell in zip((None, _NOT_KNOWN, _FOUND_BEFORE_BIRTH), row[1:4], strict=True):
            yield cases(_name(row[0]), found=found, genetic=None if "*" in row[0] else 0), cell
    yield from _indicators(book)
    for each in document["reference"]["subgroups"]:
        for year in each["own_years"]:
            yield cases(each["name"], str(year["year"])), "<" if year["cases"] is None else year["cases"]
    for years, period in ("2024", "the_year"), ("2020–2024", "pooled"):
        for row in document[period]["subgroups"]:
            count = row["by_outcome"]["not_known"]
            yield cases(row["name"], years, "Outcome not known"), "<" if count is None else count


def _indicators(book):
    health = {row[0]: row for row in _table(book, "Public-health indicators, per")[1]}
    for years, column in ("2024", 1), ("2020–2024", 5):
        yield cases(ALL, years, found=_FOUND_BEFORE_BIRTH), health["Cases found before birth"][column]
        yield cases(ALL, years, "Terminations"), health["Terminations for an anomaly"][column]
        yield cases(DOWN, years, "Live births"), health["Live births with Down syndrome"][column]
        yield cases(NTD, years), health[NTD][column]
    quality = {int(row[0].split(".")[0]): row for row in _table(book, "The counts behind")[1]}
    for number, subgroup in (1, ALL), (2, ALL), (3, ANENCEPHALY), (6, SYNDROMES):
        yield cases(subgroup), quality[number][2]
    yield cases(ALL, outcome="Fetal deaths"), quality[7][2]
    yield cases(ALL), quality[9][3]
    yield cases(ALL, outcome="Live births"), quality[20][3]


def _common_knowledge():
    """Give what the code list says of each kind of case: (added, subtracted, least, most)."""
    for whole, parts in PARTS.items():
        for own, *of_parts in zip(*map(cases, [whole, *parts]), strict=True):
            yield from (([own], [part], 0, np.inf) for part in of_parts)
            if whole in (NTD, WALL, "Chromosomal"):
                yield [own], of_parts, 0, 0 if whole == NTD else np.inf
            if whole == GENETIC:
                yield of_parts, [own], 0, np.inf
    for of_all, genetic in zip(cases(ALL, genetic=1), cases(GENETIC, genetic=1), strict=True):
        yield [of_all], [genetic], 0, 0
    for subgroup in _ALL_GENETIC:
        yield cases(subgroup, genetic=0), [], 0, 0


def _matrix(rows):
    terms = [(n, place, 1) for n, row in enumerate(rows) for place in row[0]]
    terms += [(n, place, -1) for n, row in enumerate(rows) for place in row[1]]
    numbers, places, signs = zip(*terms, strict=True)
    return sparse.csr_array((signs, (numbers, places)), shape=(len(rows), _UNKNOWNS.size))


def recovered(published, smallest, rounding):
    """Give the number of hidden counts, and the first that the other numbers fix, with its value."""
    rows, hidden = list(_common_knowledge()), set()
    for unknowns, cell in published:
        if isinstance(cell, int):
            lowest = cell - rounding // 2
            rows.append((unknowns, [], max(lowest, smallest), lowest + rounding - 1))
        elif cell and cell.startswith("<"):
            rows.append((unknowns, [], 0, smallest - 1))
            hidden.add(unknowns)
    known = LinearConstraint(_matrix(rows), [row[2] for row in rows], [row[3] for row in rows])
    hidden = sorted(hidden)
    sums = _matrix([(unknowns, []) for unknowns in hidden])

    def extreme(weights, *further):
        for integrality in 0, 1:  # The first is quicker, and its answer is mostly in whole numbers too.
            found = milp(
                weights @ sums, constraints=[known, *further], integrality=integrality, bounds=Bounds(0)
            )
            assert found.success, "The published numbers contradict one another."
            if np.abs(found.x - np.rint(found.x)).max() < 1e-6:
                break
        return np.rint(sums @ found.x)

    first, is_fixed = extreme(np.zeros(len(hidden))), np.ones(len(hidden), bool)
    # Pushing many at once shows quickly that most can vary. Each of the rest is then minimised and maximised.
    for _attempt in range(6):
        by_one_at_most = LinearConstraint(sums[is_fixed], first[is_fixed] - 1, first[is_fixed] + 1)
        is_fixed &= extreme(is_fixed * np.where(first > 0, 1, -1), by_one_at_most) == first
        if not is_fixed.any():
            break
    for place, alone in enumerate(np.eye(len(hidden))):
        for weights in alone, -alone:
            if is_fixed[place]:
                is_fixed &= extreme(weights) == first
        if is_fixed[place]:
            return len(hidden), (hidden[place], int(first[place]))
    return len(hidden), None
