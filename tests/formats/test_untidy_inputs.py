"""Files as registries really have them, each with its right result. They are in tests/data/inputs."""

import pytest

from tests.support import EXAMPLES, INPUTS, read_rows, run_json


def imported(home, folder, *options, file="cases.csv"):
    """The import's warnings as one text, and the cases as they are then exported."""
    done = home("import", "cases", INPUTS / folder / file, *options)
    home("export", "cases", home.folder / "out.csv")
    return "\n".join(done["warnings"]), read_rows(home.folder / "out.csv")


def layout(home, text):
    (home.folder / "layout.toml").write_text(text, encoding="utf-8")
    return "--layout", home.folder / "layout.toml"


@pytest.mark.parametrize(
    ("folder", "column", "values"),
    [
        ("gestation-notation", "gestlength", ["38", "24", "39"]),
        ("labelled-values", "sex", ["1", "2", "1"]),
        ("missing-markers", "gestlength", ["39", "", ""]),
        ("month-names", "birth_date", ["2021-02-14", "2021-03-14", "2021-01-14", "2021-05-14"]),
        ("timestamps", "birth_date", ["2021-03-14", "2021-06-02"]),
        ("code-with-text", "malfo1", ["Q059", "Q793"]),
        ("several-codes", "malfo1", ["Q059", "Q210"]),
        ("several-codes", "malfo2", ["Q039", "Q211"]),
        ("excel-text-id", "numloc", ["000123"]),
    ],
)
def test_what_has_one_reading_is_read_without_a_warning(home, folder, column, values):
    warnings, rows = imported(home, folder)
    assert ([row[column] for row in rows], warnings) == (values, "")


@pytest.mark.parametrize(
    ("folder", "file", "column", "values", "warning"),
    [
        (
            "date-as-number",
            "cases.xlsx",
            "birth_date",
            ["2018-07-20", "2018-08-01"],
            "row 2, column birth_date",
        ),
        ("partial-dates", "cases.csv", "birth_date", ["2021-03-14", "2021-04-xx", "2021-xx-xx"], "rows 3, 4"),
        ("utc-dates", "cases.csv", "birth_date", ["2021-01-01", "2021-02-14", "2021-07-01"], "midnights"),
        ("one-id-two-spellings", "cases.csv", "centre", ["05", "05", "05"], "centre 5 was taken to be 05"),
        ("second-header", "cases.csv", "numloc", ["1"], "row 2: passed over, as a second header"),
        ("national-codes", "cases.csv", "malfo1", ["Q71811", "Q53111"], "icd10-cm"),
        ("code-marked-excluded", "cases.csv", "malfo1", [""] * 20, "suspected or ruled out"),
        (
            "sheet-dropped",
            "cases.xlsx",
            "numloc",
            ["1", "2", "3"],
            "sheet 2021 holds 4 rows and was not read",
        ),
        ("weight-impossible", "cases.csv", "weight", ["3", "4", "3"], 'unit = "kg"'),
    ],
)
def test_what_needs_a_choice_is_reported(home, folder, file, column, values, warning):
    warnings, rows = imported(home, folder, file=file)
    assert [row[column] for row in rows] == values
    assert warning in warnings


def test_dates_that_a_spreadsheet_half_swapped_are_swapped_back(home):
    warnings, rows = imported(home, "excel-half-swapped", file="cases.xlsx")
    months = ["January", "February", "March", "April", "May", "June", "July"]
    for row in rows:
        day, month = row["true_date"].split()
        assert row["birth_date"] == f"2021-{months.index(month) + 1:02}-{day}"
    assert "swapped back" in warnings


@pytest.mark.parametrize(
    ("folder", "file", "message"),
    [
        ("short-row", "cases.csv", "row 3: the file stops in the middle of a line, after 4 cells under 7"),
        ("xlsx-lost-cell", "cases.xlsx", "row 2, column malfo2: the cell holds the spreadsheet error #REF!"),
        ("xlsx-lost-cell", "cases.xlsx", "row 2, column gestlength: the cell holds the spreadsheet error"),
        ("sheet-per-year", "cases.xlsx", "--sheet all"),
        ("row-per-diagnosis", "cases.csv", "gather_rows = true"),
        ("weight-kg", "cases.csv", 'weight = { unit = "kg" }'),
    ],
)
def test_a_refusal_names_the_cause_and_the_way_out(home, folder, file, message):
    assert message in home.refusal("import", "cases", INPUTS / folder / file)
    assert home("check")["registries"] == []


