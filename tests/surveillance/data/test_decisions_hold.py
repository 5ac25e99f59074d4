"""What staff decided about a case holds against the sender's later exports."""

import pytest

import monitor
from monitor.store import decisions, schema
from monitor.surveillance.data.corrections import cases_conflicts, cases_restore, cases_set, cases_settle
from monitor.surveillance.workspace import locate
from tests.surveillance.data.second_imports import babies, baby, changes, counts, exported

RIGHT_DATE = {"birth_date": "2021-02-04"}


def conflicts(home):
    return {each["numloc"]: each["columns"] for each in cases_conflicts(workspace=home.folder)["conflicts"]}


def settle(home, keep):
    return cases_settle("N", "1", keep, workspace=home.folder)


@pytest.fixture
def corrected(home):
    home.load("cases", [baby(1)])
    cases_set("N", "1", RIGHT_DATE, workspace=home.folder)
    return home


@pytest.fixture
def withdrawn(home):
    home.load("cases", [baby(1)])
    home("cases", "withdraw", "N", "1", "--reason", "Entered twice")
    return home


def test_a_corrected_date_is_not_reverted_and_other_changes_still_arrive(corrected):
    again = corrected.load("cases", [baby(1)])
    assert (counts(again), again["warnings"], changes(again)["still_corrected"]) == ((0, 0, 1), [], 1)
    later = corrected.load("cases", [baby(1, weight="3000")])
    assert (counts(later), later["warnings"]) == ((0, 1, 0), [])
    assert exported(corrected)["1"] == baby(1, weight="3000", **RIGHT_DATE)


def test_a_conflict_is_listed_until_staff_keep_their_value(any_home):
    home, third = any_home, baby(1, birth_date="2021-03-04", weight="3000")
    home.load("cases", [baby(1)])
    cases_set("N", "1", RIGHT_DATE, workspace=home.folder)
    assert (changes(home.load("cases", [third], "--dry-run"))["conflicts"], conflicts(home)) == (1, {})
    for _month in range(2):
        assert "row 2: a correction by staff still holds" in home.load("cases", [third])["warnings"][0]
        assert (conflicts(home), exported(home)["1"]) == ({"1": ["birth_date"]}, third | RIGHT_DATE)
    assert home("cases", "show", "N", "1")["conflict"] == {"birth_date": "2021-03-04"}
    settle(home, "ours")
    assert (home.load("cases", [third])["warnings"], conflicts(home)) == ([], {})
    assert exported(home)["1"] == third | RIGHT_DATE


def test_taking_the_senders_value_ends_only_that_correction(corrected):
    cases_set("N", "1", {"sex": 3}, workspace=corrected.folder)
    corrected.load("cases", [baby(1, birth_date="2021-03-04")])
    settle(corrected, "senders")
    assert exported(corrected)["1"] == baby(1, birth_date="2021-03-04", sex="3")
    assert corrected.load("cases", [baby(1, birth_date="2021-03-05")])["warnings"] == []
    settle(corrected, "senders")
    assert exported(corrected)["1"] == baby(1, birth_date="2021-03-05")
    for keep in ("ours", "senders"):
        with pytest.raises(monitor.InputError, match="The case has no conflict"):
            settle(corrected, keep)


@pytest.mark.parametrize("row", [baby(1), baby(1, **RIGHT_DATE)], ids=["goes back", "agrees"])
def test_a_conflict_ends_when_the_sender_agrees_or_goes_back(corrected, row):
    corrected.load("cases", [baby(1, birth_date="2021-03-04")])
    assert (corrected.load("cases", [row])["warnings"], conflicts(corrected)) == ([], {})
    assert exported(corrected)["1"] == baby(1, **RIGHT_DATE)


def test_a_file_without_the_corrected_column_is_no_conflict(corrected):
    cases_set("N", "1", {"weight": 3000}, workspace=corrected.folder)
    done = corrected.load("cases", [{c: cell for c, cell in baby(1).items() if c != "weight"}])
    assert (counts(done), done["warnings"]) == ((0, 0, 1), [])
    assert changes(corrected.load("cases", [baby(1, weight="")]))["conflicts"] == 1


def test_a_corrected_case_is_known_without_its_leading_zeros(home):
    home.load("cases", [baby(1, numloc="001")])
    cases_set("N", "001", RIGHT_DATE, workspace=home.folder)
    assert counts(home.load("cases", [baby(1)])) == (0, 0, 1)


