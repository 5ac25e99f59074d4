"""What a caller in Python may give, and the command line cannot."""

import numpy as np
import pytest

import monitor
from tests.registries import steady
from tests.support import EXAMPLES, write_table

STRATA = EXAMPLES / "areas" / "strata.csv"


@pytest.mark.parametrize("function", ["rates_sir", "rates_standardise"])
def test_one_column_of_strata_needs_no_list(function):
    rates = getattr(monitor, function)
    assert rates(STRATA, by="age") == rates(STRATA, by=["age"])


def test_one_raised_area_is_not_read_digit_by_digit(tmp_path):
    areas = write_table(tmp_path / "areas.csv", [{"id": area, "population": 100} for area in (1, 2, 12)])
    found = monitor.simulate_sir(areas, cases=30, raised="12", risk=np.array([3, 2]), replicates=100)
    assert "Risk was raised in 12, where 10 of the cases would be expected." in found["summary"]
    assert [row["risk"] for row in found["ratio_power"]] == [2, 3]


def test_one_registry_is_exported(home, tmp_path):
    home.load("cases", steady(3, centre="AB") + steady(5, centre="A") + steady(7, centre="B"))
    assert monitor.export_cases(tmp_path / "out.csv", registries="AB", workspace=home.folder)["cases"] == 3


def test_a_source_that_is_half_a_place_is_refused():
    with pytest.raises(monitor.InputError, match="Give two numbers"):
        monitor.scan_focused(EXAMPLES / "areas" / "areas.csv", source=(-24.4, 49.1))


def test_an_unknown_order_of_dates_is_refused():
    with pytest.raises(monitor.InputError, match="one of dmy, mdy, ymd"):
        monitor.scan_temporal(EXAMPLES / "knox.csv", "01/01/1950", "31/12/1955", date_order="DMY")
