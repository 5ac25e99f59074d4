"""Coding systems, from the import to what a person reads."""

import re
from datetime import date
from pathlib import Path

import pytest
from sqlalchemy import text

from monitor.surveillance.workspace import locate
from tests.registries import YEARS, births, outbreak, spaced, steady
from tests.support import EXAMPLES, ROOT, files_under, read_rows

INPUTS = ROOT / "tests" / "data" / "inputs"
CALLOSUM, ASD = "agenesis-of-corpus-callosum", "atrial-septal-defect"


def load_input(home, name):
    imported = home("import", "cases", INPUTS / name / "cases.csv")
    home("import", "births", INPUTS / name / "births.csv")
    return " ".join(imported["warnings"])


def set_system(home, system):
    home.configure(f'[codes]\nsystem = "{system}"')


def execute(home, statement):
    with locate(home.folder).database.transaction(write=True) as connection:
        connection.execute(text(statement))


def read(document, pattern):
    (path,) = Path(document["report"]).parent.rglob(pattern)
    return read_rows(path) if path.suffix == ".csv" else path.read_text(encoding="utf-8")


def first(document):
    return document["registries"][0]["subgroups"][0]


def test_four_character_codes_are_accounted_for_under_the_default(home):
    assert 'codes.system = "icd10"' in load_input(home, "four-character-code")
    document = home.annual(subgroup=CALLOSUM)
    assert (first(document)["reason"], first(document)["too_short"]) == (
        "0 cases in the period; the scan needs 7.",
        20,
    )
    said = "20 cases have a code too short to decide"
    (row,) = read(document, "subgroups.csv")
    assert re.search(f"{said}.*codes.system", row["reason"])
    for page in ("registry-*.html", "quality-*.html", "trends-*.html"):
        assert said in read(document, page)
    assert "Agenesis of corpus callosum (20 cases)" in read(document, "index.html")
    assert "Agenesis of corpus callosum (20 cases)" in home.run("runs", "show", 1).out
    assert re.search(f"{said}.*Q040 Congenital malformations of corpus callosum", home.run("check").out)


def test_plain_icd10_takes_effect_after_the_import_and_the_run_keeps_it(home):
    load_input(home, "four-character-code")
    home.annual(subgroup=CALLOSUM)
    set_system(home, "icd10")
    document = home.annual(subgroup=CALLOSUM)
    found = first(document)
    assert (found["status"], found["born"], found["approximate"]) == ("scanned", 20, True)
    assert (document["settings"]["codes"], document["warnings"]) == ({"system": "icd10"}, [])
    assert "Approximate: 20 cases are counted by" in read(document, "subgroups.csv")[0]["reason"]
    assert home("rerun", 1)["identical"]
    changed = home("rerun", 1, "--set", "codes.system=icd10")
    assert (changed["exploratory"], first(changed)["born"]) == (True, 20)
    assert "no setting codes.subgroups" in home.refusal("rerun", 1, "--set", "codes.subgroups=own.csv")


def test_every_case_with_a_stand_in_is_accounted_for(home):
    set_system(home, "icd10")
    cases = steady(3, code="Q040") + outbreak(1, code="Q040", malfo2="Q059") + outbreak(3, code="Q04")[1:]
    found = home.filled(cases).scanned(subgroup=CALLOSUM)
    assert (found["born"], found["too_short"], found["doubtful_codes"]) == (3, 2, {"Q040": 4, "Q04": 2})
    assert re.search(
        "3 cases are counted.*leave out 1 case.*2 cases have a code too short", found["coding_note"]
    )


def test_a_subgroup_that_cannot_be_told_has_no_count_anywhere(home):
    set_system(home, "icd10")
    document = home.filled(steady(code="Q872")).annual(subgroup="vater-vacterl")
    found = first(document)
    assert [found[name] for name in ("status", "too_short", "per_10000", "trend")] == [
        "cannot-be-told",
        30,
        None,
        None,
    ]
    (row,) = read(document, "subgroups.csv")
    assert (row["born"], row["cases"], "cannot be told in plain ICD-10" in row["reason"]) == ("", "", True)
    (public,) = read(home("report", 1, "--public"), "subgroups.csv")
    assert (public["status"], public["cases"]) == ("cannot-be-told", "")


def test_cm_codes_are_warned_of_and_then_counted(home):
    assert 'codes.system = "icd10-cm"' in load_input(home, "icd10cm-meaning")
    assert "look like ICD-10-CM" in home.run("run", "annual", "--subgroup", ASD).err
    set_system(home, "icd10-cm")
    assert load_input(home, "icd10cm-meaning") == ""
    found = home.scanned(subgroup=ASD)
    assert (found["born"], found["approximate"], found["definition_confirmed"]) == (20, False, False)


def test_a_clean_file_brings_no_word_of_coding_dates_or_weights(home):
    assert "codes.system" not in str(home("import", "cases", EXAMPLES / "registry" / "cases.csv")["warnings"])
    for registry in home("check")["registries"]:
        new = [
            check["count"]
            for check in registry["checks"]
            if check["key"] in ("heaped-dates", "coding-system", "implausible-weight")
        ]
        assert (new, registry["limited_subgroups"]) == ([0, 0, 0], [])


@pytest.mark.parametrize(("early_code", "status"), [("Q872", "cannot-be-told"), ("Q793", "scanned")])
def test_a_change_of_system_is_not_scanned_as_a_cluster(any_home, early_code, status):
    early = spaced("e", 10, date(2020, 1, 5), 900, code=early_code, codes_system="icd10")
    any_home.filled(early + spaced("l", 10, date(2023, 1, 5), 400, code="Q8726"))
    (registry,) = any_home.annual(subgroup="vater-vacterl")["registries"]
    assert (registry["code_systems"], registry["subgroups"][0]["status"]) == (["icd10", "icd10-bpa"], status)


