"""Tables of overlapping years can give a suppressed count away, and users are warned of it."""

from itertools import combinations_with_replacement

import numpy as np
import openpyxl
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from tests.registries import births
from tests.support import ROOT
from tests.surveillance.test_prevalence import born_in

FIRST_YEAR = 2015
WARNING = "work out a suppressed count exactly"


def with_yearly_cases(home, counts):
    years = range(FIRST_YEAR, FIRST_YEAR + len(counts))
    cases = [row for year, count in zip(years, counts, strict=True) for row in born_in(year, count, "a")]
    return home.filled(cases, births([10_000] * len(counts), years=years))


def published_ranges(home, years):
    """The count that is shown for every range of years, by the places of its first and last year."""
    shown = {}
    for first, last in combinations_with_replacement(range(years), 2):
        options = ["--from", FIRST_YEAR + first, "--to", FIRST_YEAR + last, "--suppress"]
        (row,) = home("prevalence", "--subgroup", "gastroschisis", *options)["rows"]
        shown[first, last] = row["cases"]
    return shown


def worked_out(shown, years):
    """The suppressed yearly counts that have only one possible value, given nothing but what is shown.

    Each table limits the difference between two running totals. Shortest paths give the tightest limits.
    """
    most_added = np.full((years + 1, years + 1), np.inf)
    for (first, last), figure in shown.items():
        least, most = (0, 4) if figure is None else (max(figure - 2, 5), figure + 2)
        most_added[first, last + 1], most_added[last + 1, first] = most, -least
    most_added = floyd_warshall(csgraph_from_dense(most_added, null_value=np.inf))
    return {
        FIRST_YEAR + year: most_added[year, year + 1]
        for year in range(years)
        if shown[year, year] is None and most_added[year, year + 1] == -most_added[year + 1, year]
    }


@pytest.mark.parametrize(("counts", "total", "known"), [([4, 4], 10, {2015: 4, 2016: 4}), ([4, 3], 5, {})])
def test_the_total_of_two_suppressed_years_can_give_both_away(home, counts, total, known):
    shown = published_ranges(with_yearly_cases(home, counts), 2)
    assert shown == {(0, 0): None, (1, 1): None, (0, 1): total}
    assert worked_out(shown, 2) == known


def test_the_55_ranges_of_ten_years_give_suppressed_counts_away(home):
    counts = [2, 3, 1, 4, 2, 6, 1, 3, 2, 4]
    shown = published_ranges(with_yearly_cases(home, counts), 10)
    hidden = {year: count for year, count in enumerate(counts, FIRST_YEAR) if count < 5}
    known = worked_out(shown, 10)
    assert (len(shown), len(hidden), len(known)) == (55, 9, 7)
    assert known.items() <= hidden.items()


@pytest.mark.parametrize(("options", "is_warned"), [(["--suppress"], True), ([], False)])
def test_a_suppressed_page_and_workbook_say_so(home, tmp_path, options, is_warned):
    page, book = tmp_path / "table.html", tmp_path / "table.xlsx"
    options = ["--subgroup", "gastroschisis", *options, "--html", page, "--out", book]
    with_yearly_cases(home, [4, 4])("prevalence", *options)
    cells = [cell for sheet in openpyxl.load_workbook(book) for row in sheet.values for cell in row]
    assert (WARNING in page.read_text("utf-8"), WARNING in str(cells)) == (is_warned, is_warned)


@pytest.mark.parametrize("page", ["prevalence.md", "reports.md"])
def test_the_manual_says_so(page):
    assert WARNING in " ".join((ROOT / "docs" / page).read_text("utf-8").split())