def test_a_case_that_was_typed_in_takes_the_senders_other_values(corrected):
    cases_set("N", "2", {"birth_date": baby(2)["birth_date"], "malfo1": "Q211"}, workspace=corrected.folder)
    corrected.load("cases", [baby(2)])
    assert (exported(corrected)["2"], conflicts(corrected)) == (baby(2, malfo1="Q211"), {"2": ["malfo1"]})


def test_a_case_that_staff_changed_throughout_is_still_the_senders_baby(corrected):
    other = {column: cell for column, cell in baby(2).items() if column not in ("centre", "numloc")}
    cases_set("N", "1", other, workspace=corrected.folder)
    assert counts(corrected.load("cases", [baby(1)])) == (0, 0, 1)


def test_corrections_do_not_pass_to_another_baby(corrected):
    corrected.load("cases", [baby(2, numloc="1")], "--replace")
    assert corrected.load("cases", [baby(2, numloc="1")])["warnings"] == []
    assert exported(corrected)["1"] == baby(2, numloc="1")


def test_a_withdrawn_case_stays_out_with_its_reason_until_it_is_restored(withdrawn):
    again = withdrawn.load("cases", [baby(1)])
    assert (counts(again), again["warnings"], changes(again)["still_withdrawn"]) == ((0, 0, 1), [], 1)
    assert (exported(withdrawn), withdrawn("cases", "show", "N", "1")["reason"]) == ({}, "Entered twice")
    cases_restore("N", "1", workspace=withdrawn.folder)
    assert counts(withdrawn.load("cases", [baby(1, sex="3")])) == (0, 1, 0)


@pytest.mark.parametrize("row", [baby(1, sex="3"), baby(2, numloc="1")], ids=["changed", "another baby"])
@pytest.mark.parametrize("keep", ["ours", "senders"])
def test_a_withdrawn_case_whose_row_changes_is_a_conflict(withdrawn, row, keep):
    assert "the case stays withdrawn" in withdrawn.load("cases", [row])["warnings"][0]
    assert (exported(withdrawn), list(conflicts(withdrawn))) == ({}, ["1"])
    settle(withdrawn, keep)
    assert (withdrawn.load("cases", [row])["warnings"], conflicts(withdrawn)) == ([], {})
    assert exported(withdrawn) == ({"1": row} if keep == "senders" else {})


def test_another_baby_takes_a_withdrawn_case_s_number_if_asked(withdrawn):
    assert counts(withdrawn.load("cases", [baby(1, sex="3")], "--replace")) == (0, 0, 1)
    assert counts(withdrawn.load("cases", [baby(2, numloc="1")], "--replace")) == (1, 0, 0)
    assert (withdrawn("cases", "show", "N", "1")["withdrawn"], conflicts(withdrawn)) == (False, {})


@pytest.mark.parametrize(("count", "expected"), [(9, 1), (10, 0)])
def test_a_column_that_changes_in_every_row_is_no_conflict(home, count, expected):
    home.load("cases", babies(count, exported_on="January"))
    home("cases", "withdraw", "N", "1")
    assert changes(home.load("cases", babies(count, exported_on="February")))["conflicts"] == expected


def test_the_withdrawals_of_earlier_releases_hold_with_their_reasons(any_home):
    database = locate(any_home.folder).database
    if database.file:
        database.file.unlink()
    schema.migrate(database, "0009")
    record = '{"birth_date":"2021-01-04","malfo1":"Q059"}'
    with database.transaction(write=True) as connection:
        run = connection.exec_driver_sql
        run("INSERT INTO registries VALUES ('N')")
        for number, kind in enumerate(["cases", "withdrawal", "cases"], start=1):
            run(
                f"INSERT INTO imports VALUES ({number}, '{kind}', 'Twice', '2024-01-01 00:00:00', 0, 0, NULL)"
            )
        for row in ("1, 1, 2, '1'", "2, 1, 2, '2'", "3, 3, NULL, '2'"):  # Case 2 was brought back.
            columns = "id, import_id, superseded_by, numloc, centre, birth_date, record"
            run(f"INSERT INTO cases ({columns}) VALUES ({row}, 'N', '2021-01-04', '{record}')")
    any_home("db", "upgrade")
    with database.reading() as session:
        assert {n: each.reason for n, each in decisions.of_registry(session, "N").items()} == {"1": "Twice"}
    rows = [{"centre": "N", "numloc": n, "birth_date": "2021-01-04", "malfo1": "Q059"} for n in (1, 2)]
    assert (any_home.load("cases", rows)["warnings"], list(exported(any_home))) == ([], ["2"])
