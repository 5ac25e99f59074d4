"""What the server holds between requests lapses when it should, and is not trusted once the data change."""

import gc
import re
import sys
import time
import weakref

import pytest

import monitor
from monitor.web.import_kinds import IMPORT_KINDS, ImportPlan
from monitor.web.throttle import Throttle
from monitor.web.uploads import Upload, Uploads
from tests.registries import births, outbreak, steady
from tests.web.serving import PASSWORD, add_accounts, words_of
from tests.web.test_auth import is_denied

MINUTE = 60


@pytest.fixture
def _accounts(home):
    add_accounts(home)
    monitor.users_add("colleague", role="editor", password=PASSWORD, workspace=home.folder)


@pytest.fixture
def office(_accounts, client):
    """An anonymous client, at a server with two editors."""
    return client


@pytest.fixture
def clocks(monkeypatch):
    """Gives a function that moves some of the machine's clocks by so many seconds."""
    moved = {"time": 0, "monotonic": 0, "clock_gettime": 0}

    def moving(name, real):
        return lambda *which: real(*which) + moved[name]

    for name in moved:
        if hasattr(time, name):
            monkeypatch.setattr(time, name, moving(name, getattr(time, name)))

    def move(**seconds):
        for name in seconds:
            moved[name] += seconds[name]

    return move


def upload(client, home, rows, kind="births"):
    """Gives the page of its review."""
    return client.upload(kind, {f"{kind}.csv": home.file(rows).read_bytes()})


def fields(page, *names):
    return {name: re.search(rf'name="{name}" value="(.*?)"', page.text)[1] for name in names}


def confirm(client, review):
    return client.follow(client.post(f"{review.request.path}/confirm", **fields(review, "check")))


def is_held(client, review):
    return client.get(review.request.path).status_code == 200


def watch(client, review):
    """Gives a function that says whether the upload is still in memory."""
    reference = weakref.ref(client.server.uploads._held[review.request.path.rpartition("/")[2]])

    def is_in_memory():
        gc.collect()
        return reference() is not None

    return is_in_memory


def test_signing_out_frees_an_upload(office, home):
    for _ in range(7):
        editor = office.another("editor")
        is_in_memory = watch(editor, upload(editor, home, births()))
        editor.post("/sign-out")
        assert not is_in_memory()


def test_timing_out_frees_an_upload_though_the_browser_never_comes_back(office, home, clocks):
    office.server.auth.settings = office.server.auth.settings.model_copy(update={"idle_minutes": 5})
    editor = office.another("editor")
    is_in_memory = watch(editor, upload(editor, home, births()))
    for minutes, expected in ((4, True), (2, False)):
        clocks(monotonic=minutes * MINUTE)
        office.server.free_expired_uploads()
        assert is_in_memory() == expected


def test_each_tab_has_its_own_upload(client, home):
    tabs = [upload(client, home, births(centre=centre)) for centre in "AB"]
    assert ["They are saved" in words_of(confirm(client, tab)) for tab in tabs] == [True, True]
    assert home.load("births", births() + births(centre="B"))["unchanged"] == 10


def test_one_person_in_any_number_of_browsers_leaves_room_for_others(office, home):
    colleague = office.another("colleague")
    theirs = upload(colleague, home, births())
    browsers = [office.another("editor") for _ in range(6)]
    reviews = [upload(browser, home, births()) for browser in browsers]
    assert ["To make room" in words_of(review) for review in reviews] == [False] * 4 + [True] * 2
    assert list(map(is_held, browsers, reviews)) == [False] * 2 + [True] * 4
    another = upload(colleague, home, births())
    assert (is_held(colleague, theirs), is_held(colleague, another)) == (True, True)


def test_a_refused_file_makes_room_before_one_that_waits_to_be_confirmed(client, home):
    good, faulty = births(), births(totals=["many"] * 5)
    reviews = [upload(client, home, rows) for rows in (good, faulty, good, good, good)]
    assert [is_held(client, review) for review in reviews] == [True, False, True, True, True]


