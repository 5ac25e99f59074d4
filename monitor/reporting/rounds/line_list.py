"""A cluster's cases, one to a row, with what an investigator looks at first."""

from collections.abc import Mapping

from monitor.registry import records
from monitor.reporting.document import Document
from monitor.reporting.rounds.view import Finding
from monitor.results.annual import AnnualSubgroup

Records = Mapping[str, Mapping[str, str]]
"""Each case's whole record, by its id."""


def line_list(finding: Finding, case_records: Records) -> list[Document]:
    subgroup = finding.subgroup
    dated = {c.case_id: c for c in subgroup.series.timeline} if isinstance(subgroup, AnnualSubgroup) else {}
    strongest, new = set(finding.cluster.case_ids), set(finding.new_case_ids)
    repeated = {
        case: lead.topic
        for lead in finding.cluster.leads
        if lead.hint and lead.of_repeats
        for case in lead.case_ids
    }
    rows = []
    for case in sorted(finding.case_ids, key=lambda case: (dated[case].date,) if case in dated else ()):
        record = case_records[case]
        rows.append(
            {
                "numloc": case,
                "in_strongest": case in strongest,
                "new": case in new,
                "repeat": repeated.get(case, ""),
                "scanned_date": dated[case].date if case in dated else None,
                "estimated": case in dated and dated[case].estimated,
                **_shown(record),
            }
        )
    return rows


def _shown(record: Mapping[str, str]) -> Document:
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
        "prenatal": {"": "", str(records.FOUND_PRENATALLY): "yes"}.get(known("whendisc", "9"), "no"),
        "diagnoses": "; ".join(f"{record[c]} {record.get(f'sp_{c}', '')}".strip() for c in diagnoses),
        "exposures": "; ".join(
            f"{column} {value}"
            for column, value in record.items()
            if records.EXPOSURE_COLUMN.fullmatch(column) or column == "karyo"
        ),
    }
