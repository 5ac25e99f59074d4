"""This module says which subgroups a change of the code lists has redefined between two runs.

A subgroup is redefined for a registry if the two runs' lists count any of its cases differently. That allows
for unions, minor anomalies and the genetic filter, and for edits that touch no case.
"""

from collections.abc import Iterable

from sqlalchemy.orm import Session

from monitor.formats.code_lists import SHIPPED, run_classifier, version_of_kept, with_shipped
from monitor.registry.list_versions import ListVersion
from monitor.registry.records import Case
from monitor.registry.subgroups import Classifier
from monitor.results.common import RunInfo
from monitor.store import cases, runs


def lists_of(session: Session, run: RunInfo) -> list[ListVersion]:
    """Name the lists that a run used. Release 0.1 had only two."""
    kept = runs.code_lists(session, run)
    return [version_of_kept(kind, kept[kind]) for kind in SHIPPED if kind in kept]


class ListChanges:
    """This compares other runs' lists with those of one run, on that run's cases."""

    def __init__(self, session: Session, run: RunInfo) -> None:
        self._session, self._run = session, run
        self._classifiers: dict[str, tuple[Classifier, Classifier] | None] = {}
        self._redefined: dict[tuple[str, str], set[str]] = {}

    def redefined(self, other: RunInfo, centres: Iterable[str]) -> set[str]:
        """Give the keys of the subgroups that the other run defined differently for any of the registries."""
        lists = repr((other.code_lists, other.settings.subgroups))
        if lists not in self._classifiers:
            self._classifiers[lists] = self._classifiers_if_they_differ(other)
        classifiers, found = self._classifiers[lists], set[str]()
        if classifiers is None:
            return found
        for centre in centres:
            if (lists, centre) not in self._redefined:
                self._redefined[lists, centre] = _counted_differently(*classifiers, self._cases(centre))
            found |= self._redefined[lists, centre]
        return found

    def _classifiers_if_they_differ(self, other: RunInfo) -> tuple[Classifier, Classifier] | None:
        run = self._run
        own_lists, other_lists = (with_shipped(runs.code_lists(self._session, each)) for each in (run, other))
        for kind in SHIPPED:
            # A release only corrects its lists, and an upgrade must not end any history.
            if all(version_of_kept(kind, lists[kind]).shipped for lists in (own_lists, other_lists)):
                other_lists[kind] = own_lists[kind]
        if (other_lists, other.settings.subgroups) == (own_lists, run.settings.subgroups):
            return None
        settings = run.settings.model_copy(update={"subgroups": other.settings.subgroups})
        return run_classifier(own_lists, run.settings), run_classifier(other_lists, settings)

    def _cases(self, centre: str) -> list[Case]:
        # A round that watches months takes its usual numbers from the years before them.
        years = None if self._run.as_of else self._run.years
        return cases.load_cases(self._session, self._run.data_version, centre, years)


def _counted_differently(one: Classifier, other: Classifier, records: Iterable[Case]) -> set[str]:
    found = one.subgroups.keys() ^ other.subgroups.keys()
    for first, second in {(one.classify(case), other.classify(case)) for case in records}:
        found |= first.subgroups ^ second.subgroups
        for key in first.subgroups & second.subgroups:
            is_left_out = first.genetic and not one.keeps_genetic_cases(key)
            if is_left_out != (second.genetic and not other.keeps_genetic_cases(key)):
                found.add(key)
    return found
