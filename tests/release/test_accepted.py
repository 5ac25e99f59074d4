"""An input that a release accepted is still accepted, with the same result."""

import shutil

import pytest

from tests.release.accepted import RefusedError, load_database, play, stored
from tests.release.accepted_maps import MAPS
from tests.release.accepted_tables import TABLES
from tests.release.changes import changes
from tests.release.releases import RELEASES
from tests.support import run_json

STORIES = TABLES | MAPS
RECORDS = {release: release.recorded("accepted.json.xz") for release in RELEASES}
ACCEPTED = [name for name, story in STORIES.items() if not story.refused]


@pytest.fixture(scope="module")
def empty_database(tmp_path_factory):
    folder = tmp_path_factory.mktemp("empty")
    run_json("init", folder)
    return folder / "monitor.db"


@pytest.fixture
def new(name, empty_database, tmp_path):
    shutil.copy(empty_database, STORIES[name].write(tmp_path))
    return tmp_path


def play_today(story, folder):
    documents = play(story.commands + story.later, folder)
    if story.restored:
        assert run_json("-C", folder, "cases", "restore", *story.restored)["restored"]
    return documents


def right_outcomes(name):
    story = STORIES[name]
    outcomes = [RECORDS[r][name] for r in RELEASES if RECORDS[r][name] and r.name != story.misread_by]
    return outcomes[-1:] if story.respelt else outcomes


def test_every_story_was_tried_with_every_release_and_accepted_by_one():
    assert [list(records.keys() ^ STORIES.keys()) for records in RECORDS.values()] == [[]] * len(RELEASES)
    assert [name for name in STORIES if not right_outcomes(name)] == []


@pytest.mark.parametrize("name", ACCEPTED)
def test_a_new_workspace_makes_the_same_of_the_files(name, new):
    story = STORIES[name]
    documents = play_today(story, new)
    for outcome in right_outcomes(name):
        if story.imports:
            assert stored(new) == outcome["stored"]
        else:
            results = {field: value for field, value in outcome["printed"].items() if field != "warnings"}
            assert list(changes(results, documents[-1])) == []


@pytest.mark.parametrize(
    ("release", "name"),
    [(r, name) for r in RELEASES for name in ACCEPTED if STORIES[name].imports and RECORDS[r][name]],
    ids=str,
)
def test_the_release_s_workspace_takes_its_files_again_and_then_the_next(release, name, tmp_path):
    story, outcome = STORIES[name], RECORDS[release][name]
    load_database(outcome["database"], story.write(tmp_path))
    play_today(story, tmp_path)
    if release.name == story.misread_by:
        # The cases are corrected, and none is there twice.
        assert stored(tmp_path).get("cases") == right_outcomes(name)[-1]["stored"].get("cases")
    else:
        assert stored(tmp_path) == outcome["stored"]


@pytest.mark.parametrize("name", [name for name in STORIES if name not in ACCEPTED])
def test_what_was_misread_without_a_word_is_refused(name, new):
    with pytest.raises(RefusedError, match=STORIES[name].refused):
        play(STORIES[name].commands, new)
