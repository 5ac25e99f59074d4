"""What the terminal says at the edges."""

from monitor import wording
from monitor.cli import round_output
from tests.registries import births, outbreak, steady


def test_clusters_that_are_not_listed_are_counted(home, monkeypatch):
    cases = [case for centre in "AB" for case in steady(centre=centre) + outbreak(centre=centre)]
    home.filled(cases, births() + births(centre="B")).annual()
    assert "more, which" not in home.run("runs", "show", 1).out
    monkeypatch.setattr(round_output, "_ROWS_SHOWN", 1)
    assert "...and 1 more, which --json lists." in home.run("runs", "show", 1).out


def test_no_chance_is_ten_times_in_ten():
    assert [wording.chance(p) for p in (0.949, 0.95)] == ["about 9 times in 10", "nearly every time"]
