"""A rise across registries must stand without the largest of them, and its figures add up all of them."""

import pytest
from scipy.stats import hypergeom

from monitor.surveillance.signals import across_registries
from tests.months import GASTROSCHISIS, born, every_month
from tests.old_release import rerun_as_of_release
from tests.registries import births


def signals(home, **recent_and_earlier):
    """Each registry has so many cases of gastroschisis born in August 2024, and so many in earlier years."""
    cases = []
    for name, (recent, earlier) in recent_and_earlier.items():
        months = [5] * recent + list(range(30, 30 + 3 * earlier, 3))
        cases += every_month(centre=name) + born("c", months, GASTROSCHISIS, centre=name)
    home.filled(cases, [row for name in recent_and_earlier for row in births(centre=name)])
    found = home.annual("--year", 2024)["signals"]
    return [signal for signal in found if signal["kind"] == "across-registries"]


def test_one_registry_s_epidemic_is_not_shared_by_those_that_happen_to_be_high(home):
    """A has 77% of the raised registries' excess, and the others together have p = 0.23."""
    assert signals(home, A=(6, 0), B=(1, 6), C=(1, 6), D=(1, 6), E=(0, 6)) == []
    old = rerun_as_of_release(home, "0.2.0")["signals"]
    assert (["A", "B", "C", "D"], 9) in [(signal["registries"], signal["observed"]) for signal in old]


@pytest.mark.parametrize(("earlier_in_b", "count"), [(0, 1), (1, 0)])
def test_the_others_must_have_a_p_value_of_at_most_one_in_a_hundred(home, earlier_in_b, count):
    """B has 2 cases in the quarter. Of 3 in all, p is 0.013; of 2, it is 0.004."""
    assert len(signals(home, A=(14, 0), B=(2, earlier_in_b))) == count


def test_the_figures_add_up_all_registries_and_the_line_list_has_all_those_cases(home):
    (signal,) = signals(home, A=(6, 2), B=(5, 2), C=(1, 8), D=(0, 8))
    shares = signal["shares"]
    assert [share["observed"] for share in shares] == [6, 5, 1, 0]
    assert (signal["observed"], signal["registries"]) == (12, ["A", "B", "C"])
    assert signal["expected"] == pytest.approx(sum(share["expected"] for share in shares))
    # Outside the quarter, A has 2 such cases among 190, and it has 18 cases inside.
    assert shares[0]["usual"] == pytest.approx(2 * 18 / 190)
    assert signal["usual"] == pytest.approx(sum(share["usual"] for share in shares))
    assert sum(map(len, signal["case_ids"].values())) == 12
    assert signal["p_value_without_largest"] == pytest.approx(0.0022, abs=0.00005)
    (front_page,) = home.folder.glob("output/*/index.html")
    words = " ".join(front_page.read_text(encoding="utf-8").split())
    assert "add up 4 registries" in words
    assert "The largest excess is in A, with 6 cases" in words


@pytest.mark.parametrize(("second", "stands"), [(13, True), (12, False)])
def test_a_second_registry_that_is_clearly_raised_is_enough_though_a_quiet_one_dilutes_it(second, stands):
    rest = across_registries._without_largest(
        [(969, 133, 27, 1), (1357, 184, 42, 17), (1070, 139, 36, second)]
    )
    assert rest.stands is stands
    assert (2 * hypergeom.sf(second - 1, 1070, 36, 139) <= 0.001) == stands
