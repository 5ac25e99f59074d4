"""These queries read one case, the list of cases, and the access log."""

from collections.abc import Collection
from typing import NamedTuple

from monitor.registry.decisions import Decision, Record
from monitor.reporting.labels import Labels
from monitor.results.investigations import Investigation
from monitor.store import case_list, cases, decisions, investigations, overview, renames, versions
from monitor.store.access_log import Access
from monitor.store.case_list import CaseFilter as CaseFilter, MatchingCase, State as State
from monitor.store.models import Import
from monitor.surveillance.labelling import load_labels
from monitor.web.queries.base import BaseQueries
from monitor.web.records import (
    ComparedValue,
    RecordRow,
    compared_values,
    described,
    described_diagnoses,
    described_record,
)


class CaseDetails(NamedTuple):
    record: Record
    """This is its last version."""
    is_current: bool
    """If it is not, it is withdrawn, or else an undo or a merge has taken it out."""
    decision: Decision
    labels: Labels
    data_version: int
    imports: list[Import]
    """These brought its versions, one each."""
    changes: list[Import]
    """These changed the case, or what staff have decided about it."""
    rows: list[RecordRow]
    found_in: list[Investigation]

    @property
    def conflict(self) -> list[ComparedValue]:
        return _conflict(self.record, self.decision, self.labels)

    @property
    def corrections(self) -> list[ComparedValue]:
        """Give each corrected value beside the sender's. A case that no file has had gives none."""
        sent = self.decision.last_row
        return compared_values(self.decision.corrections, self.record, sent, self.labels) if sent else []


class CaseListRow(NamedTuple):
    case: MatchingCase
    outcome: str
    diagnoses: str
    conflict: list[ComparedValue]


def _conflict(record: Record, decision: Decision, labels: Labels) -> list[ComparedValue]:
    return compared_values(decision.conflicting_columns, record, decision.conflict or {}, labels)


class CaseQueries(BaseQueries):
    def case_keys(self, registry: str, numlocs: Collection[str]) -> dict[str, overview.CaseKey]:
        with self._reading() as session:
            return overview.case_keys(session, registry, numlocs)

    def case_of_key(self, key: int) -> tuple[str, str] | None:
        """Give a case's registry, as it is called today, and its number."""
        with self._reading() as session:
            return overview.case_of_key(session, str(key))

    def case_details(self, registry: str, numloc: str) -> CaseDetails | None:
        with self._reading() as session:
            names = renames.all_names(session, registry)
            # Where one version moved it from a former name, the row under today's name is the later.
            in_order = sorted(names, key=lambda name: name == registry)
            found = [version for name in in_order for version in cases.versions_of(session, name, numloc)]
            if not found:
                return None
            last = found[-1]
            shown = _distinct([*sorted(found[:-1], key=lambda version: version.since), last])
            labels = load_labels(session, self._home.classifier(), registry, ())
            return CaseDetails(
                last.record,
                last.until is None,
                decisions.of_case(session, registry, numloc) or Decision(None),
                labels,
                versions.data_version(session),
                [session.get_one(Import, version.since) for version in shown],
                overview.changes_to_case(session, names, numloc),
                described_record(shown, labels),
                [each for each in investigations.load(session) if (registry, numloc) in each.cases],
            )

    def listed_cases(
        self, wanted: CaseFilter, start: int, most: int
    ) -> tuple[list[CaseListRow], case_list.Page]:
        """Give some of the cases that match a filter, in words, and the page that they make."""
        classifier = self._home.classifier()
        with self._reading() as session:
            found = case_list.find_page(session, wanted, classifier, start, most)
            names = {case.registry for case in found.cases}
            labels = {name: load_labels(session, classifier, name, ()) for name in names}
        rows = [
            CaseListRow(
                case,
                described("type", case.record, labels[case.registry]),
                described_diagnoses(case.record, labels[case.registry], case.code_system),
                _conflict(case.record, case.decision, labels[case.registry]) if case.decision else [],
            )
            for case in found.cases
        ]
        return rows, found

    def case_columns(self) -> set[str]:
        with self._reading() as session:
            return set(cases.headers(session))

    def open_conflicts(self) -> int:
        with self._reading() as session:
            return case_list.count_conflicts(session)

    def accesses_to_case(self, registry: str, numloc: str) -> list[Access]:
        with self._reading() as session:
            return self._server.access_log.of_case(renames.all_names(session, registry), numloc)

    def latest_accesses(self, most: int, before: str) -> list[Access]:
        return self._server.access_log.latest(most, versions.parse_id(before))

    def cases_accessed(self, entries: Collection[int]) -> dict[int, list[tuple[str, str]]]:
        return self._server.access_log.cases_of(entries)


def _distinct(found: list[cases.Version]) -> list[cases.Version]:
    """Leave out each version that repeats the one before, as a rename's or a restoration's does."""
    return [
        version
        for place, version in enumerate(found)
        if not place or version.record != found[place - 1].record
    ]
