import csv
import re
from collections import Counter

import openpyxl
import pytest

from monitor.formats.births_tables.finding import find_births_tables
from monitor.formats.births_tables.grid import PublishedTable
from monitor.formats.tabular.reader import TableSearch
from monitor.store import births, versions
from monitor.surveillance.workspace import open_to_read
from tests.formats.births_tables import shapes
from tests.formats.births_tables.shapes import YEARS, by_age, by_month, lines, live, still
from tests.support import DATA, MORE_INPUTS, reference


def stored(home, registry="North"):
    with open_to_read(home.folder).database.reading() as session:
        return births.load_births(session, versions.data_version(session)).get(registry, {})


def totals(home, registry="North"):
    return {year: counts.total for year, counts in stored(home, registry).items()}


def written(home, text):
    path = home.folder.parent / "table.csv"
    path.write_text(text, encoding="utf-8")
    return path


def load(home, text, *options):
    return home("import", "births", written(home, text), "--registry", "North", *options)


def refusal(home, text):
    message = home.refusal("import", "births", written(home, text), "--registry", "North")
    assert stored(home) == {}
    return message


SHAPES = {
    shapes.destatis: "live months",
    shapes.genesis_nested: "live months",
    shapes.insee: "live months",
    shapes.austria: "live still",
    shapes.eurostat: "live",
    shapes.eurostat_bulk: "months",
    shapes.sdmx: "ages",
    shapes.wonder: "live months ages",
    shapes.ons: "live still",
    shapes.cbs: "live months",
    shapes.cbs_codes: "live months",
    shapes.ine: "months",
    shapes.istat: "live",
    shapes.ssb: "live",
    shapes.pxweb_months_across: "live months",
    shapes.pxweb_two_headers: "live",
    shapes.sections: "live ages",
    shapes.tabnet: "live ages",
    shapes.months_numbered_across: "live months",
    shapes.single_ages: "live ages",
    shapes.open_ended_ages: "live ages",
    shapes.topics_down: "live still",
}


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.__name__)
def test_each_shape_gives_the_same_births(home, shape):
    outcome, has = load(home, shape()), SHAPES[shape].split()
    assert {year: tuple(vars(counts).values())[1:] for year, counts in stored(home).items()} == {
        year: (
            live(year) + (still(year) if "still" in has else 0),
            live(year) if "live" in has else None,
            still(year) if "still" in has else None,
            by_age(year) if "ages" in has else None,
            by_month(year) if "months" in has else None,
        )
        for year in YEARS
    }
    has_unfinished_year = shape in (shapes.destatis, shapes.eurostat)
    assert ["of 2022 were left out" in warning for warning in outcome["warnings"]] == [
        True
    ] * has_unfinished_year


def counted_from_the_file(office):
    """Count each real table in the plainest way that suits it alone."""
    (path,) = (path for path in reference(f"births-tables/{office}-births").iterdir() if path.suffix)
    if office == "eurostat":
        rows = {row[0]: row[1:] for row in openpyxl.load_workbook(path)["Sheet 1"].values}
        return path, {int(y): int(n) for y, n in zip(rows["TIME"], rows["Croatia"], strict=True) if n != ":"}
    counts = Counter()
    for row in csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=";"):
        if office == "austria" and row[0].startswith("BERJ"):
            counts[int(row[0][5:])] += int(row[2])
        elif office == "insee" and row[0][:4].isdigit():
            counts[int(row[0][:4])] += int(row[1])
        elif office == "destatis" and row[0].isdigit() and row[0] != "2022":
            counts[int(row[0])] += int(row[4])
    return path, dict(counts)


OFFICES = {"austria": 52, "destatis": 72, "eurostat": 63, "insee": 73}


@pytest.mark.parametrize("office", OFFICES)
def test_the_offices_own_tables_import_as_they_are(home, office):
    path, counts = counted_from_the_file(office)
    home("import", "births", path, "--registry", "North")
    assert (totals(home), len(counts)) == (counts, OFFICES[office])


@pytest.mark.parametrize(
    ("file", "options", "registry", "expected"),
    [
        ("births-in-parts/births.csv", [], "N", {2021: 9078}),
        ("births-flags/births.csv", [], "N", {2019: 9000, 2020: 9100, 2021: 9050}),
        ("births-drafted-as-cases/b.csv", [], "MT", {2020: 4400, 2021: 4413, 2022: 4426}),
        ("year-has-no-header/births.csv", ["--registry", "N"], "N", {2019: 8000, 2020: 8050, 2021: 8100}),
        ("year-has-no-header/two-years.csv", ["--registry", "N"], "N", {2019: 8000, 2020: 8100}),
        (
            "across-with-layout/births.csv",
            ["--layout", MORE_INPUTS / "across-with-layout/l.toml"],
            "South",
            {2020: 3000, 2021: 3100},
        ),
    ],
)
def test_the_untidy_inputs(home, file, options, registry, expected):
    home("import", "births", MORE_INPUTS / file, *options)
    assert totals(home, registry) == expected


