"""Which clusters need attention, and in what order."""

from datetime import date

from tests.months import GASTROSCHISIS, HEART, HYPOSPADIAS, born, every_month
from tests.registries import outbreak, spaced, steady

OMPHALOCELE = "Q792"


def test_tier_1_comes_before_a_stronger_cluster_of_tier_2(home):
    """Both usual anomalies rise alike for four months. Gastroschisis has a small cluster in another month."""
    surge = [*range(15, 19)] * 8
    cases = every_month(months=[*range(1, 15), *range(19, 61)])
    cases += born("x", surge, HEART) + born("y", surge, HYPOSPADIAS)
    cases += born("c", [5, 5, 6, 6, 6, *range(26, 38, 3)], GASTROSCHISIS)
    found = home.filled(cases).annual("--year", 2024, "--subgroup", "hypospadias")
    assert [(item["subgroup"], item["tier"]) for item in found["needing_attention"]] == [
        ("gastroschisis", 1),
        ("hypospadias", 2),
    ]
    strength = {
        subgroup["subgroup"]: max(cluster["log_lambda"] for cluster in subgroup["clusters"])
        for subgroup in found["registries"][0]["subgroups"]
    }
    assert strength["hypospadias"] > strength["gastroschisis"]


def test_a_conclusion_covers_a_weaker_cluster_of_the_same_cases_until_that_gains_one(home):
    """Omphalocele is steady, so the cluster of all abdominal wall defects is weaker than gastroschisis's."""

    def needing_attention():
        found = home.annual("--subgroup", "abdominal-wall-defects")["needing_attention"]
        return [(item["subgroup"], item["also_in"]) for item in found]

    home.filled(steady() + outbreak() + spaced("o", 30, date(2020, 1, 20), 1500, code=OMPHALOCELE))
    assert needing_attention() == [("gastroschisis", ["abdominal-wall-defects"])]
    (cluster,) = home("runs", "show", 1)["needing_attention"]
    home("clusters", "record", cluster["id"], "--conclusion", "explained")
    assert needing_attention() == []
    home.load("cases", spaced("n", 1, date(2023, 3, 10), 0, code=OMPHALOCELE))
    assert needing_attention() == [("abdominal-wall-defects", [])]
