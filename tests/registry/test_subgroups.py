import pytest
from hypothesis import given, settings, strategies as st

from monitor.formats.code_lists import shipped_classifier
from monitor.registry.codes import Code, CodeSet
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import Case
from tests.support import DATA, read_rows

CLASSIFIER = shipped_classifier()
HEART = "congenital-heart-defects"
DUCTUS = "patent-ductus-arteriosus-at-term"


def classify(codes, weeks=40, outcome=1):
    return CLASSIFIER.classify(
        Case("1", PartialDate(2020, 1, 1), tuple(map(Code, codes.split())), outcome, weeks)
    )


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ("Q05.9", "Q059"),
        ("q059", "Q059"),
        ("Q05.9 ", "Q059"),
        ("Q02X", "Q02"),
        ("Q87.0B", "Q870B"),
        ("Q05.-", "Q05"),
        ("741.0", "7410"),
    ],
)
def test_a_code_has_one_spelling(given, code):
    assert Code(given) == code


@settings(max_examples=300)
@given(st.text("QqX0159B.- ٣", max_size=7) | st.text(max_size=7))
def test_any_text_is_a_code_or_is_refused(text):
    try:
        code = Code(text)
    except ValueError:
        return
    assert Code(code) == code
    assert code.isascii()
    assert code.isalnum()


@pytest.mark.parametrize(("code", "held"), [("Q411", True), ("Q4181", True), ("Q41", False), ("Q419", False)])
def test_a_range_covers_longer_forms_but_not_shorter(code, held):
    assert (Code(code) in CodeSet.parse(["Q411-Q418"])) is held


@pytest.mark.parametrize(
    ("codes", "weeks", "outcome", "inside", "outside"),
    [
        ("Q052", 40, 1, "spina-bifida neural-tube-defects nervous-system all-anomalies", "eye"),
        ("Q000 Q052 Q019", 20, 4, "anencephaly-and-similar", "spina-bifida encephalocele"),
        ("Q019 Q052 Q039", 40, 1, "encephalocele", "spina-bifida hydrocephaly"),
        ("Q531 Q381", 40, 1, "", "all-anomalies genital digestive-system"),
        ("Q2111", 40, 1, "", f"atrial-septal-defect {HEART}"),
        ("Q250", 37, 1, f"{DUCTUS} {HEART}", ""),
        ("Q250", 36, 1, "", f"{DUCTUS} {HEART} all-anomalies"),
        ("Q250", None, 1, HEART, DUCTUS),
        ("Q250", 40, 2, HEART, DUCTUS),
        ("Q250 Q210", 40, 1, HEART, DUCTUS),
        ("Q250 Q2111", 40, 1, DUCTUS, ""),
        ("Q359 Q369", 40, 1, "cleft-lip-with-or-without-palate", "cleft-palate"),
        ("Q369 Q042", 40, 1, "arhinencephaly-holoprosencephaly", "oro-facial-clefts"),
        ("Q620 Q627", 40, 1, "urinary", "congenital-hydronephrosis"),
        ("Q660 Q059", 40, 1, "limb", "club-foot"),
        ("Q204 Q234", 40, 1, "hypoplastic-left-heart", "single-ventricle"),
        ("Q8726", 40, 1, "vater-vacterl", "genetic-conditions"),
        ("Q936", 40, 1, "genetic-syndromes-and-microdeletions genetic-conditions", "chromosomal"),
        ("P358", 40, 1, "all-anomalies maternal-infections-with-malformations", ""),
        ("P354", 40, 1, "all-anomalies maternal-infections-with-malformations", ""),
        ("Q870B", 40, 1, "genetic-conditions", ""),
    ],
)
def test_rules(codes, weeks, outcome, inside, outside):
    held = classify(codes, weeks, outcome).subgroups
    assert held >= set(inside.split())
    assert held.isdisjoint(outside.split())


def test_codes_in_no_subgroup_are_reported_and_minor_ones_are_not():
    assert classify("7410 P070 Q381 Q793").unmatched == ("7410", "P070")


def test_only_genetic_subgroups_and_the_total_keep_genetic_cases():
    assert classify("Q900 Q212").genetic
    keeps = [CLASSIFIER.keeps_genetic_cases(key) for key in ("down-syndrome", "all-anomalies", HEART)]
    assert keeps == [True, True, False]


def test_every_published_subgroup_ships_with_its_codes():
    rows = read_rows(DATA / "subgroup-codes.csv")
    assert list(CLASSIFIER.subgroups) == [row["key"] for row in rows]
    for row in rows:
        with_zika = row["include"].replace("P351", "P351 P354 P358")
        assert CLASSIFIER.subgroups[row["key"]].include == CodeSet.parse(with_zika.split())
