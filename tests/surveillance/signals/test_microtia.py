"""Microtia is a minor anomaly, but beside a major one it counts for the ear in pairs of organ systems."""

import pytest

from monitor.formats.code_lists import SHIPPED
from tests.investigated import details_of
from tests.months import HEART, born, every_month

MICROTIA, EAR_TAG = "Q172", "Q170"
EAR_WITH_HEART = ["ear-face-and-neck", "congenital-heart-defects"]
OWN_LIST = '[codes]\nminor_anomalies = "minor.csv"\n'


def with_ten_babies(home, *codes, **columns):
    second = {"malfo2": codes[1]} if codes[1:] else {}
    return home.filled(every_month() + born("r", [*range(3, 8)] * 2, codes[0], **second, **columns))


def ear_signals(document):
    return [signal for signal in document["signals"] if "ear-face-and-neck" in signal["subgroups"]]


def annual(home):
    return home.annual("--year", 2024, subgroup="ear-face-and-neck")


def test_microtia_with_a_heart_defect_is_a_pair_of_organ_systems_but_no_case_of_the_ear(home):
    found = annual(with_ten_babies(home, HEART, MICROTIA))
    (signal,) = ear_signals(found)
    assert (signal["kind"], signal["subgroups"], signal["observed"]) == ("time", EAR_WITH_HEART, 10)
    assert found["registries"][0]["subgroups"][0]["born"] == 0


@pytest.mark.parametrize(
    ("codes", "columns"),
    [([MICROTIA], {}), ([HEART, EAR_TAG], {}), ([HEART, MICROTIA], {"syndrome": "Q900"})],
)
def test_microtia_alone_or_in_a_genetic_condition_and_other_minor_codes_make_no_pair(home, codes, columns):
    assert ear_signals(annual(with_ten_babies(home, *codes, **columns))) == []


def test_a_list_without_the_column_loads_and_a_run_made_with_it_repeats_as_it_was(home):
    rows = SHIPPED["minor_anomalies"].read_text(encoding="utf-8").splitlines()
    (home.folder / "minor.csv").write_text("\n".join(row.rsplit(",", 1)[0] for row in rows), encoding="utf-8")
    with_ten_babies(home, HEART, MICROTIA).configure(OWN_LIST)
    first = annual(home)
    home.configure("")
    assert ear_signals(first) == ear_signals(home("rerun", first["run"])) == []
    assert len(ear_signals(annual(home))) == 1


def test_a_list_that_names_no_organ_system_is_refused(home):
    (home.folder / "minor.csv").write_text("code,pairs_as\nQ172,ears\n", encoding="utf-8")
    home.filled().configure(OWN_LIST)
    refusal = home.refusal("run", "annual")
    assert all(
        words in refusal for words in ("minor.csv", "pairs_as", "no organ system", "ear-face-and-neck")
    )


def test_the_investigation_of_such_a_pair_counts_its_babies(home):
    annual(with_ten_babies(home, HEART, MICROTIA))
    details = details_of(home)
    assert [excess.cases for excess in details.excesses] == [10]
    assert [row.change for row in details.cases] == [None] * 10
