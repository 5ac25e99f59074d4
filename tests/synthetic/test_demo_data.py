"""The demo's cases are as untidy as real ones, and its drug and its pair of anomalies can be found."""

from collections import Counter
from datetime import date

import numpy as np
import pytest

from monitor.formats.code_lists import shipped_classifier
from monitor.registry.codes import Code
from monitor.registry.cohort import Cohort
from monitor.registry.exposures import atc_codes
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import DIAGNOSIS_COLUMN, TERMINATION, Case
from monitor.surveillance.signals.medication import exposure_counts, medication_signals, not_genetic
from monitor.surveillance.signals.pairs import pair_signals
from monitor.synthetic.cases import SyntheticRegistry
from monitor.synthetic.demo_data import write_files
from tests.registries import YEARS
from tests.support import read_rows

CLASSIFIER = shipped_classifier()


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("story")
    write_files(folder)
    return [
        row for path in folder.glob("cases*") for row in read_rows(path)[:-1] if "x" not in row["birth_date"]
    ]


def cohort_of(rows, centre):
    def case(row):
        codes = tuple(
            Code(cell) for column, cell in row.items() if cell and DIAGNOSIS_COLUMN.fullmatch(column)
        )
        numbers = [int(row[column]) for column in ("type", "gestlength", "sex", "nbrbaby")]
        born = PartialDate.from_iso(row["birth_date"].replace("/", "-"))
        return Case(row["numloc"], born, codes, *numbers, weight=int(row["weight"]))

    return Cohort([case(row) for row in rows if row["centre"] == centre], CLASSIFIER)


def test_the_drug_and_the_pair_are_found_with_room_to_spare(rows):
    cohort, drugs = cohort_of(rows, "EAST"), {row["numloc"]: atc_codes(row) for row in rows}
    counts = exposure_counts(cohort, drugs, not_genetic(cohort, YEARS))
    (drug,) = medication_signals("EAST", counts, CLASSIFIER, 0.001)
    assert drug.name == "Spina bifida with valproate (N03AG01)"
    (pair,) = pair_signals("NORTH", cohort_of(rows, "NORTH"), YEARS, CLASSIFIER, 0.001)
    assert pair.subgroups == ["ano-rectal-atresia-and-stenosis", "unilateral-renal-agenesis"]


def test_the_cases_have_multiples_twins_gaps_and_a_working_week(rows):
    cohort = cohort_of(rows, "NORTH")
    classes = Counter(found.case_class for found in cohort.classifications)
    assert 0.08 < classes["potential-multiple"] / classes.total() < 0.13
    assert len(cohort.repeats.twins) > 10
    assert 0.01 < np.mean([case.gestation == 99 for case in cohort.cases]) < 0.03
    assert 0.01 < np.mean([not row["residmo"] for row in rows if row["centre"] == "NORTH"]) < 0.03
    assert {case.birth.exact.weekday() for case in cohort.cases if case.outcome == TERMINATION} == set(
        range(5)
    )


def test_planted_cases_fall_at_random():
    registry = SyntheticRegistry("A", {}, np.random.default_rng(1))
    planted = [
        row for row in registry.plant("Q793", 200, date(2020, 1, 1), 20_000) if row["gestlength"] != 99
    ]
    born = np.array([row["birth_date"].replace("/", "-") for row in planted], dtype="M8[D]").astype(int)
    gaps = np.diff(np.sort(born - [7 * row["gestlength"] for row in planted]))
    assert gaps.std() == pytest.approx(gaps.mean(), rel=0.2)  # As in a Poisson process.
