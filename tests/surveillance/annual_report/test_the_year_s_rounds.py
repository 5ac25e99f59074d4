"""The annual report has the year's trends and investigations as the rounds and staff left them."""

import pytest

from monitor.store import runs
from monitor.store.models import Run
from monitor.surveillance.workspace import open_workspace
from tests.annual_reports import LIVE, prose_of, records, report_of, table_of
from tests.registries import births, outbreak, steady


def doubling(centre="A"):
    """Its cleft lips double each year, which is a change of 100% a year."""
    by_year = zip(range(2020, 2025), (2, 4, 8, 16, 32), strict=True)
    return [
        each for year, count in by_year for each in records(year, [("Q360", LIVE, 40, 1, 1)] * count, centre)
    ]


def run_annual(home, *options):
    return home.annual("--year", 2024, *options, subgroup="cleft-lip-with-or-without-palate")


def test_trends_wait_for_a_finished_round_and_then_stay_as_it_left_them(home):
    home.filled(doubling())
    assert "No trends are shown. The annual round for 2024 has not been run." in prose_of(report_of(home))
    assert "No investigation is recorded for 2024. The annual round for 2024 has not" in prose_of(
        report_of(home)
    )
    run_annual(home)
    found = report_of(home)
    ((name, _picture, change, _interval, verdict),) = table_of(found, "yearly change")
    assert (name, change, verdict) == ("Cleft lip with or without palate", "+100.0", "Rising")
    assert "Of 1 subgroup tested for a trend over 2020–2024, 1 rose and none fell" in prose_of(found)
    assert found.trends.notes == ["The annual round looked at only some of the subgroups."]
    assert report_of(home, 2023).trends is None

    home.load("cases", records(2020, [("Q360", LIVE, 40, 1, 1)] * 9, prefix="late"))
    home("data", "rename-registry", "A", "Alpha")
    home.configure('cases.definition = "all"')
    later = report_of(home)
    assert later.trends.subgroups == found.trends.subgroups
    assert "The data have changed since the round" in prose_of(later)
    assert "The round used another definition of a case" in prose_of(later)

    with open_workspace(home.folder).database.writing() as session:
        session.get_one(Run, int(runs.list_runs(session)[0].run)).status = "running"
    assert (
        report_of(home).why_no_trends == "The annual round for 2024 was started, but has not been completed."
    )


def test_several_registries_have_the_round_s_pooled_trend(home):
    home.filled(doubling() + doubling("B")[1:], births() + births(centre="B"))
    run_annual(home, "--registry", "A")
    assert report_of(home).why_no_trends == "No annual round for 2024 has covered all of these registries."
    (pooled,) = run_annual(home)["pooled_trends"]
    (trend,) = report_of(home).trends.subgroups
    assert (trend.change, trend.lower) == (pooled["annual_percent_change"], pooled["lower"])
    assert report_of(home, registries=["A"]).trends.subgroups[0].change == pytest.approx(100, abs=0.01)


def test_an_investigation_is_told_as_it_stands_with_nothing_that_staff_wrote(home):
    home.filled(steady() + outbreak() + steady(centre="B"), births() + births(centre="B"))
    cluster = home.scanned("--year", 2024)["clusters"][0]

    def rows(year=2024, registry="A"):
        report = report_of(home, year, [registry])
        assert "private" not in report.model_dump_json()
        return table_of(report, "investigations of") if report.investigations else []

    # The 30 steady cases take 1,540 days, so the outbreak's month usually has under one.
    usual = report_of(home, 2024, ["A"]).investigations[0].expected
    assert 0.4 < usual < 0.8 < cluster["expected"]
    counts = [str(cluster["observed"]), f"{usual:.1f}", "–"]
    assert rows() == [["Gastroschisis (no. 1)", "Monitoring", "Conceived 2023", *counts, "Open", "None yet"]]
    assert rows(registry="B") == rows(2022) == []
    written = ("--note", "private", "--name", "private", "--owner", "private", "--by", "private")
    home("investigations", "record", 1, "--conclusion", "data-error", *written)
    assert rows()[0][-2:] == ["Closed", "Data error"]

    home.load("cases", [each | {"numloc": f"late{each['numloc']}"} for each in outbreak(4)])
    home.annual("--year", 2024)
    assert rows()[0][3] == str(cluster["observed"] + 4)
    assert rows()[0][-2:] == ["Open", "To be reviewed, since more is now known"]

    home(
        "investigations",
        "open",
        "--registry",
        "B",
        "--subgroup",
        "gastroschisis",
        "--from",
        "2022-01-01",
        "--to",
        "2022-12-31",
    )
    assert [row[:2] for row in rows(2022, "B")] == [["Gastroschisis (no. 2)", "Staff"]]
    assert rows(2023, "B") == rows(2022) == []
