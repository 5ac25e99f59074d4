"""This module lists the versions of the data."""

from sqlalchemy.orm import Session

from monitor.documents import Document
from monitor.files import PathLike
from monitor.results.data_history import DataVersion
from monitor.store import versions
from monitor.store.data_history import registries_changed, undone_versions
from monitor.surveillance.workspace import open_to_read


def data_history(*, workspace: PathLike | None = None) -> Document:
    """List the versions of the data, oldest first."""
    with open_to_read(workspace).database.reading() as session:
        return {"versions": [version.model_dump(mode="json") for version in load_versions(session)]}


def load_versions(session: Session) -> list[DataVersion]:
    undone, registries = undone_versions(session), registries_changed(session)
    return [
        DataVersion(
            version=made.id,
            kind=made.kind,
            source=made.source,
            at=made.made_at,
            by=made.made_by,
            added=made.added,
            updated=made.updated,
            registries=registries.get(made.id, []),
            details=made.details or {},
            undone_by=undone.get(made.id),
        )
        for made in versions.imports_between(session, 0, versions.data_version(session))
    ]
