"""The definition of a case reaches everything that counts, and each says how many it left out."""

import json
import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from tests.maps import AREAS, cases_by_area, mapped
from tests.registries import Home, births, case, outbreak, spaced, steady
from tests.support import files_under, read_rows
from tests.web.serving import Client, words_of

ALL = '[cases]\ndefinition = "all"\n'
WEST = f'[[sub_regions]]\nname = "WEST"\nregistry = "A"\nareas = ["{AREAS[0]}", "{AREAS[1]}"]\n'
ONE_SUBGROUP = ("--subgroup", "gastroschisis")
THREE = [
    case("live", date(2024, 1, 10), residmo=AREAS[0]),
    case("at14", date(2024, 2, 10), weeks=14, type=3, residmo=AREAS[0]),
    case("at17", date(2024, 3, 10), weeks=17, type=2, residmo=AREAS[2]),
]
SAID = "2 early fetal deaths"


def text_of(document, page):
    (path,) = Path(document["report"]).parent.rglob(page)
    return path.read_text(encoding="utf-8")


def miscarriages(count, start=date(2023, 3, 1), days=33, **columns):
    return spaced("m", count, start, days, weeks=14, type=3, **columns)


@pytest.mark.parametrize(("settings", "cases", "left_out"), [("", 1, 2), (ALL, 3, 0)], ids=["eurocat", "all"])
class TestALiveBirthAndTwoEarlyDeaths:
    @pytest.fixture
    def three(self, home, settings):
        home.configure(settings + WEST)
        return mapped(home, THREE)

    def test_all_are_imported_and_exported(self, home, settings, cases, left_out, tmp_path):
        home.configure(settings)
        assert (SAID in home.run("import", "cases", home.file(THREE), "--dry-run").out) == bool(left_out)
        done = home.load("cases", THREE)
        assert (done["added"], done["account"]["fetal_deaths_left_out"]) == (3, left_out)
        assert home("export", "cases", tmp_path / "cases.csv")["cases"] == 3
        assert home("cases", "show", "A", "at14")["versions"][0]["record"]["gestlength"] == "14"

    def test_the_browser_says_so_before_it_imports(self, home, settings, cases, left_out):
        home.configure(settings)
        with Client.of(home) as client:
            review = words_of(client.upload("cases", {"cases.csv": home.file(THREE).read_bytes()}))
        assert "What was understood" in review
        assert (f"{SAID} among these records are not counted as cases." in review) == bool(left_out)

    def test_check(self, three, cases, left_out, tmp_path):
        (found,) = three("check", "--html", tmp_path / "check.html")["registries"]
        assert (found["records"], found["fetal_deaths_left_out"]) == (3, left_out)
        assert found["years"][-1]["cases"] == cases
        assert {c["key"]: c["case_ids"] for c in found["checks"]}["early-stillbirth"] == ["at17"]
        for text in three.run("check").out, (tmp_path / "check.html").read_text(encoding="utf-8"):
            assert (SAID in text) == bool(left_out)

    @pytest.mark.parametrize("kind", ["annual", "spatial"])
    def test_a_yearly_round(self, three, kind, cases, left_out):
        document = three("run", kind, *ONE_SUBGROUP, "--year", 2024)
        whole, west = document["registries"]
        (subgroup,) = whole["subgroups"]
        assert (subgroup["born"], subgroup["cases"]) == (cases, cases)
        assert (subgroup["fetal_deaths_left_out"], whole["fetal_deaths_left_out"]) == (left_out, left_out)
        assert subgroup["genetic_left_out"] == 0
        assert (west["subgroups"][0]["born"], west["fetal_deaths_left_out"]) == (
            (1, 1) if left_out else (2, 0)
        )
        page = text_of(document, "registry-a*.html")
        assert (SAID in page, "Left out: early fetal deaths" in page) == (bool(left_out),) * 2
        assert ("as EUROCAT defines them" if left_out else "Every outcome") in text_of(document, "about.html")
        row = read_rows(next(Path(document["report"]).parent.rglob("subgroups.csv")))[0]
        assert (row["born"], row["fetal_deaths_left_out"]) == (str(cases), str(left_out))

    def test_the_monthly_round(self, three, cases, left_out):
        document = three("run", "monthly", "--as-of", "2025-01-05")
        whole = document["registries"][0]
        assert (whole["cases"], whole["fetal_deaths_left_out"]) == (cases, left_out)
        assert (SAID in text_of(document, "index.html")) == bool(left_out)

    def test_prevalence(self, three, cases, left_out, tmp_path):
        page, book = tmp_path / "table.html", tmp_path / "table.xlsx"
        table = three("prevalence", *ONE_SUBGROUP, "--html", page, "--out", book)
        (row,) = table["rows"]
        assert (row["cases"], row["per_10000"], row["fetal_deaths_left_out"]) == (cases, cases, left_out)
        assert table["fetal_deaths_by_registry"] == [{"registry": "A", "count": left_out}]
        cells = str([list(sheet.values) for sheet in openpyxl.load_workbook(book)])
        for text in cells, page.read_text(encoding="utf-8"):
            assert (SAID in text, "they number 2 in A" in text) == (bool(left_out),) * 2
            assert ("as EUROCAT defines them" if left_out else "Every outcome") in text

    def test_an_enquiry(self, three, cases, left_out):
        answer = three("enquiry", "--registry", "A", *ONE_SUBGROUP, "--area", AREAS[0])
        assert (answer["cases"], answer["genetic_left_out"]) == (cases, 0)
        assert answer["fetal_deaths_left_out"] == left_out
        assert (SAID in Path(answer["report"]).read_text(encoding="utf-8")) == bool(left_out)


