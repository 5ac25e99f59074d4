"""Which wins where a file, a layout and an option say different things."""

import pytest

from tests.formats.test_layouts import BASICS, ROW, exported
from tests.registries import outbreak


def layout_file(home, text):
    path = home.folder / "own.toml"
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("in_the_file", "stored", "is_warned"),
    [(["", ""], ["B", "B"], False), (["B", ""], ["B", "B"], False), (["A", ""], ["A", "B"], True)],
)
def test_the_registry_option_fills_only_a_blank_centre(home, in_the_file, stored, is_warned):
    rows = [row | {"centre": centre} for row, centre in zip(outbreak(2), in_the_file, strict=True)]
    done = home.load("cases", rows, "--registry", "B")
    assert [row["centre"] for row in exported(home)] == stored
    assert ("the file's own centre was used" in " ".join(done["warnings"])) is is_warned


@pytest.mark.parametrize(("options", "stored"), [([], "A"), (["--registry", "B"], "B")])
def test_the_registry_option_outranks_a_layouts_constant(home, options, stored):
    home.load("cases", [ROW], "--layout", layout_file(home, BASICS), *options)
    assert [row["centre"] for row in exported(home)] == [stored]


@pytest.mark.parametrize(
    ("in_the_layout", "options", "stored"),
    [
        ("", [], "2021-04-03"),
        ('date_order = "mdy"\n', [], "2021-03-04"),
        ('date_order = "mdy"\n', ["--date-order", "dmy"], "2021-04-03"),
    ],
)
def test_the_order_of_a_date_is_the_options_then_the_layouts_then_the_settings(
    home, in_the_layout, options, stored
):
    home.configure('[import]\ndate_order = "dmy"')
    layout = layout_file(home, in_the_layout + BASICS)
    home.load("cases", [ROW | {"Born": "03/04/2021"}], "--layout", layout, *options)
    assert [row["birth_date"] for row in exported(home)] == [stored]


def test_a_layouts_coding_system_fills_only_a_blank_cell(home):
    rows = [ROW | {"Nr": "1", "codes_system": "icd10-bpa"}, ROW | {"Nr": "2", "codes_system": ""}]
    home.load("cases", rows, "--layout", layout_file(home, 'code_system = "icd10"\n' + BASICS))
    assert [row["codes_system"] for row in exported(home)] == ["icd10-bpa", "icd10"]
