"""This module changes which codes a subgroup counts, and writes the list that has the changes."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date

from monitor.formats.list_versions import NAME_COLUMN, VERSION_COLUMN
from monitor.formats.tabular.table import Table
from monitor.registry.codes import Code, CodeSet
from monitor.registry.coding_systems import SHARED_LENGTH
from monitor.registry.definitions import Subgroup
from monitor.reporting.csv_files import rows_text


def names(subgroup: Subgroup, code: Code) -> bool:
    return code in subgroup.include and code not in subgroup.exclude


def with_codes(subgroup: Subgroup, codes: Collection[Code], recorded: Collection[Code]) -> Subgroup:
    """Count these codes. Their longer forms among the `recorded` ones stay as they were."""
    include, exclude = subgroup.include, subgroup.exclude
    for code in sorted(codes):
        exclude = exclude.without_code(code)
        include = include.with_code(code)
    cancelled = set(include.ranges) & set(exclude.ranges)
    include = CodeSet(tuple(term for term in include.ranges if term not in cancelled))
    for longer in _longer_forms(codes, recorded):
        if not names(subgroup, longer):
            exclude = exclude.with_code(longer)
    return replace(subgroup, include=include, exclude=exclude)


def with_stand_ins(subgroup: Subgroup, codes: Collection[Code]) -> Subgroup | None:
    """Let codes of four characters count without BPA, if the subgroup has longer forms of them all."""
    stand_in = subgroup.stand_in
    for code in sorted(codes):
        if len(code) != SHARED_LENGTH or not subgroup.include.has_form_of(code):
            return None
        stand_in = stand_in.with_code(code)
    return replace(subgroup, stand_in=stand_in)


def without_codes(subgroup: Subgroup, codes: Collection[Code], recorded: Collection[Code]) -> Subgroup:
    """Stop counting these codes. Their longer forms among the `recorded` ones stay as they were."""
    include, exclude, stand_in = subgroup.include, subgroup.exclude, subgroup.stand_in
    kept = [longer for longer in _longer_forms(codes, recorded) if names(subgroup, longer)]
    for code in sorted(codes):
        stand_in = stand_in.without_code(code)
        is_own_term = (code, code) in include.ranges and len(include.ranges) > 1
        if is_own_term or any(longer.startswith(code) for longer in kept):
            include = include.without_code(code)
        if code in include:
            exclude = exclude.with_code(code)
    for longer in kept:
        include = include.with_code(longer)
    return replace(subgroup, include=include, exclude=exclude, stand_in=stand_in)


def _longer_forms(codes: Collection[Code], recorded: Collection[Code]) -> list[Code]:
    covered = CodeSet(tuple((code, code) for code in codes))
    return sorted(code for code in recorded if code not in codes and code in covered)


def corrected_list(
    table: Table, corrected: Mapping[str, Subgroup], al_numbers: Mapping[str, str], name: str, today: date
) -> str:
    """Give the list of subgroups as CSV. Only the corrected cells differ from those of `table`."""
    rows = [
        {column: cell for column, cell in zip(table.columns, row, strict=True) if column}
        for row in table.rows
    ]
    for row in rows:
        if subgroup := corrected.get(row["key"]):
            row |= {column: str(getattr(subgroup, column)) for column in ("include", "exclude", "stand_in")}
        if row["key"] in al_numbers:
            row["al_number"] = al_numbers[row["key"]]
        row |= {NAME_COLUMN: "", VERSION_COLUMN: ""}
    rows[0] |= {NAME_COLUMN: name, VERSION_COLUMN: today.isoformat()}
    return rows_text([], rows)
