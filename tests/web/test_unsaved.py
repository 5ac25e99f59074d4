"""Two editors never overwrite each other unseen, and nothing that was typed is lost."""

import gc
import time

import pytest

import monitor
from monitor.web.unsaved import UnsavedForm
from monitor.web.views import investigations
from tests.web.serving import PASSWORD, Client, Form, add_accounts, words_of

PAGE = "/investigations/1"
NOTE = 'Asked Dr "X" & the <b>laboratory</b>.\nSeven are confirmed: 100%, ça va.'


@pytest.fixture
def office(home):
    """An anonymous client, at a server with two editors and one open investigation."""
    home.filled().annual()
    add_accounts(home)
    monitor.users_add("colleague", role="editor", password=PASSWORD, workspace=home.folder)
    with Client.of(home) as anonymous:
        yield anonymous


@pytest.fixture
def idle(monkeypatch):
    """Gives a function that lets the idle time pass."""
    real = time.monotonic
    return lambda: monkeypatch.setattr(time, "monotonic", lambda: real() + 31 * 60)


def everything(page):
    """Something for each kind of field."""
    typed = {"note": NOTE, "for_document": "on", "conclusion": "data-error", "owner": "me", "name": "Spring"}
    return typed | {Form(page).mark_of("c003"): "duplicate"}


def has_all(page, typed):
    return typed.items() <= Form(page).fields.items()


def stored(home):
    return home("investigations", "show", 1)


def test_the_second_editor_sees_the_colleagues_conclusion_and_keeps_what_they_typed(office, home):
    editor, colleague = office.another("editor"), office.another("colleague")
    page = editor.get(PAGE)
    colleague.send(colleague.get(PAGE), conclusion="concern", note="All twelve are real.")
    before, refused = stored(home), editor.send(page, **everything(page))
    assert (refused.status_code, stored(home), has_all(refused, everything(page))) == (400, before, True)
    assert "Its conclusion is now: Cause for concern. All twelve are real. (colleague," in words_of(refused)
    saved = words_of(editor.follow(editor.send(refused)))
    assert (stored(home)["conclusion"], "All twelve are real." in saved) == ("data-error", True)


def test_a_field_that_was_left_alone_does_not_undo_a_colleagues_change(office, home):
    editor, colleague = office.another("editor"), office.another("colleague")
    page = editor.get(PAGE)
    first, second = Form(page).mark_of("c001"), Form(page).mark_of("c002")
    colleague.send(colleague.get(PAGE), owner="colleague", name="Spring", **{first: "verified"})
    assert editor.send(page, note="Only a note.", **{second: "duplicate"}).status_code == 302
    editor.send(editor.send(page, conclusion="confirmed"))
    kept = {"owner": "colleague", "name": "Spring", first: "verified", second: "duplicate"}
    assert (has_all(editor.get(PAGE), kept), stored(home)["conclusion"]) == (True, "confirmed")


def test_two_marks_on_one_case_are_shown_and_nothing_is_half_saved(office, home):
    editor, colleague = office.another("editor"), office.another("colleague")
    page = editor.get(PAGE)
    mark = Form(page).mark_of("c003")
    colleague.send(colleague.get(PAGE), **{mark: "verified"})
    before, refused = stored(home), editor.send(page, **everything(page))
    assert (stored(home), has_all(refused, everything(page))) == (before, True)
    assert "colleague has marked case c003: verified." in words_of(refused)
    assert "Duplicate (editor," in words_of(editor.follow(editor.send(refused)))


def test_the_released_address_records_a_first_conclusion_and_replaces_none(office, home):
    editor, address = office.another("editor"), "/clusters/1/conclusion"
    assert editor.post(address, run=1, conclusion="concern").status_code == 302
    refused = editor.post(address, run=1, conclusion="data-error", note=NOTE)
    assert (stored(home)["conclusion"], Form(refused).fields["note"]) == ("concern", NOTE)


@pytest.mark.parametrize(
    "slip", [{"conclusion": "none-such"}, {"owner": "a\0b"}, {"action": "rerun"}, {"action": "merge"}]
)
def test_a_refused_form_comes_back_filled_in(office, home, slip):
    editor, before = office.another("editor"), stored(home)
    refused = editor.send(editor.get(PAGE), note=NOTE, **slip)
    assert (refused.status_code, Form(refused).fields["note"], stored(home)) == (400, NOTE, before)
    assert office.server.jobs.running() == []


