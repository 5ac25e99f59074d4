"""Which pooled trends are on the annual round's front page."""

import re
from pathlib import Path

import pytest

from tests.surveillance.annual.test_reporting_rules import born

RISING, STEADY = [10, 18, 26, 34, 42], [30] * 5


def front_page(document):
    return Path(document["report"]).read_text(encoding="utf-8")


def named(document):
    table = re.search(r"strong trends? over the years.*?</table>", front_page(document), re.DOTALL)
    return re.findall(r'<th scope="row">(.*?)</th>', table[0]) if table else []


def annual(home, settings=""):
    home.configure(settings)
    return home.annual("--subgroup", "hypospadias")


def test_a_trend_must_stand_when_all_the_subgroups_tested_are_allowed_for(home):
    home.filled(born([10, 14, 20, 26, 26], "Q793") + born(STEADY, "Q541"))
    (p_value,) = [
        each["p_value"] for each in annual(home)["pooled_trends"] if each["name"] == "Gastroschisis"
    ]
    assert named(annual(home, f"[signals]\nalpha = {2.01 * p_value}")) == ["Gastroschisis"]
    weaker = annual(home, f"[signals]\nalpha = {1.99 * p_value}")
    assert "No trend stands out" in front_page(weaker)
    assert named(weaker) == []


@pytest.mark.parametrize(
    ("yearly", "is_strong"),
    [
        ([20, 20, 20, 20, 70], False),
        ([20, 24, 30, 37, 70], True),  # Without the last year, p = 0.016.
        ([37, 30, 24, 20, 2], True),
        ([36, 30, 24, 21, 2], False),  # 0.031, which is too weak for a fall among two subgroups.
        ([21, 24, 30, 36, 70], True),
    ],
)
def test_no_trend_may_rest_on_the_last_year_and_a_fall_least_of_all(home, yearly, is_strong):
    home.filled(born(yearly, "Q793") + born(STEADY, "Q541"))
    assert named(annual(home)) == ["Gastroschisis"] * is_strong


def test_a_rise_comes_before_a_clearer_fall(home):
    home.filled(born(RISING, "Q793") + born([90, 60, 40, 25, 15], "Q541"))
    assert named(annual(home)) == ["Gastroschisis", "Hypospadias"]
