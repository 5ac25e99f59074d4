"""The monthly warning, on a synthetic registry whose outbreak is born from December 2023."""

from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest

import monitor
from tests.maps import AREAS, points, squares
from tests.processes import kill_at
from tests.registries import births, spaced
from tests.schedule.test_mail_notices import mail_server
from tests.support import files_under, reference
from tests.surveillance.test_signals import background, front_page

MONTHLY_ONLY = '[schedule]\nannual = "never"\nspatial = "never"\nmonthly = 1\n'


def usual(**options):
    """Born from January 2019 to December 2024."""
    cases = background(880, start=date(2018, 3, 27), days=2190, **options)
    return [row | {"residmo": AREAS[n % len(AREAS)]} for n, row in enumerate(cases)]


def rise(count=18, **columns):
    return spaced("c", count, date(2023, 3, 1), 85, **columns)


def month(home, as_of, *options):
    return home("run", "monthly", "--as-of", as_of, *options)


def alarm_page(document):
    return Path(document["report"]).parent.joinpath("pages/signal-1.html").read_text("utf-8")


def tick(home, *day):
    done = monitor.schedule_tick(workspace=home.folder, now=datetime(*day, 12, tzinfo=UTC))
    assert done["troubles"] == []
    return [entry["status"] for entry in done["rounds"]]


def folders(home):
    return sorted(path.name for path in (home.folder / "output").glob("*/"))


def test_an_alarm_needs_no_births_and_sees_only_earlier_months(home):
    cases = usual() + rise()
    home.load("cases", cases)
    assert month(home, "2023-12-31")["signals"] == []
    found = month(home, "2024-02-01")
    (alarm,) = found["signals"]
    assert (alarm["kind"], alarm["subgroups"], alarm["areas"]) == ("monthly", ["gastroschisis"], [])
    assert (alarm["first_date"], alarm["last_date"]) == ("2023-12-01", "2024-01-31")

    def born(first, code=""):
        period = (row for row in cases if first <= row["birth_date"] < date(2024, 2, 1))
        return [row["numloc"] for row in period if row["malfo1"].startswith(code)]

    window, all_months = date(2023, 12, 1), date(2019, 2, 1)
    assert alarm["case_ids"] == {"A": born(window, "Q793")}
    # Two cases of one day and code may be taken for one baby.
    share = len(born(all_months, "Q793")) / len(born(all_months))
    assert alarm["expected"] == pytest.approx(share * len(born(window)), rel=0.01)
    page = alarm_page(found)
    wanted = (
        "born in 2 months",
        "about one in 17 years",
        "registered later",
        "A first investigation",
        "c003",
    )
    assert [words for words in wanted if words not in page] == []


def test_an_alarm_keeps_its_id_shows_new_cases_and_is_linked_to_the_annual_cluster(any_home):
    any_home.filled(usual() + rise(), births())
    (first,), later = month(any_home, "2024-02-01")["signals"], month(any_home, "2024-03-01")
    (second,) = later["signals"]
    assert (second["id"], second["state"]) == (first["id"], "continuing")
    assert set(second["new_case_ids"]) == set(second["case_ids"]["A"]) - set(first["case_ids"]["A"]) != set()
    assert "new since it was last seen" in front_page(later)

    annual = any_home.annual("--year", 2024)
    (cluster,) = annual["needing_attention"]
    assert cluster["linked"] == [first["id"]]
    assert any_home("clusters", "show", first["id"])["linked"] == [cluster["id"]]
    assert f"part of investigation {first['investigation']}," in any_home.cluster_page(annual)

    month(any_home, "2022-01-01")  # A replay of an earlier month does not end it.
    assert any_home("clusters", "show", first["id"])["state"] == "continuing"


def test_a_sub_regions_cluster_is_linked_to_its_whole_registrys_alarm(home):
    home.configure(f'[[sub_regions]]\nname = "Part"\nregistry = "A"\nareas = ["{AREAS[0]}"]\n')
    home.filled(usual() + rise(residmo=AREAS[0]), births() + births(centre="Part"))
    (alarm,) = month(home, "2024-02-01", "--registry", "A")["signals"]
    (cluster,) = home.annual("--year", 2024, "--registry", "Part")["needing_attention"]
    assert (cluster["registry"], cluster["linked"]) == ("Part", [alarm["id"]])
    home.configure("")
    assert home("clusters", "show", alarm["id"])["linked"] == [cluster["id"]]


def test_a_rerun_is_exact_and_an_erasure_reaches_the_alarm(any_home):
    any_home.load("cases", usual() + rise())
    found = month(any_home, "2024-02-01")
    any_home("cases", "withdraw", "A", "c001")
    assert any_home("rerun", 1)["identical"]
    assert not any_home("rerun", 1, "--current-data")["identical"]
    public = any_home("report", 1, "--public")
    assert ("c003" in str(public), "None was found" in front_page(public)) == (False, False)
    assert sorted(path.name for path in Path(public["report"]).parent.iterdir()) == [
        "index.html",
        "results.json",
    ]

    any_home("cases", "erase", "A", "c003", "--yes")
    shown = [any_home("runs", "show", run) for run in (1, 2, 3)] + [any_home("clusters", "show", 1)]
    assert "c003" not in str(shown)
    assert "c002" in alarm_page(found)
    assert not any(b"c003" in path.read_bytes() for path in files_under(any_home.folder / "output"))


def test_a_rise_in_one_region_has_a_map(home):
    home.load("cases", usual() + rise(12, residmo=AREAS[0], code="Q059"))
    home.load("areas", points())
    home("import", "boundaries", squares(home.folder / "map.geojson"))
    found = month(home, "2024-03-01")
    (alarm,) = found["signals"]
    assert AREAS[0] in alarm["areas"]
    assert len(alarm["areas"]) <= len(AREAS) / 2
    assert all(words in alarm_page(found) for words in ("Town 0", "The areas of the alarm"))


