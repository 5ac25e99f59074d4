"""The signals of drugs and of pairs, on registries small enough to count by eye."""

from datetime import date, timedelta

import pytest
from scipy.stats import false_discovery_control, fisher_exact
from scipy.stats.contingency import odds_ratio

from monitor.formats.code_lists import shipped_classifier
from monitor.registry.codes import Code
from monitor.registry.cohort import Cohort
from monitor.registry.exposures import atc_codes
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import Case
from monitor.surveillance.signals.medication import (
    exposure_counts,
    medication_signals,
    not_genetic,
    pooled_medication_signals,
)
from monitor.surveillance.signals.pairs import pair_signals
from tests.registries import YEARS

CLASSIFIER = shipped_classifier()
VALPROATE = "N03AG01"


def registry(*groups, copies=1):
    """Each group is a number of cases, their codes, and perhaps their drugs. Returns the cohort and drugs."""
    listed = [(codes, " ".join(drugs)) for count, codes, *drugs in groups for _ in range(count)]
    cases, taken = [], {}
    for number, (codes, drugs) in enumerate(listed):
        born = PartialDate.from_iso(str(date(2020, 1, 1) + timedelta(number)))
        for copy in range(copies):
            numloc = f"{number:03}-{copy}"
            cases.append(Case(numloc, born, tuple(map(Code, codes.split())), 1, 40, sex=1, mother_age=30))
            taken[numloc] = atc_codes({"drugs1": drugs})
    return Cohort(cases, CLASSIFIER), taken


def counts(*groups, years=YEARS, copies=1):
    cohort, drugs = registry(*groups, copies=copies)
    return exposure_counts(cohort, drugs, not_genetic(cohort, years))


def drug_signals(*groups, **options):
    return medication_signals("A", counts(*groups, **options), CLASSIFIER, 0.05)


PLANTED = [(6, "Q059", VALPROATE), (14, "Q059"), (4, "Q540", VALPROATE), (376, "Q540")]


def test_a_drug_is_reported_once_under_its_narrowest_names_with_fishers_p_times_the_tests():
    (signal,) = drug_signals(*PLANTED)
    cells = [[6, 14], [4, 376]]
    assert signal.name == "Spina bifida with valproate (N03AG01)"
    assert (signal.subgroups, signal.drug, signal.registries) == (["spina-bifida"], VALPROATE, ["A"])
    assert signal.case_ids == {"A": [f"{number:03}-0" for number in range(6)]}
    # All anomalies, three subgroups of the nervous system and two genital ones, by two levels of ATC.
    assert signal.p_value == pytest.approx(fisher_exact(cells, alternative="greater").pvalue * 6 * 2)
    assert signal.odds_ratio.estimate == pytest.approx(odds_ratio(cells).statistic)
    assert signal.usual == pytest.approx(20 * 4 / 380)
    assert [(bar.observed, bar.expected, bar.inside) for bar in signal.shares] == [
        (6, 0.5, True),
        (4, 9.5, False),
    ]
    assert len(signal.also_as) == 5
    assert "Neural tube defects with valproate (N03AG01)" in signal.also_as


def test_genetic_cases_minor_anomalies_repeats_and_other_years_do_not_count():
    others = [(9, "Q059 Q909", VALPROATE), (30, "Q381")]
    assert drug_signals(*PLANTED, *others, copies=2) == drug_signals(*PLANTED)
    assert drug_signals(*PLANTED, years=range(2022, 2027)) == []


@pytest.mark.parametrize(
    ("groups", "found"),
    [
        ([(2, "Q059", VALPROATE), (400, "Q540")], 0),
        ([(3, "Q059", VALPROATE), (400, "Q540")], 1),
        ([(100, "Q059", VALPROATE), (100, "Q540")], 0),  # Exactly twice the number expected.
        ([(100, "Q059", VALPROATE), (101, "Q540")], 1),
        ([(5, "Q059", VALPROATE), (5, "Q369", VALPROATE), (400, "Q540")], 2),
        ([(5, "Q059 Q369", VALPROATE), (400, "Q540")], 1),
        ([(5, "Q059", VALPROATE, "N03AX09"), (400, "Q540")], 2),
        ([], 0),
    ],
)
def test_what_makes_a_signal_of_a_drug(groups, found):
    assert len(drug_signals(*groups)) == found


def test_registries_together_show_what_none_shows_alone():
    each = counts((2, "Q059", VALPROATE), (8, "Q059"), (200, "Q540"))
    (signal,) = pooled_medication_signals({"B": each, "A": each, "C": counts((9, "Q059"))}, CLASSIFIER, 0.05)
    assert (signal.registries, signal.observed, signal.odds_ratio.estimate) == (["A", "B"], 4, None)
    assert signal.p_value == pytest.approx((10 / 210 * 9 / 209) ** 2 * 6 * 2)


def test_a_registry_with_more_of_both_the_drug_and_the_anomaly_makes_no_signal():
    keen = [(20, "Q059", VALPROATE), (20, "Q059"), (20, "Q540", VALPROATE), (20, "Q540")]
    other = [(400, "Q540"), (1, "Q540", VALPROATE)]
    assert drug_signals(*keen, *other)
    assert pooled_medication_signals({"A": counts(*keen), "B": counts(*other)}, CLASSIFIER, 0.05) == []


def pairs_in(*groups):
    return pair_signals("A", registry(*groups)[0], YEARS, CLASSIFIER, 0.05)


def test_a_pair_is_reported_once_with_benjamini_and_hochbergs_q():
    (signal,) = pairs_in((6, "Q391 Q600"), (1, "Q391 Q750"), (1, "Q600 Q750"), (40, "Q750 Q893"))
    assert signal.subgroups == ["oesophageal-atresia", "unilateral-renal-agenesis"]
    assert (signal.observed, len(signal.also_as)) == (6, 3)
    assert signal.expected == pytest.approx(7 * 7 / 48)
    assert signal.p_value == pytest.approx(fisher_exact([[6, 1], [1, 40]], alternative="greater").pvalue)


def test_the_q_allows_for_the_pairs_that_showed_nothing():
    (signal,) = pairs_in((6, "Q391 Q600"), (40, "Q750 Q540"))
    p_values = [fisher_exact([[6, 0], [0, 40]], alternative="greater").pvalue] * 4 + [1] * 8
    assert signal.p_value == pytest.approx(false_discovery_control(p_values)[0])


@pytest.mark.parametrize("codes", ["Q391 Q423", "Q391 Q600 Q909", "Q059 Q039", "Q601 Q660", "Q793 Q750"])
def test_one_system_a_syndrome_or_a_sequence_is_no_pair(codes):
    assert pairs_in((10, codes), (40, "Q750 Q893")) == []


def test_a_registry_without_multiples_has_no_pair():
    assert pairs_in((10, "Q391")) == []
