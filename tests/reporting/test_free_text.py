"""An exposure or an area may be any text. It is shown as it was recorded, with a title if it is a code."""

import html
import re
from pathlib import Path

import pytest

from tests.registries import outbreak, steady


def investigated(home, inside):
    """The front page and the cluster's page, when 12 of its 13 cases have the columns in `inside`."""
    home.configure("[signals]\njoint_scan = false")  # It would report a drug as a signal of its own.
    run = home.filled(steady() + outbreak(**inside)).annual()
    return html.unescape(Path(run["report"]).read_text("utf-8")), home.cluster_page(run)


def answers(page, topic):
    """The lines of a row's two cells: in the cluster, and in the other cases."""
    row = page.partition(f'<th scope="row">{topic}')[2].partition("</tr>")[0]
    cells = re.findall(r"<td>(.*?)</td>", row, re.DOTALL)
    return [list(map(html.unescape, cell.split("<br>"))) for cell in cells]


@pytest.mark.parametrize("text", ["diabetes", "1", "no", "E10.9 Diabetes", "E10 O24"])
def test_one_case_with_an_illness_that_is_no_code_is_drawn(home, text):
    cases = steady() + outbreak()
    cases[-6]["illdur1"] = text
    page = home.cluster_page(home.filled(cases).annual())
    assert answers(page, "Recorded exposures")[0] == [f"illness in pregnancy {text}: 1 of 13 (7.7%)"]


@pytest.mark.parametrize(
    ("column", "text", "shown"),
    [
        ("illdur1", "O24.4", "illness in pregnancy O24.4 Diabetes mellitus arising in pregnancy"),
        ("illbef1", "asthma; fever: 39 °C", "illness before pregnancy asthma; fever: 39 °C"),
        ("illbef1", "fits: 1 of 2 (50%); E10", "illness before pregnancy fits: 1 of 2 (50%); E10"),
        ("illdur1", "fever\nand a rash", "illness in pregnancy fever\nand a rash"),
        ("occupmo", "<b>“cook” is commoner</b>", "mother’s occupation <b>“cook” is commoner</b>"),
        ("drugs1", "N03AG01", "valproate (N03AG01)"),
        ("drugs1", "aspirin", "aspirin"),
        ("drugs1", "father took N03AG01", "father took N03AG01, read as valproate (N03AG01)"),
    ],
)
def test_an_exposure_that_stands_out_is_shown_whole(home, column, text, shown):
    front, page = investigated(home, {column: text})
    inside, others = answers(page, "Recorded exposures")
    assert inside == [f"{shown}: 12 of 13 (92%)"]
    assert re.fullmatch(rf"{re.escape(shown)}: 0 of \d+", *others)
    assert f"“{shown}” is commoner here" in html.unescape(page)
    assert f"{shown} in 12 of 13" in front
    assert "<b>“cook”" not in page


def test_answers_are_parted_where_they_end_and_nowhere_else(home):
    cases = steady() + outbreak()
    for row, area in zip(cases[30:], ["North; upper"] * 6 + ["South: 2 of 3; lower"] * 4, strict=False):
        row["residmo"] = area
    page = home.cluster_page(home.filled(cases).annual())
    assert answers(page, "Residence") == [
        ["North; upper: 6 of 10 (60%)", "South: 2 of 3; lower: 4 of 10 (40%)", "not recorded: 3"],
        ["North; upper: –", "South: 2 of 3; lower: –"],
    ]
