"""A registry that was renamed or merged keeps its old name in past runs. This module gives today's name."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from monitor.store.models import RegistryRename
from monitor.store.versions import last_id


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


def all_names(session: Session, registry: str) -> set[str]:
    """Give a registry's name today and its former names, from any one of them."""
    renamed = current_names(session)
    today = renamed.get(registry, registry)
    return {today, *(old_name for old_name, name in renamed.items() if name == today)}


def names_ever_linked(session: Session, registry: str) -> set[str]:
    """Give the names that renames have linked to this one, though they may have been undone since."""
    links = session.execute(select(RegistryRename.centre, RegistryRename.new_name)).all()
    names = {registry}
    while more := {name for link in links if names.intersection(link) for name in link} - names:
        names |= more
    return names


def add(session: Session, old_name: str, new_name: str, version: int) -> None:
    """Record a rename. If the new name is a former one, it is in use again."""
    taken_back = update(RegistryRename).filter_by(centre=new_name, superseded_by=None)
    session.execute(taken_back.values(superseded_by=version))
    number = last_id(session, RegistryRename) + 1
    session.add(RegistryRename(id=number, import_id=version, centre=old_name, new_name=new_name))
