import json
from datetime import date
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm

from monitor.formats import detectable
from monitor.formats.births_file import AGE_COLUMNS
from monitor.surveillance.annual import analysis
from tests.registries import Home, births, case, outbreak, spaced, steady
from tests.support import EXAMPLES, read_rows


@pytest.fixture(scope="module")
def extract(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("extract") / "home")
    for kind in ("cases", "births"):
        home("import", kind, EXAMPLES / "registry" / f"{kind}.csv")
    return home, home("run", "annual", "--year", 2024)


def test_the_example_registry_gives_its_expected_answers(extract):
    expected = json.loads((EXAMPLES / "registry" / "expected.json").read_text(encoding="utf-8"))
    found = {registry["registry"]: registry for registry in extract[1]["registries"]}
    assert sum(registry["quality"]["records"] for registry in found.values()) == expected["records"]
    for name, registry in expected["registries"].items():
        assert found[name]["eligible"] is registry["eligible"]
        subgroups = {subgroup["subgroup"]: subgroup for subgroup in found[name]["subgroups"]}
        for key, answer in registry.get("subgroups", {}).items():
            strongest = answer.pop("strongest_cluster", None)
            assert {field: subgroups[key][field] for field in answer} == answer
            assert bool(subgroups[key]["clusters"]) is bool(strongest)
            for field, value in (strongest or {}).items():
                assert subgroups[key]["clusters"][0][field] == pytest.approx(value, abs=1e-6)


def test_every_subgroup_has_a_result_or_a_reason_and_its_cases_add_up(extract):
    for registry in extract[1]["registries"]:
        assert len(registry["subgroups"]) == 108
        for s in registry["subgroups"]:
            assert (s["status"] == "scanned") is (s["reason"] is None)
            assert s["born"] == s["cases"] + s["outside_period"] + s["genetic_left_out"] + len(
                s["incomplete_ids"]
            )


def test_a_registry_alone_on_one_core_gives_what_it_gave_among_others(extract):
    home, together = extract
    for registry in together["registries"]:
        assert home("run", "annual", "--registry", registry["registry"], "--jobs", 1)["registries"] == [
            registry
        ]


def test_a_mistyped_filter_gets_a_suggestion(extract):
    assert "gastroschisis" in extract[0].refusal("run", "annual", "--subgroup", "gastroshisis")
    assert "NORTH" in extract[0].refusal("run", "annual", "--registry", "north")
    assert "has ended" in extract[0].refusal("run", "annual", "--year", date.today().year)


def test_the_default_year_is_the_latest_with_cases_and_births(home):
    assert "import cases" in home.refusal("run", "annual")
    home.filled(steady(), births([10_000] * 6, years=range(2020, 2026)))
    assert home.annual()["year"] == 2024


@pytest.mark.parametrize(
    ("birth_date", "status"),
    [("2023/05/xx", "incomplete-dates"), ("xxxx/05/06", "incomplete-dates"), ("2019/xx/xx", "scanned")],
)
def test_an_incomplete_date_that_could_lie_in_the_years_stops_its_subgroup(home, birth_date, status):
    found = home.filled([*steady(), steady()[0] | {"numloc": "x", "birth_date": birth_date}]).scanned()
    assert (found["status"], found["incomplete_ids"]) == (status, ["x"] * (status != "scanned"))
    home.configure('[annual]\nincomplete_dates = "omit-case"')
    assert home.scanned()["status"] == "scanned"


def test_the_report_says_what_could_have_been_missed(home):
    document = home.filled(steady(30)).annual()
    tabled = next(row for row in read_rows(detectable.SHIPPED) if row["cases"] == "30")
    assert f"{float(tabled['relative_risk']):.1f}-fold" in Path(document["report"]).read_text(
        encoding="utf-8"
    )


def test_a_year_with_no_cases_at_all_is_pointed_out(home):
    document = home.filled(spaced("a", 90, date(2020, 1, 1), 1100)).annual("--year", 2024)
    assert "No case was born in 2024" in document["warnings"][0]
    assert "No case was born in 2024" in Path(document["report"]).read_text(encoding="utf-8")


def test_an_old_cluster_is_counted_but_not_reported(home):
    found = home.filled(steady() + outbreak(8, date(2020, 6, 1))).scanned()
    assert (found["clusters"], found["windows_too_old"] > 0) == ([], True)


