"""A line list has a cluster's cases, one to a row, with what an investigator looks at first."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date

from monitor.messages import gettext as _, joined
from monitor.registry import records
from monitor.registry.missing import is_missing
from monitor.registry.multiples import CLASS_NAMES
from monitor.registry.records import Case
from monitor.reporting.labels import Labels
from monitor.results.findings import Finding

_PRENATAL, _LATER = _("yes"), _("no")


@dataclass(frozen=True)
class Details:
    """Details are what a report shows of a registry beyond its results. Cases and records are by id."""

    records: Mapping[str, Mapping[str, str]]
    cases: Mapping[str, Case]
    labels: Labels


@dataclass(frozen=True)
class ListedCase:
    """A listed case has the columns of line-list.csv, and then what only a page shows."""

    numloc: str
    in_strongest: bool
    new: bool
    repeat: str
    scanned_date: date | None
    estimated: bool
    birth_date: str
    outcome: str
    weeks: str
    sex: str
    babies: str
    mother_age: str
    residence: str
    prenatal: str
    diagnoses: str
    exposures: str
    residence_name: str
    diagnosis_titles: str
    case_class: str
    is_twin: bool

    @property
    def cells(self) -> dict[str, object]:
        return {column: getattr(self, column) for column in CASE_COLUMNS}


CASE_COLUMNS = [field.name for field in fields(ListedCase) if field.name != "is_twin"]


def line_list(finding: Finding, details: Details) -> list[ListedCase]:
    dated = {case.case_id: case for case in finding.subgroup.dated_cases}
    strongest, new = set(finding.cluster.case_ids), set(finding.new_case_ids)
    repeated = {
        case: lead
        for lead in finding.cluster.leads
        if lead.stands_out and lead.of_repeats
        for case in lead.case_ids
    }
    rows = []
    for case in sorted(finding.case_ids, key=lambda case: (dated[case].date,) if case in dated else ()):
        record = details.records[case]
        rows.append(
            ListedCase(
                numloc=case,
                in_strongest=case in strongest,
                new=case in new,
                repeat=repeated[case].topic if case in repeated else "",
                is_twin=case in repeated and repeated[case].key == "twins",
                scanned_date=dated[case].date if case in dated else None,
                estimated=case in dated and dated[case].estimated,
                **_shown(record),
                residence_name=details.labels.area_name(details.cases[case].residence or ""),
                diagnosis_titles=titled_diagnoses(details.cases[case], record, details.labels),
                case_class=CLASS_NAMES[details.labels.classifier.classify(details.cases[case]).case_class],
            )
        )
    return rows


def titled_diagnoses(case: Case, record: Mapping[str, str], labels: Labels) -> str:
    """Give each code with its title, and then the registry's own words for it."""
    own_words = {
        record[column]: record.get(f"sp_{column}")
        for column in filter(records.DIAGNOSIS_COLUMN.fullmatch, record)
    }
    titled = []
    for code in case.codes:
        title = labels.code(code, labels.classifier.system_of(case))
        titled.append(joined([title, f"“{own_words[code]}”" if own_words.get(code) else ""], ": "))
    return joined(titled, "; ")


def _shown(record: Mapping[str, str]) -> dict[str, str]:
    def known(column: str, unknown: str) -> str:
        return "" if record.get(column) == unknown else record.get(column, "")

    diagnoses = sorted(filter(records.DIAGNOSIS_COLUMN.fullmatch, record), key=records.diagnosis_order)
    return {
        "birth_date": record["birth_date"],
        "outcome": records.OUTCOMES.get(int(record.get("type", 0)), ""),
        "weeks": known("gestlength", "99"),
        "sex": records.SEXES.get(int(record.get("sex", 0)), ""),
        "babies": known("nbrbaby", "9"),
        "mother_age": known("agemo", "99"),
        "residence": record.get("residmo", ""),
        "prenatal": {"": "", str(records.FOUND_PRENATALLY): _PRENATAL}.get(known("whendisc", "9"), _LATER),
        "diagnoses": "; ".join(f"{record[c]} {record.get(f'sp_{c}', '')}".strip() for c in diagnoses),
        "exposures": "; ".join(
            f"{column} {value}"
            for column, value in record.items()
            if (records.EXPOSURE_COLUMN.fullmatch(column) or column == "karyo") and not is_missing(value)
        ),
    }
