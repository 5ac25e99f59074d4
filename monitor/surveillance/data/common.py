"""What every import shares."""

from collections.abc import Iterable
from dataclasses import asdict

from sqlalchemy.orm import Session

from monitor.formats.tabular.ids import IdMatcher
from monitor.reporting.document import Document, as_document
from monitor.store import versions
from monitor.store.versions import Changes


def import_document(changes: Changes, warnings: list[str], dry_run: bool) -> Document:
    if changes == Changes(0, 0, 0):
        warnings = [*warnings, "The file has a header but no rows."]
    return as_document(**asdict(changes), warnings=warnings, dry_run=dry_run)


def registry_spellings(session: Session, given: Iterable[str], file: str) -> tuple[dict[str, str], list[str]]:
    """Each registry in a file under its stored name: centre 05 may have become 5 in a spreadsheet."""
    wanted, stored = set(given), versions.registry_names(session)
    matcher = IdMatcher(stored)
    names: dict[str, str] = {}
    warnings = []
    for name in sorted(wanted):
        match = matcher.find(name)
        names[name] = match if match and match not in (*wanted, *names.values()) else name
        alike = [
            other for other in {*stored, *wanted} if other != name and other.casefold() == name.casefold()
        ]
        if names[name] != name:
            warnings.append(f"{file}: centre {name} was taken to be {names[name]}.")
        elif alike and name not in stored:
            warnings.append(f"{file}: centre {name} is kept apart from {alike[0]}. Is it a slip of the case?")
    return names, warnings