def test_a_hospital_that_starts_to_report_everything_is_no_alarm(home):
    more = background(88, seed=5, start=date(2023, 3, 1), days=90, prefix="h", residmo=AREAS[0])
    home.load("cases", usual() + more)
    home.load("areas", points())
    found = month(home, "2024-03-01")
    assert (found["signals"], found["registries"][0]["areas_searched"]) == ([], len(AREAS))


def test_a_map_that_is_too_large_leaves_the_registry_wide_test(home, monkeypatch):
    monkeypatch.setattr("monitor.limits.REGIONAL_PAIRS", 10)
    home.load("cases", usual() + rise())
    home.load("areas", points())
    found = month(home, "2024-03-01")
    assert (len(found["signals"]), found["registries"][0]["areas_searched"]) == (1, 0)
    assert "too many areas" in front_page(found)


def test_quiet_months_leave_one_folder_and_keep_what_staff_saved(home):
    home.load("cases", usual() + rise())
    kept = Path(month(home, "2023-09-01")["report"]).with_name("mine.txt")
    kept.write_text("A note")
    for as_of in ("2023-10-01", "2023-11-01", "2024-02-01", "2024-03-01"):
        month(home, as_of)
    assert folders(home) == ["monthly-2023-09-run-1", "monthly-2024-02-run-4", "monthly-2024-03-run-5"]
    assert list(kept.parent.iterdir()) == [kept]
    assert "No new alarm" in front_page(home("report", 2))


def test_no_recent_case_is_not_called_no_alarm(home):
    home.load("cases", usual())
    outcome = home.run("run", "monthly", "--as-of", "2026-03-01")
    found = home("runs", "show", 1)
    assert "Nothing was scanned" in outcome.out
    assert "No alarm" not in outcome.out + front_page(found)
    assert found["registries"][0]["latest_month"] == "2024-12-01"
    assert any("Reporting has stopped" in warning for warning in found["warnings"])


def test_today_s_run_is_no_replay_and_counts_cases_without_a_month(home):
    recent = background(start=date.today() - timedelta(1900), days=1600)
    home.load("cases", [*recent, recent[0] | {"numloc": "u", "birth_date": str(date.today().year - 1)}])
    found = home("run", "monthly")
    assert found["as_of"] == str(date.today())
    assert found["registries"][0]["notes"] == ["1 case with no month of birth could not be searched."]
    assert "replay" not in front_page(found)
    assert home("rerun", 1)["identical"]


@pytest.mark.parametrize("as_of", ["last May", "2999-01-01", "0001-01-01"])
def test_a_day_that_cannot_be_replayed_is_refused(home, as_of):
    assert "--as-of" in home.filled().refusal("run", "monthly", "--as-of", as_of)


def test_only_a_new_workspace_schedules_it(home, tmp_path):
    monitor.init(tmp_path / "new")
    jobs = [monitor.schedule_status(workspace=each)["jobs"][2] for each in (home.folder, tmp_path / "new")]
    assert [(job["job"], bool(job["next"])) for job in jobs] == [("monthly", False), ("monthly", True)]


def test_one_run_makes_up_for_months_off_and_only_news_is_mailed(any_home):
    any_home.load("cases", usual() + rise())
    with mail_server() as box:
        any_home.configure(MONTHLY_ONLY + box.settings + 'security = "none"')
        assert (tick(any_home, 2023, 5, 2), list(box)) == (["complete"], [])
        month(any_home, "2024-02-01")
        assert (tick(any_home, 2024, 2, 9), tick(any_home, 2024, 2, 10)) == (["complete"], [])
        assert any_home("runs", "show", 3)["as_of"] == "2024-02-09"
        assert tick(any_home, 2024, 3, 1) == ["complete"]
        alarm, growth = box
        assert "has grown much" in growth.get_content()
        assert "/investigations/1" in alarm.get_content()
        assert not any(word in str(alarm).lower() for word in ("gastroschisis", "c00"))
        tick(any_home, 2025, 7, 1)
        _, _, silence = box
        assert "Reporting has stopped" in silence.get_content()


def test_a_killed_round_is_run_again_once(any_home):
    any_home.configure(MONTHLY_ONLY)
    any_home.load("cases", usual())
    kill_at("FROM diagnoses", any_home, "schedule", "tick")
    assert [any_home("schedule", "tick")["rounds"] != [] for _ in range(2)] == [True, False]
    assert [run["status"] for run in any_home("runs", "list")["runs"]] == ["failed", "complete"]


def test_acre_is_warned_of_microcephaly_by_january_2016_and_not_of_a_new_code(home):
    acre = reference("real/acre")
    home("import", "cases", acre / "cases.csv", "--layout", "sinasc", "--registry", "AC")
    home("import", "areas", acre / "areas.csv")
    assert month(home, "2015-10-01")["signals"] == []
    zika = month(home, "2016-01-01")["signals"][0]
    assert zika["subgroups"] == ["severe-microcephaly"]
    assert zika["description"] == "13 cases born in 2 months, where the usual number is 0.49"
    (whole,) = month(home, "2016-11-01")["signals"]
    assert (whole["observed"], round(whole["expected"], 1), round(whole["usual"], 1)) == (46, 24.4, 3.0)
    recoded = [signal for day in ("2017-05-01", "2017-09-01") for signal in month(home, day)["signals"]]
    assert [(signal["code"], signal["tier"]) for signal in recoded] == [("Q900", 2)] * 2
