"""A new kind of signal needs a row and a file, and is never taken for one of the others."""

from importlib import import_module
from pathlib import Path

import pytest

from monitor.errors import InputError
from monitor.results.signal_kinds import KINDS, SignalMethod
from monitor.results.signals import Signal
from monitor.surveillance.signals.search import MethodResult
from tests.support import files_under

FIGURES = {"subgroups": ["gastroschisis"], "observed": 3, "expected": 0.5, "p_value": 0.01}


def search_registry(registry):
    """This file is the new kind's. Its signal is any registry's first three cases."""
    cases = {registry.name: sorted(case.numloc for case in registry.cohort.cases)[:3]}
    return MethodResult(
        [Signal(kind="first", registries=[registry.name], name="Early", case_ids=cases, **FIGURES)]
    )


@pytest.fixture
def new_kind(monkeypatch):
    row = SignalMethod(
        name="First cases",
        search=__name__,
        tier=2,
        trait="that came first",
        explanation="It takes the first three.",
        warning="They prove nothing.",
        blind_spots="It misses the fourth.",
        caveat="Some had to be first.",
        caption="The first cases.",
    )
    monkeypatch.setitem(KINDS, "first", row)


def test_a_new_kind_is_searched_followed_and_drawn_in_its_own_words(home, new_kind):
    home.filled().annual()
    outcome = home.annual()
    ((place, signal),) = (each for each in enumerate(outcome["signals"], 1) if each[1]["kind"] == "first")
    assert (signal["tier"], signal["state"]) == (2, "seen")
    assert signal["description"] == "3 cases that came first, where 0.5 were expected"
    pages = {path.name: path for path in files_under(Path(outcome["report"]).parent)}
    page = pages[f"signal-{place}.html"].read_text("utf-8")
    assert "First cases: beyond the protocol" in page
    assert "It takes the first three. <b>They prove nothing.</b>" in page
    assert "It misses the fourth." in page
    assert "Some had to be first." in page
    assert not any(row.blind_spots in page for kind, row in KINDS.items() if kind != "first")
    assert home("rerun", 2)["identical"]


def test_a_signal_of_an_unknown_kind_cannot_be_made():
    with pytest.raises(InputError, match="knows no signal of the kind first, only time, across-registries"):
        Signal(kind="first", registries=["A"], name="Early", case_ids={}, **FIGURES)


def test_a_run_with_an_unknown_kind_is_refused(home, new_kind, monkeypatch):
    home.filled().annual()
    monkeypatch.delitem(KINDS, "first")
    for command in (["runs", "show", 1], ["report", 1]):
        assert "knows no signal of the kind first" in home.refusal(*command)


@pytest.mark.parametrize("module", [row.search for row in KINDS.values() if row.search])
def test_a_row_names_a_module_that_can_search(module):
    assert callable(import_module(module).search_registry)
