from collections import Counter

import pytest

from monitor.formats.code_lists import SHIPPED, run_classifier, shipped_classifier
from monitor.messages import reading_as, worded
from monitor.registry import coding_system_checks
from monitor.registry.codes import Code
from monitor.registry.coding_systems import BPA, CM, PLAIN
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import Case
from monitor.registry.titles import title_of
from monitor.settings import Analysis
from monitor.synthetic.cases import prevalence_by_code

CLASSIFIER = shipped_classifier()
CALLOSUM, RENAL, ASD = "agenesis-of-corpus-callosum", "multicystic-renal-dysplasia", "atrial-septal-defect"


def too_short_counts(cases, classifier):
    return Counter(key for each in cases for key in classifier.classify(each).too_short)


def case(codes, system=None):
    return Case("1", PartialDate(2020, 1, 1), tuple(map(Code, codes.split())), 1, 40, code_system=system)


@pytest.mark.parametrize(
    ("system", "codes", "inside", "outside"),
    [
        (BPA, "Q040", "nervous-system", CALLOSUM),
        (PLAIN, "Q040", CALLOSUM, ""),
        (PLAIN, "Q040 Q059", "spina-bifida", CALLOSUM),
        (PLAIN, "Q614", RENAL, ""),
        (PLAIN, "Q872", "genetic-conditions", "vater-vacterl sirenomelia"),
        (PLAIN, "Q2111", ASD, ""),
        (CM, "Q040", CALLOSUM, ""),
        (CM, "Q21.11", ASD, ""),
        (CM, "Q21.12", "", f"{ASD} all-anomalies"),
        (CM, "Q21.12 Q25.0", "patent-ductus-arteriosus-at-term", ""),
        (CM, "Q25.41", "congenital-heart-defects", ""),
        (CM, "Q25.47", "", "all-anomalies"),
        (CM, "Q55.21", "genital", ""),
        (CM, "Q55.22", "", "genital"),
        (CM, "Q71.31", "limb-reduction", "longitudinal-preaxial-limb-reduction"),
        (CM, "Q71.811", "limb-reduction", "transverse-limb-reduction"),
        (CM, "Q07.03", "spina-bifida neural-tube-defects", ""),
        (CM, "Q44.71", "genetic-conditions", ""),
    ],
)
def test_a_code_is_read_in_its_system(system, codes, inside, outside):
    held = CLASSIFIER.classify(case(codes, system)).subgroups
    assert held >= set(inside.split())
    assert held.isdisjoint(outside.split())


def test_a_cases_own_system_wins_over_the_setting():
    classifier = run_classifier({}, Analysis(codes={"system": CM}))
    assert [ASD in classifier.classify(case("Q2111", own)).subgroups for own in (None, BPA)] == [True, False]


def test_codes_in_no_subgroup_are_reported_as_they_were_written():
    assert CLASSIFIER.classify(case("74100 P0730", CM)).unmatched == ("74100", "P0730")


@pytest.mark.parametrize("system", [PLAIN, CM])
def test_seven_subgroups_cannot_be_identified_without_bpa(system):
    assert [key for key in CLASSIFIER.subgroups if not CLASSIFIER.can_identify(key, system)] == [
        "cystic-adenomatous-malformation-of-lung",
        "constriction-bands-amniotic-band",
        "vater-vacterl",
        "pierre-robin-sequence",
        "caudal-regression-sequence",
        "sirenomelia",
        "valproate-syndrome",
    ]


def test_a_list_with_no_stand_ins_gives_the_same_subgroups_with_bpa_and_guesses_nothing_without():
    lines = SHIPPED["subgroups"].read_bytes().splitlines()
    older = run_classifier({"subgroups": b"\n".join(line.rpartition(b",")[0] for line in lines)}, Analysis())
    for code in [*prevalence_by_code(), "Q040", "Q614"]:
        assert older.classify(case(code)).subgroups == CLASSIFIER.classify(case(code)).subgroups
    assert not older.can_identify(CALLOSUM, PLAIN)


