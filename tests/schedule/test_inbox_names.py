"""Which import reads a file in the inbox, by the words in its name and by its columns."""

import pytest

from monitor.schedule.inbox_imports import kind_of_file
from monitor.surveillance.workspace import open_workspace
from tests.maps import area_births, points
from tests.registries import births, steady
from tests.schedule.test_inbox import aged, stored, with_inbox
from tests.support import write_table

TABLES = {
    "cases": steady(3),
    "cases with homes": steady(3, name="Baby", x=1000, y=1000),
    "counts": births(),
    "counts by area": area_births(),
    "points": points(),
    "conclusions": [{"cluster": 1, "conclusion": "chance"}],
    "something else": [{"one": 1, "two": 2}],
}


@pytest.mark.parametrize(
    ("name", "table", "kind"),
    [
        # The longest word decides, where the columns allow it.
        ("births", "counts", "births"),
        ("area-births", "counts by area", "area-births"),
        ("births-of-all-areas", "counts", "births"),
        ("areas", "points", "areas"),
        ("sources-in-all-areas", "points", "sources"),
        ("conclusions-on-cases", "conclusions", "conclusions"),
        ("cases-among-births", "cases", "cases"),
        # Otherwise, another of its words does.
        ("cases-from-all-sources", "cases", "cases"),
        ("cases-from-all-sources", "cases with homes", "cases"),
        ("cases-with-conclusions", "cases", "cases"),
        ("births-from-all-sources", "counts", "births"),
        ("areas-with-cases", "points", "areas"),
        # Cases are known by their columns, whatever the name.
        ("all-areas-2024", "cases", "cases"),
        ("all-sources", "cases with homes", "cases"),
        ("anomalous-births", "cases", "cases"),
        # Counts must never replace the births unless the name allows it. These imports refuse the file.
        ("cases-by-year", "counts", "cases"),
        ("cases-per-10000-births", "counts", "cases"),
        ("all-sources", "counts", "sources"),
        ("sources", "something else", "sources"),
    ],
)
def test_a_table_is_known_by_its_name_unless_its_columns_differ(home, name, table, kind):
    path = write_table(home.folder / f"{name}.csv", TABLES[table])
    assert kind_of_file(open_workspace(home.folder), path) == kind


@pytest.mark.parametrize("name", ["births", "births-from-all-sources"])
def test_a_row_for_each_birth_is_still_counted_as_births(home, name):
    (home.folder / "all.toml").write_text("one_row_per_birth = true")
    home.configure('[import]\nlayout = "all.toml"')
    path = write_table(home.folder / f"{name}.csv", steady(3))
    assert kind_of_file(open_workspace(home.folder), path) == "births"


@pytest.mark.parametrize(("name", "warned"), [("cases-from-all-sources", False), ("all-sources", True)])
def test_cases_from_all_sources_are_imported(home, name, warned):
    aged(write_table(with_inbox(home) / f"{name}.csv", steady()))
    (imported,) = home("import", "inbox")["imported"]
    assert stored(home) == 30
    assert any("its name says sources, but" in warning for warning in imported["warnings"]) is warned
