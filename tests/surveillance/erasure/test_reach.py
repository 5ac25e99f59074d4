"""Erasure reaches enquiries and a damaged access log, and each of its steps fails alone."""

import shutil
from datetime import date
from pathlib import Path

import pytest

from monitor.store.access_log import AccessLog
from tests.maps import AREAS, cases_by_area, mapped
from tests.registries import case
from tests.store.test_safekeeping import BLOCK
from tests.surveillance.erasure.test_erasing import ERASE, ID, names, tick, traces, with_secret
from tests.windows import held_open

OWN_CODE = "Q7938"
NEAR = ("--place", "1000,1000")


def with_enquiry(home, *where):
    own = case(ID, date(2022, 3, 1), OWN_CODE, residmo=AREAS[0])
    mapped(home, [*cases_by_area([3] * 8), own, case("lone", date(2022, 5, 1), "Q7931", residmo=AREAS[1])])
    home.configure("[spatial]\nreplicates = 99\n")
    return ask(home, *where)


def ask(home, *where):
    return Path(home("enquiry", "--registry", "A", "--subgroup", "gastroschisis", *where)["report"])


@pytest.mark.parametrize("where", [NEAR, ("--area", AREAS[0], "--area", AREAS[1])], ids=["near", "in"])
def test_an_enquiry_loses_the_cases_id_and_its_own_code_and_keeps_the_rest(any_home, where):
    page = with_enquiry(any_home, *where)
    made = page.stat().st_mtime
    assert OWN_CODE in page.read_text("utf-8")
    assert any_home(*ERASE[:-1])["enquiries"] == [str(page)]

    done = any_home(*ERASE)
    text = page.read_text("utf-8")
    assert (done["enquiries"], done["not_erased"], done["pending"]) == ([str(page)], [], [])
    assert traces(any_home, ID, OWN_CODE) == set()
    assert ("Q7931" in text, "26 cases on the map" in text) == (True, True)
    assert "1 case of this registry has been erased" in text
    assert page.stat().st_mtime == pytest.approx(made)


def test_an_enquiry_about_years_before_its_birth_is_left_as_it_was(home):
    with_enquiry(home, *NEAR)
    home.configure("[annual]\nyears = 2\n[spatial]\nreplicates = 99\n")
    page = ask(home, *NEAR, "--year", 2021)
    before = page.read_bytes()
    assert str(page) not in home(*ERASE)["enquiries"]
    assert page.read_bytes() == before


def test_pages_that_monitor_cannot_draw_again_are_listed(home, tmp_path):
    page = with_enquiry(home, *NEAR)
    own = ask(home, *NEAR, "--html", tmp_path / "for the mayor.html")
    of_release_0_2 = shutil.copy(page, page.with_name("enquiry-older-12345678.html"))
    of_another_registry = page.with_name("enquiry-b-87654321.html")
    of_another_registry.write_bytes(page.read_bytes().replace(b'"A">A, births of', b'"B">B, births of'))

    for _ in ("the erasure", "asking again"):
        assert home(*ERASE)["not_erased"] == sorted(map(str, [own, of_release_0_2]))


def test_an_open_enquiry_is_drawn_again_by_a_later_tick(home):
    page = with_enquiry(home, *NEAR)
    with held_open(page):
        outcome = home.run(*ERASE)
    assert (outcome.code, "The page of an enquiry was not drawn again" in outcome.out) == (1, True)
    assert tick(home).code == 0
    assert traces(home, OWN_CODE) == set()


def with_access_log(home):
    log = AccessLog(home.folder)
    log.prepare()
    for number in range(12):
        log.record("ann", f"opened page {number} " + "." * 1000, [("A", ID), ("A", "c001")])
    return log


@pytest.mark.parametrize("block", [0, 2, 4, -1])
def test_a_damaged_access_log_is_rebuilt_and_the_erasure_finishes(home, block):
    with_secret(home)
    log = with_access_log(home)
    data = bytearray(log.file.read_bytes())
    start = block * BLOCK % len(data)
    data[start : start + BLOCK] = bytes(BLOCK)
    log.file.write_bytes(data)

    outcome = home.run(*ERASE)
    (damaged,) = home.folder.glob("access-damaged-*.db")
    assert (outcome.code, "db restore" in outcome.out + outcome.err) == (0, False)
    assert traces(home) <= names(home(*ERASE)["not_erased"]) == {damaged.name}
    assert damaged.read_bytes() == data
    notice, *entries = log.latest(100)
    assert damaged.name in notice.action
    assert len(entries) >= (0 if block == 0 else 8)  # A block holds four.


def test_the_browser_says_which_file_was_damaged_and_can_then_go_on(home):
    log = with_access_log(home)
    log.file.write_bytes(b"rubbish " * 1000)
    with pytest.raises(Exception, match=r"access\.db, was damaged.*database is not affected"):
        log.record("ann", "opened a case")
    log.record("ann", "opened a case")
    assert len(log.latest(100)) == 2


def test_a_step_that_fails_keeps_the_case_in_no_report(home, monkeypatch):
    with_secret(home)
    with_access_log(home)

    def fail(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(AccessLog, "forget", fail)
        outcome = home.run(*ERASE)
    assert (outcome.code, "The access log may still name the case" in outcome.out) == (1, True)
    assert traces(home) == {"access.db"}
    assert tick(home).code == 0
    assert traces(home) == set()