def test_own_subgroups_are_written_in_the_workspaces_system():
    own = [{"key": "sagittal", "name": "Sagittal", "include": ["Q7501"]}]
    classifier = run_classifier({}, Analysis(codes={"system": CM}, subgroups=own))
    assert "sagittal" in classifier.classify(case("Q75.01")).subgroups
    assert "sagittal" in classifier.classify(case("Q7501", BPA)).too_short


def test_only_a_code_that_could_be_lengthened_is_too_short():
    cases = map(case, ["Q040", "Q040", "Q0408", "Q040 Q0400", "Q614", "Q780", "Q793", "Q211"])
    assert too_short_counts(cases, CLASSIFIER) == {
        CALLOSUM: 2,
        RENAL: 1,
        "skeletal-dysplasias": 1,
        "genetic-conditions": 1,
    }
    assert too_short_counts([case("Q79")], CLASSIFIER)["gastroschisis"] == 1


@pytest.mark.parametrize(
    ("system", "codes", "doubts"),
    [
        (BPA, "Q793 Q210 Q211", {}),
        (BPA, "Q2111 Q2110 Q6210 Q040 Q6140", {}),
        (BPA, "Q793 Q2111", {coding_system_checks.LOOKS_LIKE_CM: [1]}),
        (BPA, "Q040 Q6602", {coding_system_checks.LOOKS_LIKE_CM: [1]}),
        (BPA, "Q6140 Q71811", {coding_system_checks.LOOKS_LIKE_CM: [1]}),
        (BPA, "Q793 Q040 Q614", {coding_system_checks.LOOKS_PLAIN: [1, 2]}),
        (BPA, "Q793 741000", {}),
        (PLAIN, "Q040 Q872", {}),
        (PLAIN, "Q040 Q2111", {coding_system_checks.LONGER_THAN_PLAIN: [1]}),
        (CM, "Q040 Q2111 Q71811 P0730", {}),
        (CM, "Q2111 Q0400", {coding_system_checks.NOT_IN_CM: [1]}),
    ],
)
def test_the_system_is_doubted_on_the_evidence_of_all_the_cases(system, codes, doubts):
    classifier = run_classifier({}, Analysis(codes={"system": system}))
    assert coding_system_checks.find_system_doubts(list(map(case, codes.split())), classifier) == doubts


def test_a_system_that_a_layout_named_must_be_mended_there():
    (doubt,) = coding_system_checks.find_system_doubts([case("Q2111", PLAIN)], CLASSIFIER)
    assert "layout" in doubt


@pytest.mark.parametrize(
    ("in_import", "in_browser", "remedy"),
    [
        (True, True, "choose that coding in the matching"),
        (True, False, 'set codes.system = "icd10-cm"'),
        (False, True, 'set codes.system = "icd10-cm"'),
    ],
)
def test_only_an_import_in_the_browser_advises_changing_the_matching(in_import, in_browser, remedy):
    (doubt,) = coding_system_checks.find_system_doubts([case("Q6602")], CLASSIFIER, in_import=in_import)
    with reading_as(in_browser=in_browser):
        assert worded(doubt).endswith(f"If they are ICD-10-CM, {remedy}")


def test_one_slip_does_not_pass_a_plain_file_as_bpa():
    cases = [case("Q040")] * 20 + [case("Q6140")]
    assert list(coding_system_checks.find_system_doubts(cases, CLASSIFIER)) == [
        coding_system_checks.LOOKS_PLAIN
    ]


@pytest.mark.parametrize(
    ("code", "system", "title"),
    [
        ("Q793", BPA, "Gastroschisis"),
        ("Q02", PLAIN, "Microcephaly"),
        ("Q0400", BPA, "(under Q040 Congenital malformations of corpus callosum)"),
        ("Q2111", BPA, "Patent foramen ovale (under Q211 Atrial septal defect)"),
        ("Q2111", CM, "Secundum atrial septal defect (under Q211 Atrial septal defect)"),
        ("Q2111", PLAIN, "(under Q211 Atrial septal defect)"),
        ("Q356", BPA, "(under Q35 Cleft palate)"),
        ("7410", BPA, ""),
        ("Q08", BPA, ""),
    ],
)
def test_titles(code, system, title):
    assert title_of(Code(code), system, CLASSIFIER) == title
