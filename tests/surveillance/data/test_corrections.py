"""Staff correct, add, withdraw and restore cases."""

from datetime import date, timedelta

import pytest
from sqlalchemy import select

import monitor
from monitor.store import cases, versions
from monitor.store.models import Import
from monitor.surveillance.data.corrections import cases_restore, cases_set
from monitor.surveillance.workspace import open_to_read

FIRST = {"centre": "N", "numloc": "007", "birth_date": "2021-03-14", "malfo1": "Q793", "sex": 1, "note": "a"}
NEW = {"birth_date": "2021-05-02", "malfo1": "Q059"}


def current(home):
    with open_to_read(home.folder).database.reading() as session:
        return {case.numloc: case for case in cases.load_cases(session, versions.data_version(session), "N")}


def made(home):
    with open_to_read(home.folder).database.reading() as session:
        return session.execute(select(Import.kind, Import.made_by).order_by(Import.id)).all()


@pytest.fixture
def set_case(home):
    home.load("cases", [FIRST])
    return lambda numloc, values, **options: cases_set("N", numloc, values, workspace=home.folder, **options)


def test_each_decision_is_one_version_with_its_author(any_home):
    any_home.load("cases", [FIRST])
    place = {"workspace": any_home.folder, "by": "clerk"}
    done = cases_set("N", "007", {"Sex": "female", "malfo1": "Q79.2; Q05.9", "note": ""}, **place)
    assert (done["added"], done["version"]) == (False, 2)
    monitor.cases_withdraw("N", "007", reason="Entered twice", **place)
    assert (current(any_home), any_home("cases", "show", "N", "007")["reason"]) == ({}, "Entered twice")
    assert [cases_restore("N", "007", **place)["restored"] for _ in range(2)] == [True, False]
    case, shown = current(any_home)["007"], any_home("cases", "show", "N", "007")
    assert (case.sex, case.codes, shown["withdrawn"]) == (2, ("Q792", "Q059"), False)
    assert {"sex": "2", "malfo1": "Q792", "malfo2": "Q059", "note": ""}.items() <= shown[
        "corrections"
    ].items()
    assert made(any_home)[1:] == [("correction", "clerk"), ("withdrawal", "clerk"), ("restoration", "clerk")]


def test_the_same_value_in_another_spelling_is_no_correction(home, set_case):
    assert set_case("007", {"sex": "male", "malfo1": "q79.3"})["changed"] == []
    assert len(made(home)) == 1


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"sex": "7"}, "column sex: this value is not allowed. Write 1"),
        ({"birth_date": "03/04/2021"}, "column birth_date: .* Write it as year-month-day"),
        ({"birth_date": date.today() + timedelta(2)}, "this birth is in the future"),
        ({"malfo1": "a heart defect"}, "this is not a diagnosis code"),
        ({"gestlenght": "38"}, "There is no field gestlenght. Did you mean gestlength"),
        ({"numloc": "8"}, "registry and number cannot be set"),
        ({"note": "\0"}, "a character that is not text"),
        ({}, "No value was given"),
    ],
)
def test_a_bad_value_is_refused_as_in_a_file(home, set_case, values, said):
    with pytest.raises(monitor.InputError, match=said):
        set_case("007", values)
    assert len(made(home)) == 1


def test_a_case_is_added_from_its_date_of_birth_and_a_diagnosis(home, set_case):
    assert set_case("8", NEW | {"weight": 3100})["added"]
    assert (current(home)["8"].weight, str(current(home)["8"].birth)) == (3100, "2021-05-02")
    assert set_case("9", NEW, new=True)["added"]


@pytest.mark.parametrize(
    ("numloc", "values", "new", "said"),
    [
        ("8", {"birth_date": "2021-05-02"}, None, "at least its date of birth and a diagnosis"),
        ("8", {"malfo1": "Q059"}, True, "at least its date of birth and a diagnosis"),
        ("7", NEW, None, "nearly that number"),
        ("8", {"birth_date": "2021-03-14", "malfo1": "Q793"}, None, "that date of birth and diagnosis"),
        ("8", NEW, False, "There is no case with that number"),
        ("007", NEW, True, "A case already has this number"),
        ("", NEW, True, "column numloc: this is blank"),
    ],
)
def test_a_mistyped_number_makes_no_case(home, set_case, numloc, values, new, said):
    with pytest.raises(monitor.InputError, match=said):
        set_case(numloc, values, new=new)
    assert len(made(home)) == 1


def test_an_erased_or_withdrawn_case_cannot_be_typed_in_again(home, set_case):
    home("cases", "withdraw", "N", "007")
    with pytest.raises(monitor.InputError, match="Restore it before"):
        set_case("007", NEW)
    set_case("8", NEW)
    home("cases", "erase", "N", "007", "--yes")
    with pytest.raises(monitor.InputError, match="was erased"):
        set_case("7", NEW, new=True)


def test_a_form_that_was_opened_before_a_change_of_its_case_is_refused(set_case):
    set_case("8", NEW)
    assert set_case("007", {"sex": 2}, seen_version=1)["version"] == 3
    with pytest.raises(monitor.InputError, match="has changed since you opened it"):
        set_case("007", {"sex": 3}, seen_version=2)
    assert set_case("007", {"sex": 3}, seen_version=3)["changed"] == ["sex"]
