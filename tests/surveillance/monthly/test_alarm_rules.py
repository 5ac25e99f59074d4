"""What makes a monthly alarm, with rises that are only just large enough."""

import pytest

from tests.maps import AREAS, points
from tests.months import SPINA_BIFIDA, TODAY, born, earlier, every_month

WEST, EAST = AREAS[0], AREAS[-1]
DOWN_SYNDROME = "Q900"


def in_one_place(home, months_ago, **columns):
    """Spina bifida in these months, in a registry with no map. Only the registry-wide test runs."""
    home.load("cases", every_month() + born("c", months_ago, SPINA_BIFIDA, **columns))
    return home


def in_the_west(home, months_ago):
    """Spina bifida in these months in the west. It is usual in the east, so only the regional test alarms."""
    usual = [row | {"residmo": WEST if n // 60 % 2 else EAST} for n, row in enumerate(every_month())]
    east = born("e", range(3, 61), SPINA_BIFIDA, residmo=EAST)
    home.load("cases", usual + east + born("c", months_ago, SPINA_BIFIDA, residmo=WEST))
    home.load("areas", points())
    return home


either_test = pytest.mark.parametrize("registry", [in_one_place, in_the_west])


def alarms(home, settings=""):
    home.configure(settings)
    return home("run", "monthly", "--as-of", TODAY)["signals"]


@either_test
def test_an_alarm_needs_a_p_value_of_at_most_alpha(home, registry):
    registry(home, [1, 1, 1, *earlier(10)])
    (alarm,) = alarms(home, "[monthly]\nalpha = 0.2")
    p_value = alarm["p_value"]
    assert [found["p_value"] for found in alarms(home, f"[monthly]\nalpha = {p_value}")] == [p_value]
    assert alarms(home, f"[monthly]\nalpha = {p_value - 0.0005}") == []


@pytest.mark.parametrize(("earlier_cases", "p_values"), [(4, [0.004]), (7, [])])
def test_by_default_alpha_is_5_in_1000(home, earlier_cases, p_values):
    """With seven earlier cases, p is 0.006."""
    in_one_place(home, [1, 1, 1, *earlier(earlier_cases)])
    assert [alarm["p_value"] for alarm in alarms(home)] == p_values


@either_test
def test_the_longest_window_is_twelve_months(home, registry):
    """There is one case in each of the last thirteen months, and the first of them is left out."""
    (alarm,) = alarms(registry(home, range(1, 14)))
    assert (alarm["first_date"], alarm["observed"]) == ("2024-01-01", 12)
    assert alarm["areas"] == ([WEST] if registry is in_the_west else [])


def test_a_window_ends_with_the_last_month_even_if_the_rise_ended_before(home):
    (alarm,) = alarms(in_one_place(home, [2] * 4))
    assert (alarm["first_date"], alarm["last_date"]) == ("2024-11-01", "2024-12-31")


@either_test
@pytest.mark.parametrize(("cases", "observed"), [(2, []), (3, [3])])
def test_an_alarm_needs_three_cases_however_large_alpha_is(home, registry, cases, observed):
    registry(home, [1] * cases + earlier(1))
    assert [alarm["observed"] for alarm in alarms(home, "[monthly]\nalpha = 0.2")] == observed


def test_the_regional_test_can_be_turned_off(home):
    in_the_west(home, [1, 1, 1])
    assert [alarm["areas"] for alarm in alarms(home)] == [[WEST]]
    assert alarms(home, "[monthly]\nregional = false") == []


def test_a_genetic_case_counts_for_its_other_anomalies_only_if_the_settings_say_so(home):
    """Down syndrome is no more common than usual, but its last three cases have spina bifida too."""
    in_one_place(home, [1, 1, 1], syndrome=DOWN_SYNDROME)
    home.load("cases", born("d", [*range(2, 61)] * 3, DOWN_SYNDROME))
    assert alarms(home) == []
    assert [alarm["name"] for alarm in alarms(home, "[annual]\nexclude_genetic = false")] == ["Spina bifida"]


@pytest.mark.parametrize(("latest_month", "searched"), [(12, True), (13, False)])
def test_a_registry_is_searched_if_it_has_a_case_in_the_last_twelve_months(home, latest_month, searched):
    home.load("cases", every_month(months=range(latest_month, 61)))
    (registry,) = home("run", "monthly", "--as-of", TODAY)["registries"]
    assert registry["eligible"] is searched
