import pytest

from monitor.errors import InputError
from monitor.formats.tabular.reader import parse_table
from monitor.formats.tabular.totals import pass_over_totals

HEADER = "id,year,births,cases\n"
ROWS = "a,2020,1210,3\nb,2020,977,1\n"


def read(text):
    table = parse_table(text.encode(), "t.csv", ["id"])
    pass_over_totals(table, ["id", "year"], ["births", "cases"])
    table.check()
    return table.cells("id"), len(table.warnings)


@pytest.mark.parametrize(
    "last",
    [
        "Total,2020,2187,4",
        "Összesen,2020,2187,4",
        "Wales,2020,2187,4",
        ",,2187,4",
        'Grand total,,"2,187",4',
        "Source: the statistics office",
        "Source: the statistics office, 2021",
        "(2 rows)",
        "Total,,2190,4",
        "\nProvisional figures,,,",
    ],
)
def test_a_total_or_a_footer_is_passed_over_with_a_warning(last):
    assert read(HEADER + ROWS + last) == (["a", "b"], 1)


def test_totals_in_both_directions_and_at_the_top():
    rows = "All,2020,30,3\na,2020,10,1\nb,2020,20,2\nAll,2021,70,5\na,2021,30,1\nb,2021,40,4\n"
    assert read(HEADER + rows + "a,Total,40,2\nb,Total,60,6\nAll,Total,100,8\n") == (["a", "b", "a", "b"], 2)


@pytest.mark.parametrize(
    "rows",
    [
        "a,2020,5000,2\nb,2020,5000,2\n",
        "a,2020,5000,2\nb,2020,5000,3\nc,2020,10000,5\n",
        "a,2020,1210,3\nb,2020,977,1\nc,2020,2187,5\n",
        "All Saints,2020,1210,3\nb,2020,977,1\n",
        "Total,2020,1210,3\nTotal,2021,977,1\n",
    ],
)
def test_an_area_is_not_taken_for_a_total(rows):
    assert read(HEADER + rows) == ([row.split(",")[0] for row in rows.splitlines()], 0)


def test_a_total_that_does_not_add_up_is_refused():
    with pytest.raises(InputError, match="row 4, column id: this seems to be a row of totals"):
        read(HEADER + ROWS + "Total,2020,2190,4\n")


def test_a_row_of_units_is_passed_over():
    assert read(HEADER + ",,n,\n" + ROWS) == (["a", "b"], 1)


def test_a_row_above_the_header_is_named_if_it_looks_like_data():
    assert read("Births in 2020\n" + HEADER + ROWS) == (["a", "b"], 0)
    assert read("c,2020,15,0\n" + HEADER + ROWS) == (["a", "b"], 1)


def test_short_rows_are_named_unless_the_file_always_leaves_out_its_last_blanks():
    assert read(HEADER + "c,2020,15\n" + ROWS) == (["c", "a", "b"], 1)
    assert read(HEADER + "c,2020,15\nd,2020,16\n" + ROWS) == (["c", "d", "a", "b"], 0)


@pytest.mark.parametrize(
    ("cells", "amounts", "warnings"),
    [
        (["12.400", "950"], [12_400, 950], 1),
        (["12.437", "950"], [12_437, 950], 1),
        (["12.437", "9.5"], [12.437, 9.5], 0),
        (["12.437", "13.001"], [12.437, 13.001], 1),
    ],
)
def test_a_point_in_a_population(cells, amounts, warnings):
    table = parse_table(
        "".join(f"{x};{n}\n" for x, n in [("x", "n"), *((0.5, c) for c in cells)]).encode(), "t", ["n"]
    )
    assert (table.amounts_at_risk("n"), len(table.warnings)) == (amounts, warnings)


@pytest.mark.parametrize(
    ("first", "is_refused"), [("c,2020,15\n", False), ("c,2020\n", True), ("c,2020,15\ne,2020,17,\n", True)]
)
def test_a_short_last_row_without_a_line_break_is_whole_only_if_others_end_there_too(first, is_refused):
    text = HEADER + first + ROWS + "d,2020,16"
    if is_refused:
        with pytest.raises(InputError, match="seems to be cut off"):
            read(text)
    else:
        assert read(text) == (["c", "a", "b", "d"], 1)


@pytest.mark.parametrize(("last", "rows"), [("3 Apr 2023", 3), ("2 rows selected", 2)])
def test_a_last_row_that_is_like_the_others_is_no_footer(last, rows):
    text = f"date,note\n1 Apr 2023,\n2 Apr 2023,\n{last},\n"
    assert len(parse_table(text.encode(), "t.csv", ["date"])) == rows


@pytest.mark.parametrize(("first", "rows"), [("Q", 3), ("Q D215", 3), ("Codes", 2)])
def test_a_chapter_s_letter_over_codes_is_no_second_header(first, rows):
    text = f"key,parent,include\nall,,{first}\nwall,all,Q793\npalate,all,Q35\n"
    assert len(parse_table(text.encode(), "t.csv", ["key"])) == rows


@pytest.mark.parametrize(
    ("last", "rows"), [("Somme,3,2021-05-16,,", 3), ("Somme,2,2,,", 2), ("Somme,3,,Q35,", 2)]
)
def test_a_last_row_that_begins_like_a_total_is_judged_by_its_other_cells(last, rows):
    text = f"centre,id,born,code,note\nOise,1,2021-03-14,Q793,\nOise,2,2021-04-15,,seen\n{last}\n"
    assert len(parse_table(text.encode(), "t.csv", ["id"])) == rows
