"""Drawing a report again loses nothing, whatever is open and wherever it stops."""

from pathlib import Path

import pytest

from monitor.errors import InputError
from monitor.files import remove_drafts, whole_file, whole_folder, write_text
from tests.processes import finished, kill_at
from tests.support import files_under
from tests.windows import held_open


@pytest.fixture
def report(home):
    """With a filled-in sheet, and two files that a redrawing would change."""
    folder = Path(home.filled().annual()["report"]).parent
    for name in ("conclusions.csv", "line-list.csv", "pages/about.html"):
        (folder / name).write_text("as it was", encoding="utf-8")
    return folder


def contents(folder):
    return {file.name: file.read_bytes() for file in files_under(folder)}


def test_an_open_file_is_named_and_nothing_changes_until_it_is_closed(home, report):
    before = contents(report)
    with held_open(report / "line-list.csv"):
        assert f"{report / 'line-list.csv'}: open in another program" in finished(home, "report", 1).err
        kill_at("open about.html", home, "report", 1)
    assert contents(report) == before
    with held_open(report / "conclusions.csv", report / "index.html"):
        home("report", 1)
    after = contents(report)
    assert {name for name in before if before[name] != after[name]} == {"line-list.csv", "about.html"}
    assert list(report.parent.glob("*/")) == [report]


def test_a_failure_between_two_files_loses_none(home, report, monkeypatch):
    before, replace = contents(report), Path.replace

    def fail_on_the_second(file, target):
        if file.name == "about.html":
            raise PermissionError
        return replace(file, target)

    monkeypatch.setattr(Path, "replace", fail_on_the_second)
    assert "about.html" in home.refusal("report", 1)
    after = contents(report)
    assert [name for name in before if before[name] != after[name]] == ["line-list.csv"]


def test_a_report_that_could_not_be_set_aside_is_not_mixed_with_the_new_one(home):
    home.filled()("db", "backup", home.folder / "early.db")
    sheet = Path(home.annual()["report"]).with_name("conclusions.csv")
    sheet.write_text("of the lost run", encoding="utf-8")
    home("db", "restore", home.folder / "early.db")
    with held_open(sheet):
        assert str(sheet) in home.refusal("run", "annual", "--subgroup", "gastroschisis")
    home("report", 1)
    (kept,) = home.folder.glob("output/superseded-*/conclusions.csv")
    assert kept.read_bytes() == b"of the lost run" != sheet.read_bytes()


def test_a_draft_has_no_longer_a_path_than_its_folder_and_stale_files_go(tmp_path):
    folder = tmp_path / "annual-2024-run-1"
    write_text(folder / "stale.html", "old")
    with whole_folder(folder) as draft:
        assert len(str(draft)) <= len(str(folder))
        (draft / "index.html").write_bytes(b"new")
    assert contents(folder) == {"index.html": b"new"}


def test_a_file_that_is_open_or_whose_draft_was_removed_stays_as_it_was(tmp_path):
    file = tmp_path / "export.csv"
    write_text(file, "good")
    with held_open(file), pytest.raises(InputError, match="Close it"):
        write_text(file, "new")
    with pytest.raises(InputError, match="Write it again"), whole_file(file) as draft:
        remove_drafts([draft])
    assert contents(tmp_path) == {"export.csv": b"good"}


def test_pages_that_an_older_release_left_at_the_top_go_and_staffs_own_files_stay(home, report):
    for name in ("about.html", "our notes.html"):
        (report / name).write_text("old", encoding="utf-8")
    home("report", 1)
    assert sorted(path.name for path in report.glob("*.html")) == ["index.html", "our notes.html"]
