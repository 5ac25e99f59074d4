import pytest

from monitor.errors import InputError
from monitor.formats.code_lists import run_classifier, shipped_classifier
from monitor.registry.codes import Code
from monitor.registry.coding_systems import BPA, CM, PLAIN
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import Case
from monitor.settings import Analysis

CLASSIFIER = shipped_classifier()


def class_of(codes, system=BPA, weeks=40, classifier=CLASSIFIER):
    case = Case("1", PartialDate(2020, 1, 1), tuple(map(Code, codes.split())), 1, weeks, code_system=system)
    return classifier.classify(case).case_class


EXAMPLES = {
    "chromosomal": ["Q909", "Q909 Q212 Q871 Q860"],
    "genetic-syndrome": ["Q936", "Q871 Q860", "D821 Q213", "Q809", "Q7800", "Q8707"],
    "teratogenic": ["Q860 Q210 Q02", "P351", "P354 Q02"],
    "isolated-neural-tube": ["Q059", "Q000 Q059", "Q052 Q660 Q039", "Q000 Q891", "Q012 Q070"],
    "isolated-heart": ["Q210 Q251", "Q210 Q381 Q53", "Q210 P073", "Q210 Q950", "Q210 7454"],
    "isolated-kidney": ["Q620 Q794", "Q601 Q336 Q660"],
    "isolated-other": [
        *("Q793", "D215", "Q7801", "Q8726", "Q120 Q150", "Q690 Q702", "Q793 Q411", "Q790 Q336"),
        *("Q039 Q043", "Q7980 Q712 Q369", "Q8708 Q359", "Q042 Q361", "Q423 Q522"),
    ],
    "potential-multiple": [
        *("Q761", "Q8706", "Q210 Q620", "Q059 Q660 Q210", "Q660 Q039", "Q600 Q336", "Q8726 Q391"),
        *("Q690 Q712", "Q042 Q369", "D215 Q210"),
    ],
    "no-major-anomaly": ["Q381", "Q825", "P073", "7454", ""],
}


@pytest.mark.parametrize(("codes", "wanted"), [(c, key) for key, cases in EXAMPLES.items() for c in cases])
def test_the_first_step_that_fits_decides(codes, wanted):
    assert class_of(codes) == wanted


@pytest.mark.parametrize(("weeks", "wanted"), [(36, "isolated-other"), (37, "potential-multiple")])
def test_an_anomaly_of_prematurity_is_no_second_anomaly(weeks, wanted):
    assert class_of("Q793 Q250", weeks=weeks) == wanted


@pytest.mark.parametrize(
    ("system", "codes", "wanted"),
    [
        (BPA, "Q780", "isolated-other"),
        (PLAIN, "Q780", "genetic-syndrome"),
        (PLAIN, "D181", "isolated-other"),
        (PLAIN, "Q8708", "genetic-syndrome"),
        (BPA, "Q793 Q2111", "isolated-other"),
        (CM, "Q793 Q21.11", "potential-multiple"),
        (CM, "Q793 Q21.12", "isolated-other"),
        (CM, "Q66.01 Q66.02", "isolated-other"),
        (CM, "Q07.01 Q66.01", "isolated-neural-tube"),
        (CM, "Q89.81", "genetic-syndrome"),
    ],
)
def test_a_code_is_read_in_its_own_system(system, codes, wanted):
    assert class_of(codes, system) == wanted


def with_flowchart(row):
    return run_classifier({"multiple_anomalies": f"test,codes,with_codes,class\n{row}".encode()}, Analysis())


def test_the_flowchart_can_be_replaced():
    assert class_of("Q210 Q620", classifier=with_flowchart("only,Q21,Q62,isolated-heart")) == "isolated-heart"


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("some,Q21,,isolated-heart", "test"),
        ("any,,,isolated-heart", "codes"),
        ("any,heart,,isolated-heart", "codes"),
        ("any,Q21,,A", "class"),
        ("keep,Q21,,isolated-heart", "class"),
        ("any,Q21,Q62,isolated-heart", "with_codes"),
    ],
)
def test_a_step_that_cannot_be_followed_is_refused(row, column):
    with pytest.raises(InputError, match=f"row 2, column {column}"):
        with_flowchart(row)
