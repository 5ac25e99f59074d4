"""Which records are cases."""

from datetime import date

import pytest

from monitor.formats.code_lists import shipped_classifier
from monitor.registry.codes import Code
from monitor.registry.cohort import Cohort
from monitor.registry.dating import date_cases
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import LIVE_BIRTH, MISCARRIAGE, STILLBIRTH, TERMINATION, Case
from tests.registries import YEARS, case

RECORDS = [
    # type, gestlength, whether EUROCAT counts it
    (1, 19, True),
    (1, 20, True),
    (1, 99, True),
    (1, "", True),
    (2, 19, False),
    (2, "19+6", False),
    (2, 20, True),
    (2, 99, True),
    (2, "", True),
    (3, 19, False),
    (3, 20, True),
    (3, 99, False),
    (3, "", False),
    (4, 19, True),
    (4, 20, True),
    (4, 99, True),
    (4, "", True),
    (9, 19, True),
    (9, 20, True),
    (9, 99, True),
    ("", 19, True),
    ("", "", True),
]


@pytest.mark.parametrize("definition", ["eurocat", "all"])
def test_gestation_decides_a_fetal_death_and_every_other_outcome_counts(home, definition):
    home.configure(f'[cases]\ndefinition = "{definition}"')
    rows = {
        f"{number:02}": case(f"{number:02}", date(2022, 1, 1 + number), type=outcome, gestlength=weeks)
        for number, (outcome, weeks, _) in enumerate(RECORDS)
    }
    home.load("cases", list(rows.values()))
    (checked,) = home("check")["registries"]
    left_out = [(rows[numloc]["type"], rows[numloc]["gestlength"]) for numloc in checked["fetal_death_ids"]]
    assert left_out == [row[:2] for row in RECORDS if definition == "eurocat" and not row[2]]
    assert checked["years"][0]["cases"] == len(RECORDS) - len(left_out)


def cohort_of(records, definition="eurocat"):
    born, codes = PartialDate(2022, 12, 1), (Code("Q793"),)
    cases = [Case(str(number), born, codes, *record) for number, record in enumerate(records)]
    return Cohort(cases, shipped_classifier(), definition)


@pytest.mark.parametrize(("definition", "weeks"), [("eurocat", 30), ("all", 23)])
def test_a_missing_gestation_takes_the_mean_of_the_counted_cases_alone(definition, weeks):
    cohort = cohort_of([(STILLBIRTH, 16), (STILLBIRTH, 30), (STILLBIRTH, None)], definition)
    dated = date_cases(cohort, cohort.members("gastroschisis"), YEARS, missing_gestation=1)
    (day,) = dated.days[dated.estimated].tolist()
    assert (date(2022, 12, 1) - dated.period.date_of(day)).days == 7 * weeks


def test_a_late_miscarriage_is_a_case_but_is_not_looked_for_among_the_births():
    cohort = cohort_of([(LIVE_BIRTH, 22), (STILLBIRTH, 22), (MISCARRIAGE, 22), (TERMINATION, 22)])
    assert cohort.among_births.tolist() == [True, True, False, False]