def test_a_trend_made_by_longer_codes_says_so(home):
    early = spaced("e", 30, date(2014, 5, 1), 1700, code="Q040")
    home.filled(early + steady(code="Q0400"), births((10_000,) * 10, years=range(2015, 2025)))
    document = home.annual(subgroup=CALLOSUM)
    assert (first(document)["trend"]["verdict"], first(document)["too_short"]) == ("increasing", 0)
    assert "30 cases have a code too short" in read(document, "trends-*.html")


def test_the_spatial_round_and_enquiries_know_the_system(home):
    areas = [{"centre": "A", "id": f"a{n}", "name": f"Town {n}", "x": n, "y": n % 2} for n in range(4)]
    home.load("areas", areas)
    home.load(
        "area-births", [{"centre": "A", "id": a["id"], "year": y, "total": 900} for a in areas for y in YEARS]
    )
    home.load("cases", steady(code="Q040", residmo="a1") + outbreak(code="Q872", residmo="a2"))
    set_system(home, "icd10")
    document = home("run", "spatial", "--subgroup", CALLOSUM, "--subgroup", "sirenomelia", "--jobs", 1)
    assert [(s["status"], s["approximate"]) for s in document["registries"][0]["subgroups"]] == [
        ("scanned", True),
        ("cannot-be-told", False),
    ]
    assert "In Town 1." in home.run("runs", "show", 1).out
    assert read(document, "clusters.csv")[0]["area_names"] == "Town 1"
    asked = ["enquiry", "--registry", "A", "--area", "a1", "--subgroup"]
    page = Path(home(*asked, CALLOSUM)["report"]).read_text(encoding="utf-8")
    assert ("Approximate: 30 cases" in page, "malformations of corpus callosum" in page) == (True, True)
    assert "cannot be told" in home.refusal(*asked, "sirenomelia")


def test_codes_have_titles_and_areas_have_names(home):
    home.filled(
        steady(residmo="01") + outbreak(residmo="2", sp_malfo1="left <sided>", malfo2="Q2111", malfo3="P070")
    )
    home.annual()
    home.load(
        "areas", [{"id": f"0{n}", "name": name, "x": n, "y": 0} for n, name in ((1, "Aston"), (2, "<Bray>"))]
    )
    document = home("report", 1)
    page = home.cluster_page(document)
    for shown in ("Q793 Gastroschisis: 13 of 13", "2 &lt;Bray&gt;: 12 of 13", "“2 &lt;Bray&gt;” is commoner"):
        assert shown in page
    assert "Bray" not in str(document["registries"])
    row = next(row for row in read(document, "line-list.csv") if row["numloc"] == "c000")
    assert list(row)[-5:-1] == ["diagnoses", "exposures", "residence_name", "diagnosis_titles"]
    assert (row["residence"], row["residence_name"]) == ("2", "<Bray>")
    assert row["diagnosis_titles"].startswith(
        "Q793 Gastroschisis: “left <sided>”; Q2111 Patent foramen ovale"
    )
    assert re.search(r"Q793 Gastroschisis.*2 <Bray>", home.run("cases", "show", "A", "c001").out, re.DOTALL)
    assert "P070 Extremely low birth weight" in home.run("check").out


def test_placeholder_dates_are_a_lead_and_a_finding_but_not_public(home):
    load_input(home, "placeholder-dates")
    document = home.annual()
    assert "6 of 6 were born on 1 January." in home.cluster_page(document)
    for shown in (read(document, "quality-*.html"), home.run("check").out, home.run("runs", "show", 1).out):
        assert "6 of 26 were born on 1 January." in shown
    public = Path(home("report", 1, "--public")["report"]).parent
    assert not any("January" in path.read_text(encoding="utf-8") for path in files_under(public))


def test_true_dates_add_no_lead(home):
    (cluster, *_) = home.filled().scanned()["clusters"]
    assert cluster["leads"][-1]["topic"] == "Recorded exposures"


def test_an_implausible_weight_is_a_record_to_check(home):
    home.load("cases", steady(3, weight=3400) + outbreak(1, weight=3))
    checks = {check["key"]: check["case_ids"] for check in home("check")["registries"][0]["checks"]}
    assert checks["implausible-weight"] == ["c000"]


def test_a_stored_marker_is_no_area_or_exposure_except_in_a_rerun_of_the_first_release(home):
    def seen(document):
        hints = [lead["topic"] for lead in first(document)["clusters"][0]["leads"] if lead["hint"]]
        shares = {c["column"]: c["share"] for c in document["registries"][0]["quality"]["completeness"]}
        return hints, round(shares["residmo"], 2)

    home.filled(steady(residmo="a1", drugs1="0") + outbreak(residmo="zz", drugs1="zz"))
    execute(
        home,
        "UPDATE cases SET record = replace(record, 'zz', 'NA'), residence = replace(residence, 'zz', 'NA')",
    )
    assert seen(home.annual()) == ([], 0.71)
    execute(home, "UPDATE runs SET settings = json_remove(settings, '$.codes')")
    for run in (1, 2):
        assert seen(home("rerun", run)) == (["Residence", "Recorded exposures"], 1)


def test_when_nothing_was_scanned_nothing_is_said_to_be_clear(home):
    document = home.filled(steady(3)).annual()
    public = home("report", 1, "--public")
    summary = home.run("runs", "show", 1).out
    assert ("need a look" in summary, "1 with too few cases" in summary) == (False, True)
    for shown in (summary, read(document, "index.html"), read(public, "index.html")):
        assert "Nothing was scanned" in shown