@pytest.mark.parametrize(
    "text",
    [
        "year;total\n2022;2010\n2023 1);2020\n",
        "Jahr;Geborene\n2022;2010\n2023¹;2 020 p\n",
        "Births\n;2022;2023\nNorth;2010;2020\n",
        "Births\nYear;Count\n2022;2010\n2023*;2020\n2022-2023;4030\n",
        "year;age;births\n2022;15-29;1000\n;30-49;1010\n2023;15-29;1000\n;30-49;1020\n;Total;4030\n",
        "Details,Values,\ncentre,2022,2023\nNorth,2010,2020\n",
        "Region;2022;;2023;\n;Boys;Girls;Boys;Girls\nNorth;1000;1010;1000;1020\n",
        "year,sex,births\n2022.0,1.0,1000.0\n2022.0,2.0,1010.0\n2023.0,1.0,1000.0\n2023.0,2.0,1020.0\n",
        "births;period\n2010;2022\n2020;2023\n",
        "female;male;\n1000;1010;2022\n1000;1020;2023\n",
        "Details,Values,\nyear,sex,births\n2022,1,1000\n2022,2,1010\n2023,1,1000\n2023,2,1020\n",
        "Details,Values,\ncentre,year,total\nNorth,2022,2010\nNorth,2023,2020\n",
        "date;births\n2022-01-01;2010\n2023-01-01;2020\n",
        "year;status;births\n2022;Total;2010\n2022;Married;1000\n2023;Total;2020\n2023;Married;900\n",
    ],
)
def test_counts_that_look_like_years_and_years_with_footnotes(home, text):
    load(home, text)
    assert totals(home) == {2022: 2010, 2023: 2020}


def test_years_across_with_no_rows_are_said_to_have_none(home):
    assert load(home, "centre,2020,2021\n")["warnings"] == ["The file has a header but no rows."]


def test_no_file_of_cases_is_taken_for_a_published_table():
    files = [path for path in sorted(DATA.rglob("*.csv")) if path.name in ("cases.csv", "fetal-deaths.csv")]
    search = TableSearch()
    taken = [
        p for p in files if isinstance(find_births_tables(p.read_bytes(), "", search)[0], PublishedTable)
    ]
    assert (taken, len(files) > 20) == ([], True)


def months(year, count=12, births=750):
    return [[year, month, births] for month in range(1, count + 1)]


MONTHLY = ["year", "month", "births"]


@pytest.mark.parametrize(
    "rows",
    [
        months(2021, 11),
        [*months(2021, 11), [2021, 12, ":"]],
        [*months(2021, 11), [2021, 12, "-"]],
        [*months(2021, 11), [2021, "Total", 8250]],
        months(2021, 11, births=3),
    ],
)
def test_a_year_with_only_some_months_is_left_out_and_named(home, rows):
    (warning,) = load(home, lines(MONTHLY, *months(2020), *rows))["warnings"]
    assert "of 2021 were left out, as the table lacks some of the months" in warning
    assert totals(home) == {2020: 9000}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (lines(MONTHLY, *months(2021, 1)), "lacks some of the months"),
        (shapes.eurostat(month="January"), "lacks some of the months"),
        ("year;sex;births\n2020;male;4000\n2021;male;4100\n", "lacks some of the sexes"),
        (lines(MONTHLY, *months(2021), [2021, 3, 751]), "row 14, column births: row 4 gives other births"),
        (lines(MONTHLY, *months(2021), [2021, "Total", 18000]), "18,000, but its parts add up to 9,000"),
        ("Jahr;männlich;weiblich;Insgesamt\n2020;4000;3900;790\n", "790, but its parts add up to 7,900"),
        (lines(MONTHLY, *months(2021), [2021, "Smarch", 700]), "row 14, column month: it is not clear"),
        ("year;age;births\n2020;15-24;300\n2020;30-49;600\n", "lacks some of the mothers' ages"),
        ("year;age;births\n2020;15-29;500\n2020;25-49;600\n", "overlaps"),
        (
            "Births\nYear;Status;Count\n2020;Married;500\n2020;Single;500\n",
            "download the table with their total",
        ),
        ("Births\nYear;Hospital;Home\n2020;5000;70\n", "column Hospital gives other births"),
        ("Crude birth rate\n;2020;2021\nNorth;10;11\n", "only rates"),
        ("Live births, thousands\n;2020;2021\nNorth;773.144;795.492\n", "only rates"),
        ("Deaths by year\n;2020;2021\nNorth;9000;9100\n", "only rates or other figures"),
        ("unit,geo,TIME_PERIOD,OBS_VALUE\nPC,XX,2020,51\n", "only rates"),
        ("geo,TIME_PERIOD,OBS_VALUE\nXX,2020,9.5\n", "row 2, column OBS_VALUE: this is not a whole number"),
        ("Jahr;Geborene\n2020;9o00\n2021;9100\n2022;9200\n", "row 2, column Geborene: this is not a whole"),
        ("Jahr;Geborene\n2020;9000\n2021;91o0\n", "row 3, column Geborene"),
        ("Jahr;Geborene\n2020;9000\n2021 bisher;4000\n", "row 3, column Jahr: it is not clear"),
        ("Jahr,Geborene\n2020,9000\n2021,9,100\n", "more cells"),
        (
            "Births\nRegion;2020;2021\nEast;1;2\nWest;3;4\n",
            "several places or groups .East and West., and none is named",
        ),
        ("year;outcome;births\n2020;1;4000\n2020;2;3900\n", "too many beside the live births"),
        ("year;month\n2020;1\n2020;2\n", "no column with numbers of births"),
        ("year;month;births\n2020;1;\n2020;2;\n", "no column with numbers of births"),
    ],
)
def test_what_is_in_doubt_is_refused(home, text, said):
    assert re.search(said, refusal(home, text))