def sleep(clocks, minutes):
    clocks(time=minutes * MINUTE, clock_gettime=minutes * MINUTE)


def suspend_the_virtual_machine(clocks, minutes):
    clocks(time=minutes * MINUTE)


def put_the_clock_back(clocks, minutes):
    clocks(time=-3600, monotonic=minutes * MINUTE, clock_gettime=minutes * MINUTE)


def sleep_and_put_the_clock_back(clocks, minutes):
    clocks(time=-3600, **{"monotonic" if sys.platform == "win32" else "clock_gettime": minutes * MINUTE})


any_way = pytest.mark.parametrize(
    "wait", [sleep, suspend_the_virtual_machine, put_the_clock_back, sleep_and_put_the_clock_back]
)


@any_way
def test_a_visit_ends_after_its_idle_minutes_however_they_pass(office, clocks, wait):
    auth = office.server.auth
    visitor = auth.log_in_by_password("reader", PASSWORD, "")
    wait(clocks, 29)
    assert auth.visitor(visitor.id) is visitor
    wait(clocks, 2)
    assert auth.visitor(visitor.id) is None


def test_a_laptop_that_has_slept_asks_for_the_password_again(office, clocks):
    reader = office.another("reader")
    sleep(clocks, 31)
    assert is_denied(reader.get("/cases"))


@any_way
def test_an_upload_lapses_after_its_idle_minutes_however_they_pass(clocks, wait):
    uploads, held = (
        Uploads(),
        Upload("visit", "editor", {"a.csv": b""}, ImportPlan(IMPORT_KINDS["cases"], None)),
    )
    uploads.add(held)
    for minutes, expected in ((29, held), (29, held), (31, None)):
        wait(clocks, minutes)
        assert uploads.find(held.id, "visit") is expected


@any_way
def test_the_wait_after_wrong_passwords_passes_likewise(clocks, wait):
    throttle = Throttle(free_tries=1)
    for _ in range(10):  # By now the wait is the longest, of 15 minutes.
        wait(clocks, 16)
        assert throttle.seconds_to_wait("editor") == 0
    wait(clocks, 14)
    assert throttle.seconds_to_wait("editor") > 0
    wait(clocks, 2)
    assert throttle.seconds_to_wait("editor") == 0


def test_a_review_that_the_data_have_overtaken_is_shown_again_and_not_imported(client, home):
    review = upload(client, home, steady(), "cases")
    assert "30 new , 0 changed" in words_of(review)
    corrected = [steady()[0] | {"malfo1": "Q792"}]
    home.load("cases", corrected)
    again = confirm(client, review)
    assert all(words in words_of(again) for words in ("Nothing was imported", "29 new , 1 changed"))
    assert home.load("cases", corrected)["unchanged"] == 1
    done = words_of(confirm(client, again))
    assert ("They are saved" in done, "Nothing was imported" in done) == (True, False)


def test_forms_and_pages_of_a_run_are_not_taken_for_the_run_that_has_its_number_after_a_restore(client, home):
    backup = home.folder.parent / "backup.db"
    home.filled(steady())("db", "backup", backup)
    home.load("cases", outbreak())
    home.annual()
    old, old_cluster = client.get("/investigations/1"), client.follow(client.get("/clusters/1"))
    home("db", "restore", backup)
    home.load("cases", outbreak(15))
    home.annual()
    new = client.get("/investigations/1")
    assert ("c014" in old.text, "c014" in new.text) == (False, True)

    refused = client.post("/runs/1/rerun", **fields(old_cluster, "run_stamp"))
    assert (refused.status_code, "is now another run" in words_of(refused)) == (400, True)
    for typed in ({"conclusion": "explained"}, {"note": "About the twelve"}, {"action": "rerun"}):
        refused = client.send(old, **typed)
        assert (refused.status_code, "or a restore" in words_of(refused)) == (400, True)
    assert home("clusters", "show", 1)["conclusion"] is None
    assert client.send(new, conclusion="explained").status_code == 302
    assert home("clusters", "show", 1)["conclusion"] == "explained"
