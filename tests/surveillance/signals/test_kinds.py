"""A new kind of signal needs a row and a file, and is never taken for one of the others."""

from importlib import import_module

import pytest

from monitor.errors import InputError
from monitor.results.signal_kinds import KINDS
from monitor.results.signals import Signal

FIGURES = {"subgroups": ["gastroschisis"], "observed": 3, "expected": 0.5, "p_value": 0.01}


def test_a_signal_of_an_unknown_kind_cannot_be_made():
    with pytest.raises(InputError, match="knows no signal of the kind first, only time, across-registries"):
        Signal(kind="first", registries=["A"], name="Early", case_ids={}, **FIGURES)


@pytest.mark.parametrize("module", [row.search for row in KINDS.values() if row.search])
def test_a_row_names_a_module_that_can_search(module):
    assert callable(import_module(module).search_registry)