@pytest.mark.parametrize(("births", "is_stored"), [(180, True), (179, False)])
def test_a_suppressed_cell_is_named_and_may_hide_only_a_little(home, births, is_stored):
    rows = [[2020, "15-44", 5000], [2020, "45-49", 1], [2021, "15-44", births], [2021, "45-49", "Suppressed"]]
    (warning,) = load(home, lines(["year", "age", "births"], *rows))["warnings"]
    assert "row 5" in warning
    assert totals(home) == {2020: 5001} | ({2021: births} if is_stored else {})


def test_ages_in_other_groups_are_added_up_but_not_kept(home):
    outcome = load(home, "year;age;births\n2020;<20;100\n2020;20-34;700\n2020;35+;200\n")
    assert (totals(home), stored(home)[2020].by_age) == ({2020: 1000}, None)
    readings = " ".join(outcome["account"]["files"][0]["readings"])
    assert "added up over its mothers' ages" in readings
    assert "are not kept" in readings


@pytest.mark.parametrize(("each", "is_stored"), [(68, True), (69, False)])
def test_only_a_small_place_may_lack_a_usual_age_by_chance(home, each, is_stored):
    rows = [[year, age, each] for year in YEARS for age in range(15, 45) if (year, age) != (2021, 30)]
    load(home, lines(["year", "age", "births"], *rows))
    assert totals(home) == {2020: 30 * each} | ({2021: 29 * each} if is_stored else {})


def test_a_table_of_only_some_ages_is_doubted(home):
    (warning,) = load(home, "year;age;births\n2020;35-39;700\n2020;40-44;200\n")["warnings"]
    assert "lacks some ages" in warning


@pytest.mark.parametrize(
    ("title", "doubt"),
    [
        ("Live births, boys", "some sexes"),
        ("Live births, January to June", "some months"),
        ("Births to mothers aged under 20", "some mothers' ages"),
        ("Totgeborene: Land, Jahre\nStatistik der Geburten", "only stillbirths"),
        ("Live births, boys and girls, January to December", ""),
        ("Birth denominators, including stillbirths", ""),
    ],
)
def test_a_title_that_names_only_some_births_is_heeded(home, title, doubt):
    warnings = load(home, f"{title}\n;2020;2021\nNorth;4000;4100\n")["warnings"]
    assert [doubt in warning for warning in warnings] == [True] * bool(doubt)


def test_the_total_of_many_places_is_taken_only_with_a_warning(home):
    (warning,) = load(home, "Births\nRegion;2020\nEast;100\nWest;300\nTotal;400\n")["warnings"]
    assert ("Their total was taken" in warning, totals(home)) == (True, {2020: 400})


def test_the_summary_says_what_was_added_up_and_what_was_skipped(home):
    (file,) = load(home, shapes.destatis())["account"]["files"]
    assert file["rows"] == 24
    assert {rows["reason"]: rows["count"] for rows in file["passed_over"]} == {
        "above the header": 2,
        "a note under the table": 3,
        "of no whole year": 12,
    }
    assert file["readings"] == [
        "the figures were read as live births",
        "each year was added up over its months",
        "the table's own totals over sexes were used",
        "the births are also kept by months",
    ]


def test_births_of_areas_by_code_and_name(home):
    text = "Nascidos vivos\nMunicípio;2020;2021;Total\n120001 Alto;210;-;210\n120005 Baixo;95;90;185\n"
    home("import", "area-births", written(home, text + "Total;305;90;395\n"), "--registry", "North")
    with open_to_read(home.folder).database.reading() as session:
        found = births.current_births(session, ["North"], by_area=True)
    assert {key[1:]: counts.live for key, counts in found.items()} == {
        ("120001", 2020): 210,
        ("120001", 2021): 0,
        ("120005", 2020): 95,
        ("120005", 2021): 90,
    }


def test_a_total_among_the_names_of_areas_leaves_the_areas_in(home):
    text = "Births\nid;name;2020\n1;Alto;210\n2;Marzo;95\n;Total;305\n"
    outcome = home("import", "area-births", written(home, text), "--registry", "North")
    assert (outcome["added"], outcome["account"]["by_year"][0]["count"]) == (2, 305)
