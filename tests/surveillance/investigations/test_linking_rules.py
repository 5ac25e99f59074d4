"""Which clusters and signals are of one event."""

from datetime import date
from string import ascii_lowercase

import pytest

from monitor.formats.code_lists import shipped_classifier
from monitor.results.evidence import Find
from monitor.results.linking import EventGroup, EventMember, gather

CLASSIFIER = shipped_classifier()


def member(cases, subgroups="limb-reduction", registries="A", months=(1, 6), tier=1, year=2022, **facts):
    """Each letter of `cases` is a case in each of the registries, which are letters too."""
    keys = subgroups.split()
    find = Find(
        name=subgroups,
        subgroups=keys,
        broader_subgroups=[key for own in keys for key in CLASSIFIER.lineage(own)[1:]],
        tier=tier,
        first_month=months and date(year, months[0], 1),
        last_month=months and date(year, months[1], 1),
        observed=len(cases),
        expected=1,
        p_value=0.001,
        **({"basis": "conception"} | facts),
    )
    return EventMember(cases, {(registry, case) for registry in registries for case in cases}, [find])


def events(*found, known=()):
    return sorted(" ".join(sorted(each.id for each in group.members)) for group in gather(known, found))


@pytest.mark.parametrize(
    ("other", "is_one_event"),
    [
        (member("abwxyz", "eye"), True),  # Half of the smaller one's cases.
        (member("awxyz", "eye"), False),
        (member("abcd", "eye", "B"), False),  # Another registry's babies have the same numbers.
        (member("wxyz", "limb"), True),
        (member("wxyz", "polydactyly"), False),  # Both are limb anomalies, but neither holds the other.
        (member("wxyz", "limb", months=(6, 9)), True),
        (member("wxyz", "limb", months=(7, 9)), False),
        (member("wxyz", "limb", months=None), False),
        (member("wxyz", "limb", months=(3, 6), year=2023, basis="birth"), True),
        (member("wxyz", "limb", months=(4, 6), year=2023, basis="birth"), False),
        (member("wxyz", "limb", "B"), False),
        (member("wxyz", "limb", "AB"), True),
        (member("wxyz", "limb ear-face-and-neck"), True),
        (member("abcdwxyz", "all-anomalies"), True),  # The event is half of the rise in everything.
        (member("abcdvwxyz", "all-anomalies"), False),
    ],
)
def test_two_findings_are_one_event_by_their_cases_or_by_anomaly_time_and_place(other, is_one_event):
    assert len(events(member("abcd"), other)) == len(events(other, member("abcd"))) == 2 - is_one_event


@pytest.mark.parametrize(("areas", "count"), [(["north", "east"], 1), (["south"], 2), ([], 1)])
def test_regions_that_do_not_meet_are_two_events(areas, count):
    assert len(events(member("abcd", areas=["north"]), member("wxyz", areas=areas))) == count


@pytest.mark.parametrize(("drug", "count"), [("N03AG01", 1), ("N03A", 1), (None, 1), ("D10BA01", 2)])
def test_the_same_cases_with_another_drug_are_another_event(drug, count):
    assert len(events(member("abcd", drug="N03AG01"), member("abcde", drug=drug))) == count


def test_a_finding_with_no_drug_does_not_join_two_drugs():
    found = member("abcd", drug="N03AG01"), member("abcde", drug="D10BA01"), member("abcdef")
    assert len(events(*found)) == 2


def stored(*members, split=False):
    numbers = [str(number) for number in range(1, len(members) + 1)]
    return [
        EventGroup([each], [number], kept_apart=set(numbers) - {number} if split else set())
        for number, each in zip(numbers, members, strict=True)
    ]


IN_A, IN_B = member("abcd"), member("efgh", registries="B")


def test_a_pooled_signal_merges_the_registries_investigations_into_the_first():
    (group,) = gather(stored(IN_A, IN_B), [member("xy", "limb", "AB")])
    assert group.investigations == ["1", "2"]


def test_an_investigation_of_tier_1_keeps_its_number_when_it_takes_in_an_older_one_of_tier_2():
    (group,) = gather(stored(member("abcd", tier=2), IN_B), [member("xy", "limb", "AB")])
    assert group.investigations == ["2", "1"]


def test_what_staff_have_split_is_never_merged_again():
    assert events(member("xy", "limb", "AB"), known=stored(IN_A, IN_B, split=True)) == ["abcd xy", "efgh"]


@pytest.mark.parametrize(
    ("pair", "months", "count"),
    [
        (member("abx", "limb ear-face-and-neck", months=None, tier=2), (1, 6), 1),
        (member("abx", "limb ear-face-and-neck", months=None, tier=2), (7, 9), 2),
        (member("abx", "limb urinary", months=None, tier=2), (1, 6), 2),
        (member("axy", "limb ear-face-and-neck", months=None, tier=2), (1, 6), 3),  # It is not of the event.
    ],
)
def test_a_pair_among_an_events_babies_joins_a_rise_in_its_other_organ_system(pair, months, count):
    assert len(events(IN_A, member("efgh", "anotia", months=months), pair)) == count


@pytest.mark.parametrize(
    ("ears", "tier", "count"),
    [
        ("abc123456789#$%", 1, 1),
        ("abc123456789#$%&", 1, 2),
        ("ab1234", 1, 2),
        ("abc1234", 2, 2),
    ],
)
def test_two_rises_at_one_time_are_one_event_if_a_fifth_of_the_babies_have_both(ears, tier, count):
    assert len(events(member(ascii_lowercase), member(ears, "anotia", tier=tier))) == count


@pytest.mark.parametrize(("tier", "count"), [(1, 1), (2, 2)])
def test_a_finding_of_tier_2_does_not_join_two_events_of_tier_1(tier, count):
    assert len(events(IN_A, IN_B, member("xy", "limb", "AB", tier=tier))) == count


def test_a_weak_member_attracts_nothing_to_an_event_of_tier_1():
    weak = member("abwx", "eye", tier=2)
    assert events(member("wxyz", "urinary"), known=[EventGroup([IN_A, weak], ["1"])]) == ["abcd abwx", "wxyz"]


def test_a_finding_may_share_its_cases_with_several_members_together():
    known = [EventGroup([member("abcd", "eye"), member("efgh", "eye")], ["1"])]
    assert events(member("aeyz"), known=known) == ["abcd aeyz efgh"]
