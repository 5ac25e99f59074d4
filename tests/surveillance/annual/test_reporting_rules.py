"""Which changes in reporting are named, and where."""

from datetime import date
from pathlib import Path

import pytest

from monitor.results.reporting_changes import Reporting, ReportingChange
from tests.registries import YEARS, births, case
from tests.support import reference


def born(yearly, code="Q210"):
    return [
        case(f"{code}-{year}-{n}", date(year, 1, 1), code, birth_date=date(year, 1 + n % 12, 1 + n % 27))
        for year, count in zip(YEARS, yearly, strict=True)
        for n in range(count)
    ]


def named(registry):
    return {change["year"]: round(change["ratio"], 2) for change in registry["reporting_changes"]}


@pytest.mark.parametrize(
    ("yearly", "totals", "changes", "incomplete"),
    [
        ([20, 20, 80, 80, 80], [1000] * 5, {2022: 4}, False),
        ([20, 20, 80, 20, 20], [1000] * 5, {2022: 4, 2023: 0.25}, False),
        ([20, 20, 80, 80, 80], [1000, 1000, 4000, 4000, 4000], {}, False),
        ([20, 20, 80, 80, 80], None, {2022: 4}, False),
        ([10, 10, 20, 20, 20], [1000] * 5, {}, False),  # Large, but p = 0.04.
        ([80, 80, 80, 80, 40], [1000] * 5, {2024: 0.5}, True),
        ([80, 80, 80, 80, 56], [1000] * 5, {}, True),  # One-sided p = 0.007.
        ([80, 80, 80, 80, 60], [1000] * 5, {}, False),  # 0.02.
    ],
)
def test_a_step_is_named_once(home, yearly, totals, changes, incomplete):
    home.load("cases", born(yearly))
    if totals:
        home.load("births", births(totals))
    (registry,) = home("check")["registries"]
    assert (named(registry), registry["incomplete_year"] is not None) == (changes, incomplete)


@pytest.mark.parametrize(("births_in_2024", "changes"), [(20_100, {}), (20_000, {2024: 1.2})])
def test_a_significant_change_must_also_reach_a_fifth(home, births_in_2024, changes):
    """Both have p < 0.001."""
    home.filled(born([0, 0, 0, 700, 840]), births([20_000] * 4 + [births_in_2024]))
    assert named(home("check")["registries"][0]) == changes


def test_an_epidemic_of_one_anomaly_is_no_change_in_reporting(home):
    home.filled(born([60] * 5) + born([2, 2, 2, 90, 2], "Q793"))
    assert named(home("check")["registries"][0]) == {}


@pytest.mark.parametrize(
    ("ratios", "day", "basis", "years"),
    [
        ({2022: 3}, date(2021, 6, 1), "conception", [2022]),
        ({2022: 3}, date(2021, 6, 1), "birth", []),
        ({2022: 3}, date(2024, 6, 1), "birth", [2022]),
        ({2020: 3}, date(2020, 6, 1), "birth", []),  # Every year scanned has it.
        ({2021: 3, 2022: 0.35}, date(2024, 6, 1), "birth", []),
        ({2024: 0.5}, date(2023, 6, 1), "birth", [2024]),
        ({2022: 0.5}, date(2023, 6, 1), "birth", []),
    ],
)
def test_a_change_bears_on_the_years_that_it_leaves_high(ratios, day, basis, years):
    changes = {
        year: ReportingChange(year=year, ratio=ratio, description="") for year, ratio in ratios.items()
    }
    found = Reporting(reporting_changes=list(changes.values())).changes_bearing_on(
        day, day, basis, since=2020
    )
    assert found == [changes[year].in_brief for year in years]


def test_a_jump_is_on_every_page_that_it_bears_on_unless_turned_off(home):
    document = home.filled(born([10, 10, 10, 10, 70], "Q793")).annual()
    folder = Path(document["report"]).parent
    for pattern in ("registry-*", "quality-*", "trends*", "cluster-*"):
        pages = [path.read_text(encoding="utf-8") for path in folder.rglob(pattern)]
        assert pages
        assert all("rose 7-fold" in page for page in pages)
    assert any("rose 7-fold" in warning for warning in document["warnings"])
    assert "rose 7-fold" in home.run("check").out
    home.configure("[signals]\nreporting_changes = false")
    assert named(home.annual()["registries"][0]) == named(home("check")["registries"][0]) == {}


def test_each_trend_is_also_given_without_the_last_year(home):
    document = home.filled(born([60, 60, 60, 60, 20], "Q793")).annual()
    for trend in (document["registries"][0]["subgroups"][0]["trend"], *document["pooled_trends"]):
        assert trend["upper"] < 0
        assert trend["without_last_year"]["annual_percent_change"] == pytest.approx(0, abs=1e-6)
    page = Path(document["report"]).parent.joinpath("pages/trends.html").read_text(encoding="utf-8")
    assert "2024 looks incomplete" in page
    assert "This trend rests on the last year" in page


def test_acre_s_sevenfold_jump_is_named(home):
    acre = reference("real/acre")
    home("import", "cases", acre / "cases.csv", "--layout", "sinasc", "--registry", "AC")
    home("import", "births", acre / "births.csv")
    assert named(home("check", "--year", 2016)["registries"][0]) == {2015: pytest.approx(7, abs=0.5)}
