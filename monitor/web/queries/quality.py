"""These queries read the quality of a registry's current records, and the records that a check names."""

from collections.abc import Sequence
from typing import NamedTuple

from monitor.reporting.labels import Labels
from monitor.results.quality import FullQuality
from monitor.store import cases, overview, versions
from monitor.surveillance.quality import check_registry
from monitor.web.queries.base import BaseQueries
from monitor.web.records import described, described_diagnoses, field_name


class RecordToCheck(NamedTuple):
    key: int
    numloc: str
    birth_date: str
    outcome: str
    diagnoses: str
    values: list[tuple[str, str]]
    """Each has a variable's name and its value."""


class QualityQueries(BaseQueries):
    def quality(self, registry: str, year: int | None) -> tuple[FullQuality, Labels]:
        with self._reading() as session:
            return self._cached(
                "quality",
                (registry, year, overview.data_stamp(session), self.settings, self._home.code_lists()),
                lambda: check_registry(session, self.settings, self._home.classifier(), registry, year),
            )

    def records_to_check(
        self, registry: str, numlocs: Sequence[str], columns: Sequence[str], labels: Labels
    ) -> list[RecordToCheck]:
        with self._reading() as session:
            records = cases.load_records(session, versions.data_version(session), registry, numlocs)
            keys = overview.case_keys(session, registry, numlocs)
        return [
            RecordToCheck(
                keys[numloc].key,
                numloc,
                record["birth_date"],
                described("type", record, labels),
                described_diagnoses(record, labels, None),
                [(field_name(column), described(column, record, labels)) for column in columns],
            )
            for numloc in numlocs
            if (record := records.get(numloc))
        ]
