"""These queries find stored cases that an import's rows may repeat."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from monitor.registry.decisions import Record
from monitor.store import data_history, renames
from monitor.store.models import CaseVersion, Import


def records_once_sent(session: Session, registry: str, numlocs: Collection[str]) -> dict[str, list[Record]]:
    """Give the cases' records that a later file has replaced. An import that was undone does not count."""
    by_files = select(Import.id).where(
        Import.kind == "cases", Import.id.not_in(data_history.undone_versions(session))
    )
    query = select(CaseVersion.numloc, CaseVersion.record).where(
        CaseVersion.centre.in_(renames.all_names(session, registry)), CaseVersion.superseded_by.in_(by_files)
    )
    found = defaultdict(list)
    for numloc, record in session.connection().execute(query):
        if numloc in numlocs:
            found[numloc].append(json.loads(record))
    return found


def namesakes(
    session: Session, registries: Sequence[str], numlocs: Sequence[str]
) -> dict[str, dict[str, Record]]:
    """Give the current cases that have these numbers, by registry and number."""
    query = select(CaseVersion.centre, CaseVersion.numloc, CaseVersion.record).where(
        CaseVersion.centre.in_(registries),
        CaseVersion.numloc.in_(numlocs),
        CaseVersion.superseded_by.is_(None),
    )
    found: defaultdict[str, dict[str, Record]] = defaultdict(dict)
    for registry, numloc, record in session.connection().execute(query.order_by(CaseVersion.centre)):
        found[registry][numloc] = json.loads(record)
    return found
