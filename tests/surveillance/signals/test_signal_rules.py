"""What makes a signal or a tier in the annual round, with events that are only just large enough."""

import pytest

from tests.months import GASTROSCHISIS, SPINA_BIFIDA, born, every_month
from tests.registries import births

VALPROATE = "N03AG01"
DOWN_SYNDROME = "Q900"
PART_OF_A = '[[sub_regions]]\nname = "Part"\nregistry = "A"\nareas = ["1"]\n'


def filled(home, cases, registries=("A",)):
    return home.filled(cases, [row for name in registries for row in births(centre=name)])


def annual(home, settings="", subgroup="gastroschisis"):
    home.configure(settings)
    return home.annual("--year", 2024, subgroup=subgroup)


def of_kind(document, kind):
    return [signal for signal in document["signals"] if signal["kind"] == kind]


def gastroschisis(together, scattered, months_ago=6, **columns):
    """Some cases born in one month, and others born every third month from November 2022 back."""
    months = [months_ago] * together + list(range(26, 26 + 3 * scattered, 3))
    return born("c", months, GASTROSCHISIS, **columns)


def test_a_cluster_is_tier_1_if_its_joint_p_value_is_at_most_alpha(home):
    def tier(settings):
        (cluster,) = annual(home, settings)["needing_attention"]
        return cluster["tier"], cluster["p_value_joint"]

    filled(home, every_month() + gastroschisis(5, 8))
    default_tier, p_value = tier("")
    assert (default_tier, 0.01 < p_value <= 0.05) == (1, True)
    assert tier(f"[signals]\nalpha = {p_value}") == (1, p_value)
    assert tier(f"[signals]\nalpha = {p_value - 0.0005}") == (2, p_value)


def test_a_signal_in_time_needs_a_p_value_of_at_most_alpha(home):
    """Five cases are too few for the protocol, so only the joint scan can find these."""
    filled(home, every_month() + gastroschisis(3, 2))
    (signal,) = of_kind(annual(home), "time")
    p_value = signal["p_value"]
    assert (signal["observed"], signal["tier"]) == (3, 1)
    assert len(of_kind(annual(home, f"[signals]\nalpha = {p_value}"), "time")) == 1
    assert of_kind(annual(home, f"[signals]\nalpha = {p_value - 0.0005}"), "time") == []


@pytest.mark.parametrize(("weeks", "basis"), [(40, "conception"), (99, "birth")])
def test_the_joint_scan_judges_a_cluster_in_the_months_of_its_conceptions(home, weeks, basis):
    """Without gestations the cluster is dated by birth, nine months after the joint scan's window."""
    cases = [row | {"gestlength": weeks} for row in gastroschisis(5, 8, months_ago=14)]
    found = annual(filled(home, every_month() + cases))
    (subgroup,) = found["registries"][0]["subgroups"]
    (cluster,) = found["needing_attention"]
    assert (subgroup["basis"], cluster["tier"], found["signals"]) == (basis, 1, [])


@pytest.mark.parametrize(("kind", "registries"), [("time", "A"), ("across-registries", "AB")])
def test_a_genetic_case_counts_for_its_other_anomalies_only_if_the_settings_say_so(home, kind, registries):
    cases = []
    for name in registries:
        cases += every_month(centre=name) + gastroschisis(3, 0, syndrome=DOWN_SYNDROME, centre=name)
        cases += born("d", range(7, 61), DOWN_SYNDROME, centre=name)
    filled(home, cases, registries)
    assert of_kind(annual(home), kind) == []
    assert len(of_kind(annual(home, "[annual]\nexclude_genetic = false"), kind)) == 1


@pytest.mark.parametrize(("second", "kinds"), [("B", ["across-registries", "medication"]), ("Part", [])])
def test_a_second_registry_adds_to_pooled_signals_and_a_sub_region_does_not(home, second, kinds):
    """Two exposed cases are too few for any signal. The sub-region holds the very same cases as A."""
    cases = every_month(residmo="1") + gastroschisis(2, 0, drugs1=VALPROATE, residmo="1")
    if second == "B":
        cases += [row | {"centre": "B"} for row in cases]
    found = annual(filled(home, cases, ["A", second]), PART_OF_A if second == "Part" else "")
    assert [(each["registry"], each["eligible"]) for each in found["registries"]] == [
        ("A", True),
        (second, True),
    ]
    assert sorted(signal["kind"] for signal in found["signals"]) == kinds


@pytest.mark.parametrize(("others", "registries"), [("B", [["A"]]), ("BC", [["A"], ["A", "B", "C"]])])
def test_a_pooled_drug_is_reported_unless_most_of_its_cases_are_in_one_registrys_signal(
    home, others, registries
):
    """A's own signal has four exposed cases, and each other registry adds two."""
    cases = every_month() + born("v", [10, 22, 34, 46], SPINA_BIFIDA, drugs1=VALPROATE)
    for name in others:
        cases += every_month(centre=name) + born("v", [16, 40], SPINA_BIFIDA, drugs1=VALPROATE, centre=name)
    found = of_kind(annual(filled(home, cases, "A" + others), subgroup="spina-bifida"), "medication")
    assert sorted(signal["registries"] for signal in found) == registries


def test_a_pair_is_tier_2_and_follows_a_drug_with_a_larger_p_value(home):
    cases = every_month() + born("v", [10, 22, 34], SPINA_BIFIDA, drugs1=VALPROATE)
    cases += born("w", range(5, 60, 6), SPINA_BIFIDA)
    cases += born("p", range(3, 60, 6), "Q391", malfo2="Q600")
    cases += born("q", range(1, 61, 2), "Q750", malfo2="Q893")
    drug, *pairs = filled(home, cases)("run", "annual", "--year", 2024)["signals"]
    assert (drug["kind"], drug["tier"]) == ("medication", 1)
    assert {(pair["kind"], pair["tier"]) for pair in pairs} == {("pair", 2)}
    assert all(pair["p_value"] < drug["p_value"] for pair in pairs)