def without_the_account(value):
    if isinstance(value, list):
        return list(map(without_the_account, value))
    if isinstance(value, dict):
        account = ("fetal_deaths_left_out", "notes", "quality")
        return {name: without_the_account(item) for name, item in value.items() if name not in account}
    return value


def test_every_round_finds_just_what_it_would_without_those_records(tmp_path):
    cases = cases_by_area([3, 3, 15, 14, 3, 3, 3, 3]) + outbreak(residmo=AREAS[3])
    cases += spaced("h", 80, date(2019, 6, 1), 1700, code="Q210", residmo=AREAS[5])
    early = miscarriages(25, date(2024, 7, 1), residmo=AREAS[0], drugs1="N03AG01", malfo2="Q059")
    early += [case("undated", date(2023, 1, 1), weeks=12, type=3, birth_date="2023-xx-xx")]
    with_them, without = mapped(Home(tmp_path / "a"), cases + early), mapped(Home(tmp_path / "b"), cases)
    for command in [
        ("annual", *ONE_SUBGROUP),
        ("spatial", *ONE_SUBGROUP),
        ("monthly", "--as-of", "2025-01-05"),
    ]:
        first, second = with_them("run", *command), without("run", *command)
        counted = with_them("rerun", first["run"], "--set", "cases.definition=all")
        found, wanted, with_them_counted = (
            without_the_account([document["registries"], document["pooled_trends"], document["alarms"]])
            for document in (first, second, counted)
        )
        assert found == wanted != with_them_counted
        assert first["signals"] == second["signals"]
        assert first["registries"][0]["fetal_deaths_left_out"] == 26


def test_each_round_counts_those_left_out_of_its_own_period(home):
    days = ["2014-12-31", "2015-01-01", "2019-12-31", "2020-01-01", "2024-11-30", "2024-12-01", "2025-01-01"]
    early = [case(day, date(2020, 1, 1), weeks=14, type=3, birth_date=day) for day in days]
    home.filled(steady() + early)
    (annual,) = home.annual("--year", 2024)["registries"]
    assert annual["fetal_deaths_left_out"] == annual["subgroups"][0]["fetal_deaths_left_out"] == 3
    assert f"{SAID} in the earlier years of the trends are not counted as cases." in annual["notes"]
    (monthly,) = home("run", "monthly", "--as-of", "2024-12-05")["registries"]
    assert monthly["fetal_deaths_left_out"] == 3
    assert home("prevalence", *ONE_SUBGROUP)["fetal_deaths_by_registry"][0]["count"] == 3
    table = home("prevalence", *ONE_SUBGROUP, "--from", 2021, "--to", 2024, "--by", "year")
    assert table["fetal_deaths_by_registry"][0]["count"] == 2
    assert [row["fetal_deaths_left_out"] for row in table["rows"]] == [0, 0, 0, 2]


def test_a_subgroup_and_its_line_list_report_only_its_own(home):
    other = case("heart", date(2022, 1, 1), code="Q210", weeks=14, type=3)
    document = home.filled(steady() + outbreak() + miscarriages(2) + [other]).annual()
    assert document["registries"][0]["fetal_deaths_left_out"] == 3
    assert f"{SAID} in this subgroup" in home.cluster_page(document)
    listed = read_rows(next(Path(document["report"]).parent.rglob("line-list.csv")))
    assert {row["outcome"] for row in listed} == {"live birth"}