def test_genetic_cases_are_left_out_unless_the_settings_keep_them(home):
    home.filled(steady() + outbreak(syndrome="Q910"))
    found = home.scanned()
    assert (found["cases"], found["genetic_left_out"], found["clusters"]) == (30, 12, [])
    home.configure("[annual]\nexclude_genetic = false")
    assert home.scanned()["cases"] == 42


def test_a_users_own_subgroup_is_scanned(home):
    home.filled(steady() + outbreak(code="Q792"))
    home.configure('[[subgroups]]\nkey = "wall"\nname = "Wall"\ninclude = ["Q79.2-Q79.3"]')
    assert home.scanned(subgroup="wall")["clusters"][0]["observed"] >= 12


def test_a_sub_region_has_its_own_cases_and_births(home):
    inside = steady(10, residmo="1001") + outbreak(8, residmo="01001")
    others = spaced("o", 20, date(2020, 2, 1), 1400, residmo="02") + spaced("u", 2, date(2021, 1, 1), 99)
    home.filled(inside + others, births() + births([900] * 5, "COAST"))
    home.configure('[[sub_regions]]\nname = "COAST"\nregistry = "A"\nareas = ["01001"]')
    (coast,) = home.annual("--registry", "COAST")["registries"]
    assert (coast["part_of"], coast["subgroups"][0]["cases"]) == ("A", 18)
    assert coast["subgroups"][0]["per_10000"] == pytest.approx(10_000 * 18 / 4500)
    assert "2 cases of A" in coast["notes"][0]
    assert [r["registry"] for r in home.annual()["pooled_trends"][0]["registries"]] == ["A"]


def test_falling_births_get_the_adjusted_scan_and_a_step_does_not(home):
    home.filled(counts=births([10_000, 9_500, 9_000, 8_500, 8_000]))
    document = home.annual()
    found = document["registries"][0]["subgroups"][0]
    assert (document["registries"][0]["eligible"], found["status"], found["clusters"]) == (
        False,
        "population-change",
        [],
    )
    cluster = found["adjusted"]["clusters"][0]
    evenly = (
        42
        * (date.fromisoformat(cluster["last_date"]) - date.fromisoformat(cluster["first_date"])).days
        / 1552
    )
    assert cluster["expected"] / evenly == pytest.approx(8_250 / 8_875, abs=0.01)
    assert "Births-adjusted" in home.cluster_page(document)
    home.load("births", births([10_000, 10_000, 8_000, 8_000, 8_000]))
    (registry,) = home.annual()["registries"]
    assert ("sudden step" in registry["reason"], registry["subgroups"][0]["adjusted"]) == (True, None)


def test_a_cluster_of_a_few_days_does_not_stand_redating_and_a_long_one_does(home):
    home.filled(
        steady(200)
        + spaced("c", 5, date(2023, 3, 1), 1)
        + steady(code="Q792", centre="B")
        + outbreak(code="Q792", centre="B"),
        births() + births(centre="B"),
    )
    assert home.scanned()["clusters"][0]["stands_redating"] < 0.5
    assert home.scanned("--registry", "B", subgroup="omphalocele")["clusters"][0]["stands_redating"] == 1


def rising(yearly):
    years = range(2025 - len(yearly), 2025)
    return [
        row
        | {
            "birth_date": row["birth_date"].replace(year=year),
            "agemo": 22 + 15 * (n % 3 == 0 and year > 2019),
        }
        for year, count in zip(years, yearly, strict=True)
        for n, row in enumerate(spaced(f"{year}-", count, date(2020, 3, 28), 362))
    ]


def test_a_cluster_that_is_only_a_trend_does_not_remain_after_adjusting(home):
    home.filled(
        rising([round(12 * 1.4**n) for n in range(10)]), births([10_000] * 10, years=range(2015, 2025))
    )
    document = home.annual()
    found = document["registries"][0]["subgroups"][0]
    assert found["trend"]["verdict"] == "increasing"
    assert found["trend"]["annual_percent_change"] == pytest.approx(40, abs=0.5)
    assert found["clusters"][0]["after_trend"]["significant"] is False
    assert "does not remain" in "".join(
        p.read_text(encoding="utf-8") for p in Path(document["report"]).parent.glob("pages/cluster-*")
    )


