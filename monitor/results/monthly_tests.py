"""This module says which monthly tests ran in a round, and how often chance makes each of them alarm."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from monitor.messages import gettext as _
from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.results.signal_kinds import KINDS
from monitor.settings import Analysis

ALL_ANOMALIES_P = 0.001
_LOOKS_A_YEAR = 12


class MonthlyTest(Model):
    test: str
    name: Sentence
    registries: list[str]
    """It ran in these registries."""
    reason: Sentence | None
    """If it ran in none, this says why."""
    false_alarms_a_year: float
    """Chance alone gives about so many in all those registries together."""


class _Test(NamedTuple):
    name: str
    needs: str
    false_alarms_a_year: Callable[[Analysis, int], float]
    """This is given the number of registries. The manual sets it beside what was measured."""


def _of_a_scan(settings: Analysis, registries: int) -> float:
    return registries * (1 - (1 - settings.monthly.alpha) ** _LOOKS_A_YEAR)


def _of_medication(settings: Analysis, registries: int) -> float:
    """Its cases are replaced once in five years. Several registries are also tested together."""
    return (registries + (registries > 1)) * settings.signals.alpha / 5


_TESTS = {
    "registry-wide": _Test(_("Each registry as a whole"), "", _of_a_scan),
    "regional": _Test(
        _("Regions of each registry"), _("It needs cases in several areas of a map."), _of_a_scan
    ),
    "network": _Test(
        KINDS["network"].name,
        _("It needs two or more registries, each with the dates on which its cases became known."),
        lambda settings, registries: _of_a_scan(settings, 1),
    ),
    "medication": _Test(KINDS["medication"].name, _("It needs drugs recorded as ATC codes."), _of_medication),
    "all-anomalies": _Test(
        KINDS["all-anomalies"].name,
        _("It needs the dates on which the cases became known, at similar times in each year."),
        # The windows share most of their cases, so a month's look is worth about two tests.
        lambda settings, registries: registries * 2 * _LOOKS_A_YEAR * ALL_ANOMALIES_P,
    ),
}


def name_of_test(test: str) -> str:
    return _TESTS[test].name


def tests_made(
    settings: Analysis, searched: Mapping[str, list[str]], any_searched: bool
) -> list[MonthlyTest]:
    """List every test. `searched` has the registries of each one that was turned on."""
    tests = []
    for key, test in _TESTS.items():
        registries = searched.get(key, [])
        if key not in searched:
            reason = _("It was not turned on for this run.")
        else:
            reason = test.needs if any_searched else _("No registry could be searched.")
        tests.append(
            MonthlyTest(
                test=key,
                name=test.name,
                registries=registries,
                reason=None if registries else reason,
                false_alarms_a_year=test.false_alarms_a_year(settings, len(registries)) if registries else 0,
            )
        )
    return tests
