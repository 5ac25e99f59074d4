"""What stands out in a cluster. It has the 12 cases of one area, and 21 others are set beside them."""

from datetime import date

import pytest

from tests.maps import AREAS, cases_by_area, mapped


def leads(home, inside, others):
    """`inside` adds columns to the cluster's first cases, one dict each; `others` adds to all the rest."""
    cases = cases_by_area([12, *[3] * 7])
    for row, columns in zip(cases[:12], inside, strict=False):
        row.update(columns)
    for row in cases[12:]:
        row.update(others)
    mapped(home, cases).configure('[spatial]\nreplicates = 99\nscans = ["circular"]')
    (registry,) = home("run", "spatial", "--subgroup", "gastroschisis")["registries"]
    (cluster,) = registry["subgroups"][0]["clusters"]
    assert (cluster["areas"], cluster["observed"]) == ([AREAS[0]], 12)
    return {lead["topic"]: lead for lead in cluster["leads"]}


@pytest.mark.parametrize(
    ("exposed", "drugs_named", "is_lead"),
    [
        (2, 1, False),  # 12/33 × 11/32 = 0.125
        (3, 1, True),  # 12/33 × 11/32 × 10/31 = 0.040
        (3, 2, False),  # 0.040 × 2 drugs = 0.081
        (4, 4, True),  # 12/33 × 11/32 × 10/31 × 9/30 = 0.012, × 4 drugs = 0.048
        (4, 5, False),  # 0.012 × 5 drugs = 0.060
    ],
)
def test_a_lead_allows_for_the_number_of_values_looked_at(home, exposed, drugs_named, is_lead):
    drugs = ["N03AG01"] * exposed + [f"J01CA0{n}" for n in range(1, drugs_named)]
    found = leads(home, [{"drugs1": drug} for drug in drugs], others={})["Recorded exposures"]
    assert found["inside"].startswith(f"drugs N03AG01: {exposed} of 12")
    assert (found["hint"] is not None) is is_lead


@pytest.mark.parametrize(
    ("recorded", "is_lead"),
    [
        (1, False),  # 1/22 = 0.045 would pass.
        (2, True),  # 2/23 × 1/22 = 0.004
    ],
)
def test_one_case_is_never_a_lead(home, recorded, is_lead):
    found = leads(home, [{"whendisc": 6}] * recorded, others={"whendisc": 1})["Found prenatally"]
    assert (found["hint"] is not None) is is_lead


def test_mothers_are_grouped_from_20_and_from_35(home):
    ages = [19] * 1 + [20] * 2 + [34] * 4 + [35] * 5
    found = leads(home, [{"agemo": age} for age in ages], others={})["Mother’s age"]
    assert found["inside"] == "20–34: 6 of 12 (50%); 35 or over: 5 of 12 (42%); under 20: 1 of 12 (8.3%)"


@pytest.mark.parametrize(("in_cluster", "named"), [(2, 2), (1, 0)])
def test_twins_are_a_lead_only_if_both_are_in_the_cluster(home, in_cluster, named):
    """With one in the cluster, the first twin has no area."""
    twin = {"birth_date": date(2022, 5, 5), "nbrbaby": 2}
    if in_cluster == 1:
        home.load("cases", [cases_by_area([1] * 8)[0] | twin | {"numloc": "a", "residmo": ""}])
    found = leads(home, [twin] * in_cluster, others={})["Twins, both affected"]
    assert (len(found["case_ids"]), found["hint"] is not None) == (named, named > 0)