def test_the_trend_is_adjusted_for_mothers_age_as_poisson_regression_does(home):
    ages = [
        dict(zip(AGE_COLUMNS, [0, 9000 - 500 * n, 0, 0, 1000 + 500 * n, 0, 0], strict=True))
        for n in range(10)
    ]
    cases = rising([10, 12, 9, 14, 13, 18, 16, 22, 19, 25])
    home.filled(
        cases,
        [row | age for row, age in zip(births([10_000] * 10, years=range(2015, 2025)), ages, strict=True)],
    )
    cells = [
        (
            sum((c["birth_date"].year, c["agemo"]) == (2015 + n, age) for c in cases),
            ages[n][column],
            n,
            age == 37,
        )
        for n in range(10)
        for age, column in ((22, "obs_20_24"), (37, "obs_35_39"))
    ]
    counts, exposure, *terms = np.array(cells, dtype=float).T
    fit = sm.GLM(
        counts, sm.add_constant(np.column_stack(terms)), sm.families.Poisson(), exposure=exposure
    ).fit()
    assert home.scanned()["trend"]["adjusted"]["annual_percent_change"] == pytest.approx(
        100 * np.expm1(fit.params[1])
    )


def test_one_registrys_failure_does_not_stop_the_others_or_leak(home, monkeypatch, caplog):
    home.filled(steady() + steady(centre="B"), births() + births(centre="B"))
    real = analysis.analyse_registry

    def failing(round_, name, *loaded):
        return real(round_, name, *loaded) if name == "B" else {}["s001".upper()]

    monkeypatch.setattr(analysis, "analyse_registry", failing)
    monkeypatch.delenv("MONITOR_DEBUG")
    outcome = home.run("run", "annual", "--json")
    first, second = json.loads(outcome.out)["registries"]
    assert (outcome.code, first["failed"], second["eligible"]) == (1, True, True)
    assert "KeyError" in caplog.text
    assert "S001" not in outcome.out + outcome.err + caplog.text
    assert home.run("run", "annual", "--registry", "A").code == 1
    assert [run["status"] for run in home("runs", "list")["runs"]] == ["complete", "failed"]


@pytest.mark.parametrize(
    ("columns", "check"),
    [
        ({"malfo1": ""}, "no-diagnosis"),
        ({"type": 2, "gestlength": 19}, "early-stillbirth"),
        ({"type": 2, "survival": 1}, "survival-without-live-birth"),
        ({"type": 4, "whendisc": 1}, "termination-not-prenatal"),
        ({"sex": 3}, "indeterminate-sex-without-q56"),
        ({"nbrbaby": 1, "nbrmalf": 2}, "more-affected-than-born"),
        ({"agemo": 61}, "mother-age"),
        ({"birth_date": "2021/xx/xx"}, "incomplete-date"),
        ({"malfo1": "7410"}, "unmatched-code"),
    ],
)
def test_check_names_each_kind_of_doubtful_record(home, columns, check):
    sound = [
        {"sex": 3, "malfo1": "Q564"},
        {"type": 2, "gestlength": 20, "survival": 2},
        {"agemo": 99, "nbrbaby": 7, "nbrmalf": 2},
    ]
    home.load(
        "cases",
        [case("x", date(2021, 1, 1)) | columns, *(a | b for a, b in zip(steady(), sound, strict=False))],
    )
    (registry,) = home("check")["registries"]
    assert {c["key"]: c["case_ids"] for c in registry["checks"] if c["count"]} == {check: ["x"]}


def test_check_measures_prevalence_completeness_and_vague_codes(home, tmp_path):
    home.filled(
        spaced("a", 9, date(2020, 5, 1), 99, sex=1) + spaced("b", 1, date(2020, 5, 1), 0, code="Q249"),
        births([500] * 5),
    )
    (registry,) = home("check", "--html", tmp_path / "check.html")["registries"]
    assert [(y["year"], y["per_10000"], y["low"]) for y in registry["years"][:2]] == [
        (2020, 0, True),
        (2021, 200, False),
    ]
    assert {c["column"]: c["low"] for c in registry["completeness"]}.items() >= {
        "sex": False,
        "agemo": True,
    }.items()
    assert registry["vague_share"] == 0.1
    assert "10 records" in (tmp_path / "check.html").read_text(encoding="utf-8")
