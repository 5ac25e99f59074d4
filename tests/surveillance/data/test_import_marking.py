"""What a bad or doubtful import says is marked for translation, and has the browser's form of its advice."""

import re

import pytest

import monitor
from monitor.errors import InputError
from monitor.formats.layouts.catalogue import MATCHING_FILE
from monitor.messages import reading_as, worded
from monitor.surveillance.data.import_births import outcome_of_area_births, outcome_of_births
from monitor.surveillance.data.import_cases import outcome_of_cases
from monitor.surveillance.data.import_maps import outcome_of_areas, outcome_of_boundaries
from tests.pseudo_locale import pseudo_locale, unmarked_text
from tests.support import ROOT

INPUTS = ROOT / "tests" / "data" / "inputs"
OUTCOMES = {
    "cases": outcome_of_cases,
    "births": outcome_of_births,
    "areas": outcome_of_areas,
    "map": outcome_of_boundaries,
}
FILES = sorted(path for path in INPUTS.glob("*/*") if path.stem in OUTCOMES and path.suffix != ".toml")
# The names of formats, and of monitor's own columns, are the same in every language.
NAMES = ("CSV", "xlsx", "centre", "numloc", "birth_date", "year", "total", "live", "still", "gestlength")
# These are values in the workbooks, whose bytes do not show them, and the name that chooses every sheet.
IN_WORKBOOKS = ("REF", "VALUE", "all")
HEADER = "centre,numloc,birth_date,malfo1"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marking") / "workspace"
    monitor.init(folder)
    return folder


def said_by(outcome_of, path, home, **options):
    """Give the refusal, or else all that the import says in words."""
    try:
        outcome = outcome_of(path, workspace=home, dry_run=True, **options)
    except InputError as error:
        return [error.message]
    said = list(outcome.warnings)
    for file in outcome.account.files:
        said += [file.format, file.date_order or "", *file.readings]
        said += [rows.reason for rows in file.passed_over]
        said += [header for column in file.columns for header in column.source]
    return said


def unmarked(said, path):
    words = set(re.findall(r"\w+", path.read_bytes().decode("latin-1")))
    with pseudo_locale(), reading_as(in_browser=True):
        texts = [worded(each).replace(str(path), "") for each in said]
    return [found for text in texts for found in unmarked_text(text, {*NAMES, *IN_WORKBOOKS, *words})]


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_doubtful_import_says_nothing_unmarked(path, home):
    assert unmarked(said_by(OUTCOMES[path.stem], path, home), path) == []


@pytest.mark.parametrize(
    ("outcome_of", "text"),
    [
        (outcome_of_cases, f"{HEADER}\nA,1,2999-01-01,hello\nA,,2020-01-01,Q059\nA,1,2020-01-01,Q059"),
        (outcome_of_births, "centre,year,total,live,still\nA,20,5,1,1\nA,2020,-1,,\nA,2021,,,"),
        (outcome_of_area_births, "id,year,total\n1,2020,5"),
        (outcome_of_areas, "id,lon,lat\n1,10,100\n2,400,400"),
        (outcome_of_boundaries, "<kml>"),
        (outcome_of_boundaries, '{"type": "FeatureCollection", "features": []}'),
        (outcome_of_boundaries, '{"type": '),
    ],
)
def test_a_refusal_says_nothing_unmarked(outcome_of, text, home, tmp_path):
    path = tmp_path / "file.txt"
    path.write_text(text)
    with pytest.raises(InputError) as refusal:
        outcome_of(path, workspace=home)
    assert unmarked([refusal.value.message], path) == []


@pytest.mark.parametrize(
    ("text", "in_terminal", "in_browser"),
    [
        ("a,b\nc,d", "or let `monitor layout draft FILE` match the", "or match the file's columns"),
        ("centre,numloc,birth_date\nA,1,2020-01-01", "name it in a layout", "name it in the matching"),
        (f"{HEADER},sex\nA,1,2020-01-01,Q059,7", "9; or map the values in a", "9; or match the values."),
        (f"{HEADER},weight\nA,1,2020-01-01,Q059,3", 'weight = { unit = "kg" }', "say so in the matching."),
        (f"{HEADER},gender\nA,1,2020-01-01,Q059,1", "say in a layout what", "in the matching what it is."),
        (f"{HEADER}\nA,1,2020-01-01,Q059\nA,1,2020-01-01,Q793", "gather_rows = true", "tick “A case may"),
        (f"{HEADER}\nA,1,2020-01-01,Q059\nA,1,2021-01-01,Q793", "restarts_each_year", "tick “Case numbers"),
        (f"{HEADER}\nA,1,2020-01-01,Z999", "`monitor check` lists", "page of data quality lists"),
    ],
)
def test_advice_names_a_layout_in_the_terminal_and_the_matching_in_the_browser(
    text, in_terminal, in_browser, home, tmp_path
):
    path = tmp_path / "cases.csv"
    path.write_text(text)
    said = said_by(outcome_of_cases, path, home)
    with reading_as(in_browser=True):
        shown = " ".join(map(worded, said))
    assert in_terminal in " ".join(said)
    assert in_browser in shown
    assert in_terminal not in shown


def test_an_unsaved_matching_is_not_called_a_layout(home, tmp_path):
    (tmp_path / MATCHING_FILE).write_text('[columns]\nnumloc = "number"')
    (tmp_path / "cases.csv").write_text(f"{HEADER}\nA,1,2020-01-01,Q059")
    (refusal,) = said_by(outcome_of_cases, tmp_path / "cases.csv", home, layout=tmp_path / MATCHING_FILE)
    assert "or change the matching." in refusal