def test_a_note_outlasts_the_idle_time_and_a_wrong_password(office, home, idle):
    editor, before = office.another("editor"), stored(home)
    page = editor.get(PAGE)
    idle()
    asked = editor.send(page, **everything(page))
    assert (asked.status_code, "Sign in on this page as editor" in words_of(asked)) == (403, True)
    assert ("c003" in asked.text, "laboratory" in words_of(asked)) == (False, False)
    back = editor.send(editor.send(asked, password="a wrong guess"), password=PASSWORD)
    assert (has_all(back, everything(page)), stored(home)) == (True, before)
    assert NOTE.split("\n")[1] in words_of(editor.follow(editor.send(back)))
    assert stored(home)["conclusion"] == "data-error"


def test_a_conclusion_made_during_the_time_out_is_shown(office, idle):
    editor, colleague = office.another("editor"), office.another("colleague")
    page = editor.get(PAGE)
    colleague.send(colleague.get(PAGE), conclusion="concern")
    idle()
    back = editor.send(editor.send(page, conclusion="data-error"), password=PASSWORD)
    assert "Its conclusion is now: Cause for concern." in words_of(back)


def test_another_account_is_not_given_the_form(office, home, idle):
    browser, before = office.another("editor"), stored(home)
    page = browser.get(PAGE)
    idle()
    opened = browser.follow(browser.send(browser.send(page, note=NOTE), name="colleague", password=PASSWORD))
    assert (opened.request.path, "laboratory" in opened.text + browser.get(PAGE).text) == ("/", False)
    assert "Sign in on this page as editor" in words_of(browser.send(page, note=NOTE))
    assert stored(home) == before


def test_a_stale_token_records_nothing_and_brings_the_form_back(office, home):
    editor, before = office.another("editor"), stored(home)
    page = editor.get(PAGE)
    editor.sign_in("editor")  # As in another tab.
    back = editor.send(page, **everything(page))
    assert (back.status_code, has_all(back, everything(page)), stored(home)) == (400, True, before)
    assert "has changed since you opened it" not in words_of(back)


def test_a_form_from_another_site_is_not_filled_in(office):
    editor = office.another("editor")
    sent = {"typist": "editor", "note": NOTE}
    answers = [
        editor.http.post(PAGE, data=sent, headers={"Sec-Fetch-Site": site})
        for site in ("same-origin", "same-site", "cross-site")
    ]
    assert ["laboratory" in answer.text for answer in answers] == [True, False, False]


def test_the_server_keeps_nothing_of_an_anonymous_form(office):
    assert "laboratory" in office.http.post(PAGE, data={"typist": "editor", "note": NOTE}).text
    gc.collect()
    assert not any(type(each) is UnsavedForm for each in gc.get_objects())
    too_large = office.http.post(PAGE, data={"typist": "editor", "note": "x" * 600_000})
    assert (too_large.status_code, len(too_large.text) < 5000) == (403, True)


def test_a_note_outlasts_a_fault_of_the_machine(office, monkeypatch):
    def fill_the_disk(*arguments, **options):
        raise OSError(28, "No space left on device")

    editor = office.another("editor")
    monkeypatch.setattr(investigations, "record_changes", fill_the_disk)
    refused = editor.send(editor.get(PAGE), note=NOTE)
    assert (refused.status_code, Form(refused).fields["note"]) == (503, NOTE)
    assert has_all(editor.send(refused), {"note": NOTE, "typist": "editor"})


def test_a_note_outlasts_a_restart_of_a_server_without_accounts(client, home):
    home.filled().annual()
    page, before = client.get(PAGE), stored(home)
    with Client.of(home) as restarted:
        browser = restarted.another()
        refused = browser.send(page, note=NOTE)
        assert (refused.status_code, "Open the address" in words_of(refused)) == (403, True)
        browser.get(f"/?key={browser.server.auth.secret}")
        assert (Form(browser.send(refused)).fields["note"], stored(home)) == (NOTE, before)
