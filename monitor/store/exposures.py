"""The drugs of a registry's cases."""

from pydantic_core import from_json
from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from monitor.registry.exposures import DRUG_COLUMN_PREFIX, atc_codes
from monitor.store.cases import in_columns
from monitor.store.models import CaseVersion
from monitor.store.versions import as_of


def load_drugs(session: Session, version: int, registry: str, years: range) -> dict[str, frozenset[str]]:
    """The ATC codes of the cases that have any, among those born in `years` or in an unknown year."""
    query = select(CaseVersion.numloc, CaseVersion.record).where(
        CaseVersion.centre == registry,
        as_of(CaseVersion, version),
        or_(CaseVersion.birth_year.is_(None), CaseVersion.birth_year.between(years[0], years[-1])),
        # A record has only the columns that are filled in, so most need not be parsed.
        CaseVersion.record.contains(f'"{DRUG_COLUMN_PREFIX}'),
    )
    numlocs, records = in_columns(session, query)
    found = zip(numlocs, map(atc_codes, map(from_json, records)), strict=True)
    return {numloc: codes for numloc, codes in found if codes}