@pytest.mark.parametrize(("weeks", "is_warned"), [(19, False), (20, True)])
def test_an_incomplete_date_is_a_worry_only_in_a_case(home, weeks, is_warned):
    done = home.load("cases", [case("x", date(2023, 1, 1), weeks=weeks, type=3, birth_date="2023-xx-xx")])
    checks = {check["key"]: check["count"] for check in home("check")["registries"][0]["checks"]}
    assert (bool(done["warnings"]), checks["incomplete-date"]) == (is_warned, is_warned)


def test_a_registry_with_only_early_deaths_has_its_rounds_and_says_why_they_are_empty(home):
    mapped(home, miscarriages(2, residmo=AREAS[0]))
    for command in (
        ("annual", "--year", 2024),
        ("spatial", "--year", 2024),
        ("monthly", "--as-of", "2024-01-05"),
    ):
        document = home("run", *command)
        assert (document["tests"], document["registries"][0]["failed"]) == (0, False)
        assert SAID in text_of(document, "index.html")
    assert home("check")["registries"][0]["fetal_deaths_left_out"] == 2


@pytest.mark.parametrize(("count", "shown"), [(0, None), (4, None), (5, 5), (13, 15)])
def test_a_suppressed_table_gives_no_exact_count(home, count, shown):
    table = home.filled(steady() + miscarriages(count))("prevalence", *ONE_SUBGROUP, "--suppress")
    assert table["fetal_deaths_by_registry"] == [{"registry": "A", "count": shown}]
    assert [(row["note"], row["fetal_deaths_left_out"]) for row in table["rows"]] == [("", None)]
    assert [f"about {shown} in A" in warning for warning in table["warnings"]] == [True] * bool(shown)


def test_a_public_report_is_the_same_with_a_few_early_deaths_as_with_none(tmp_path):
    def published(name, early):
        home = Home(tmp_path / name).filled(steady() + outbreak() + early)
        folder = Path(home("report", home.annual()["run"], "--public")["report"]).parent
        return [
            path.read_text(encoding="utf-8").replace(str(home.folder), "") for path in files_under(folder)
        ]

    pages = published("a", miscarriages(2))
    assert pages == published("b", [])
    assert any("as EUROCAT defines them" in page for page in pages)


def test_an_erased_early_death_is_no_longer_named_by_a_run(home):
    home.filled(steady() + miscarriages(2)).annual()
    home("cases", "erase", "A", "m000", "--yes")
    assert home("runs", "show", 1)["registries"][0]["quality"]["fetal_death_ids"] == ["m001"]


@pytest.fixture
def old(home):
    """Its first run found a cluster of miscarriages, and was stored with no definition, as releases did."""
    home.configure(ALL)
    home.filled(steady() + miscarriages(12), births()).annual()
    home.configure("")
    with closing(sqlite3.connect(home.folder / "monitor.db")) as connection, connection:
        settings = json.loads(connection.execute("SELECT settings FROM runs").fetchone()[0])
        del settings["cases"]
        connection.execute("UPDATE runs SET settings = ?", [json.dumps(settings)])
    return home


def test_a_run_stored_with_no_definition_counted_all_and_repeats_so(old):
    assert old("runs", "show", 1)["settings"]["cases"] == {"definition": "all"}
    assert "Every outcome" in text_of(old("report", 1), "about.html")
    for run in 1, 2:
        again = old("rerun", run)
        assert (again["identical"], again["exploratory"], again["differences"]["settings"]) == (
            True,
            False,
            [],
        )
        assert again["registries"][0]["subgroups"][0]["born"] == 42


def test_a_new_run_differs_from_it_by_the_definition(old):
    change = [{"name": "cases.definition", "before": "all", "after": "eurocat"}]
    assert old.scanned()["born"] == 30
    differences = old("runs", "diff", 1, 2)
    assert (differences["identical"], differences["settings"], differences["cases"]) == (False, change, [])
    again = old("rerun", 1, "--set", "cases.definition=eurocat")
    assert (again["exploratory"], again["differences"]["settings"]) == (True, change)
    assert old("runs", "diff", 2, 3)["identical"]


def test_an_unknown_definition_is_refused_with_the_choices(home):
    home.configure('[cases]\ndefinition = "live"')
    message = home.refusal("check")
    assert all(words in message for words in ("cases.definition", "eurocat", "all"))
