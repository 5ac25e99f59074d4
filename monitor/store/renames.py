"""A registry that was renamed or merged keeps its old name in past runs. This module gives today's name."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from monitor.store.models import RegistryRename


def current_names(session: Session) -> dict[str, str]:
    """Give today's name for each name that is no longer in use."""
    query = select(RegistryRename.centre, RegistryRename.new_name)
    renamed = dict(session.execute(query.where(RegistryRename.superseded_by.is_(None))).all())
    current = {}
    for old_name, name in renamed.items():
        while name in renamed:
            name = renamed[name]
        current[old_name] = name
    return current
