"""No released JSON field, data file or column goes, or changes its type."""

from pathlib import Path

import pytest

from tests.release.releases import RELEASES
from tests.release.scenarios import SCENARIOS, names_in, play, uses_the_workspace
from tests.release.shapes import losses, shape_of
from tests.support import documented_fields

FIELDS = {release: release.recorded("fields.json.gz") for release in RELEASES}
# What stands under these are settings, codes, columns or registries, and no fields.
KEYED_BY_DATA = {
    *("settings", "code_lists", "record", "code_titles", "unmatched_codes", "doubtful_codes"),
    *("cases_by_class", "case_ids", "cases_by_registry", "too_short", "approximate"),
}


def _plays():
    """A scenario is played on each release's workspace. One that uses none is played once for them all."""
    for name in SCENARIOS:
        releases = [release for release in RELEASES if name in FIELDS[release]]
        for group in [[release] for release in releases] if uses_the_workspace(name) else [releases]:
            yield pytest.param(name, group, id=f"{'+'.join(map(str, group))} {name[:80]}")


@pytest.mark.parametrize(("name", "releases"), list(_plays()))
def test_a_command_keeps_its_fields_and_files(name, releases, inputs, upgraded, tmp_path):
    today, found = play(name, inputs, upgraded(releases[0]), tmp_path), []
    for output, shape in (entry for release in releases for entry in FIELDS[release][name].items()):
        candidates = [today[other] for other in today if _stands_for(other, output)]
        least = min((losses(shape, each) for each in candidates), key=len, default=["it is not written"])
        found += [f"{output}: {loss}" for loss in least]
    assert found == []
    # The columns of a drafted layout are keyed by data too, but those of an import's account are not.
    paths = (path.replace("[]", "").split("/") for path in today["JSON"] if not path.startswith("/columns/"))
    fields = {
        parts[-1] for parts in paths if KEYED_BY_DATA.isdisjoint(parts[:-1]) and parts[-1].isidentifier()
    }
    assert fields.difference(*documented_fields()) == set(), "These are not in docs/json.md"


def _stands_for(today, released):
    """The manual does not name the files of a report's maps, so any name will do."""
    if released.startswith("report/areas-"):
        return today.startswith("report/") and Path(today).suffix == Path(released).suffix
    return today == released


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_every_released_command_that_prints_json_has_a_recorded_scenario(release):
    recorded = {name for earlier in RELEASES[: RELEASES.index(release) + 1] for name in FIELDS[earlier]}
    assert recorded == set(names_in(release))
    played = [f"monitor {name.removeprefix('-C old ').removeprefix('-C new ')} " for name in recorded]
    # A server does not end by itself. The visits read the address that it prints.
    played.append("monitor serve ")
    printing = [words for words, flags in release.recorded("commands.json").items() if "--json" in flags]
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
