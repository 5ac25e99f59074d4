"""No released JSON field, data file or column goes, or changes its type."""

from pathlib import Path

import pytest

from tests.release.scenarios import SCENARIOS, play
from tests.release.shapes import losses, shape_of
from tests.release.workspace import recorded
from tests.support import documented_fields

FIELDS = recorded("fields.json.gz")
# What stands under these are settings, codes, columns or registries, and no fields.
KEYED_BY_DATA = {
    *("settings", "code_lists", "record", "code_titles", "unmatched_codes", "doubtful_codes"),
    *("cases_by_class", "case_ids", "cases_by_registry", "too_short", "approximate"),
}


@pytest.mark.parametrize("name", FIELDS, ids=lambda name: name[:80])
def test_a_command_keeps_its_fields_and_files(name, inputs, upgraded, tmp_path):
    today, found = play(name, inputs, upgraded, tmp_path), []
    for output, shape in FIELDS[name].items():
        candidates = [today[other] for other in today if _stands_for(other, output)]
        least = min((losses(shape, each) for each in candidates), key=len, default=["it is not written"])
        found += [f"{output}: {loss}" for loss in least]
    assert found == []
    paths = (path.replace("[]", "").split("/") for path in today["JSON"])
    fields = {
        parts[-1] for parts in paths if KEYED_BY_DATA.isdisjoint(parts[:-1]) and parts[-1].isidentifier()
    }
    assert fields.difference(*documented_fields()) == set(), "These are not in docs/json.md"


def _stands_for(today, released):
    """The manual does not name the files of a report's maps, so any name will do."""
    if released.startswith("report/areas-"):
        return today.startswith("report/") and Path(today).suffix == Path(released).suffix
    return today == released


def test_every_released_command_that_prints_json_has_a_recorded_scenario():
    assert FIELDS.keys() == SCENARIOS.keys()
    played = [f"monitor {name.removeprefix('-C old ').removeprefix('-C new ')} " for name in FIELDS]
    printing = [words for words, flags in recorded("commands.json").items() if "--json" in flags]
    assert [words for words in printing if not any(line.startswith(f"{words} ") for line in played)] == []


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([{"n": 1.5, "new": 1, "notes": []}, {"n": None, "notes": []}], []),
        ([{"notes": []}], ["/rows[]/n is gone"]),
        ([{"n": 1, "notes": []}, {"notes": []}], ["/rows[]/n is gone from some entries"]),
        ([{"n": "1", "notes": []}], ["/rows[]/n was number, and is string"]),
        ([{"n": None, "notes": []}], ["/rows[]/n was number, and is null"]),
        ([], ["/rows[] is gone", "/rows[]/n is gone", "/rows[]/notes is gone"]),
    ],
)
def test_a_loss_is_told_from_an_addition(rows, expected):
    assert losses(shape_of({"rows": [{"n": 1, "notes": ["x"]}]}), shape_of({"rows": rows})) == expected