def test_the_way_out_that_a_refusal_names_works(home):
    _, rows = imported(home, "row-per-diagnosis", *layout(home, "gather_rows = true"))
    assert [(row["malfo1"], row["malfo2"]) for row in rows] == [("Q059", "Q039")]
    _, rows = imported(home, "weight-kg", *layout(home, '[columns]\nweight = { unit = "kg" }'))
    weights = {row["numloc"]: (row["weight"], row["weight_as_given"]) for row in rows}
    assert weights == {"1": ("3250", "3.25"), "2": ("2900", "2.9")}


def test_sheets_are_read_by_name_or_all_together(home):
    warnings, rows = imported(home, "sheet-per-year", "--sheet", "2021", file="cases.xlsx")
    assert ([row["numloc"] for row in rows], warnings) == (["2"], "")
    _, rows = imported(home, "sheet-per-year", "--sheet", "all", file="cases.xlsx")
    assert [row["numloc"] for row in rows] == ["2", "1"]
    dropped = INPUTS / "sheet-dropped" / "cases.xlsx"
    assert "sheet 2021, column birth_date" in home.refusal("import", "cases", dropped, "--sheet", "all")
    assert "one of: 2020, 2021" in home.refusal("import", "cases", dropped, "--sheet", "2019")


def test_an_id_in_a_wrapper_is_the_stored_case(home):
    imported(home, "excel-text-id", file="first.csv")
    assert home("import", "cases", INPUTS / "excel-text-id" / "cases.csv")["unchanged"] == 1


def test_columns_that_are_nearly_ours_are_named(home):
    warnings, _ = imported(home, "near-miss-column")
    assert "column malf2 was not read, but it holds diagnosis codes" in warnings
    assert "column gest_length was not read, but it is named like gestlength" in warnings


def test_na_is_no_area_and_no_drug(home):
    imported(home, "na-as-value")
    home("import", "births", INPUTS / "na-as-value" / "births.csv")
    leads = home.scanned()["clusters"][0]["leads"]
    hints = [lead["hint"] for lead in leads if lead["topic"] in ("Residence", "Recorded exposures")]
    assert hints == [None, None]
    shares = {item["column"]: item["share"] for item in home("check")["registries"][0]["completeness"]}
    assert shares["residmo"] == 20 / 32


@pytest.mark.parametrize(
    ("folder", "totals", "warnings"),
    [
        ("births-column-unread", [30_140, 29_931], 0),
        ("births-footer", [9000, 9100], 1),
        ("years-across", [9000, 9100], 0),
    ],
)
def test_tables_of_births(home, folder, totals, warnings):
    done = home("import", "births", INPUTS / folder / "births.csv")
    assert [(item["registry"], item["year"], item["count"]) for item in done["account"]["by_year"]] == [
        ("N", 2020, totals[0]),
        ("N", 2021, totals[1]),
    ]
    assert (done["added"], len(done["warnings"])) == (2, warnings)


@pytest.mark.parametrize("options", [["--by", "region"], []])
def test_rows_of_totals_are_not_counted(options, tmp_path):
    file, clean = INPUTS / "totals-counted" / "years.csv", tmp_path / "clean.csv"
    clean.write_text("".join(line for line in file.read_text().splitlines(True) if "Total" not in line))
    found, expected = (run_json("rates", "trend", path, *options) for path in (file, clean))
    assert "passed over, as a total of the other rows" in found.pop("warnings")[0]
    del expected["warnings"]
    assert found == expected


def test_points_that_group_thousands_make_no_false_cluster():
    found = run_json("scan", "circular", INPUTS / "thousands-point" / "areas.csv", "--jobs", 1)
    assert all(cluster["p_value"] > 0.5 for cluster in found["clusters"])
    assert "grouping thousands" in found["warnings"][0]


def test_a_conclusion_typed_into_a_row_of_one_cell_is_recorded(home):
    for kind in ("cases", "births"):
        home("import", kind, EXAMPLES / "registry" / f"{kind}.csv")
    home("run", "annual", "--year", 2024, "--registry", "EAST", "--subgroup", "hypospadias")
    assert home("import", "conclusions", INPUTS / "conclusions-one-column" / "conclusions.csv")["added"] == 1
    assert home("clusters", "show", 1)["conclusion"] == "explained"
