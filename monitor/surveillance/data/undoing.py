"""This module undoes a version of the data. An undo is itself a new version, so past runs still repeat."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy.orm import Session

from monitor import wording
from monitor.documents import Document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.messages import by_audience, gettext as _, joined, ngettext
from monitor.results.data_history import NamedItem, UndoCounts, UndoOutcome
from monitor.store import data_history, renames, versions
from monitor.store.data_history import Copy, Item, StoredRow
from monitor.store.models import CaseDecision, CaseVersion
from monitor.store.versions import Changes
from monitor.surveillance.data import common
from monitor.surveillance.workspace import open_workspace


def data_undo(
    version: int | str, *, dry_run: bool = False, by: str | None = None, workspace: PathLike | None = None
) -> Document:
    """Put back, as a new version, what one version of the data changed.

    What a later version has changed again is left as it is, and is listed in `left`.
    """
    return undo(version, dry_run=dry_run, by=by, workspace=workspace).model_dump(mode="json")


def undo(
    version: int | str,
    *,
    dry_run: bool,
    by: str | None = None,
    seen_version: int | None = None,
    workspace: PathLike | None,
) -> UndoOutcome:
    database, number, made = open_workspace(workspace).database, versions.parse_id(version), None
    with database.reading() if dry_run else database.writing() as session:
        require_unchanged(session, seen_version)
        if not 0 < number <= versions.data_version(session):
            hint = by_audience(terminal=_("`monitor data history` lists them."), browser="")
            raise InputError(joined([_("There is no data version {version}.", version=version), hint]))
        changed = data_history.rows_changed_since(session, number)
        every = {item: _States.of(rows, number) for item, rows in changed.items()}
        touched = {item: states for item, states in every.items() if states.before != states.after}
        left = _changed_again(session, touched, changed, number)
        _require_possible(session, number, touched, left)
        undone = {item: states for item, states in touched.items() if item not in left}
        counts = _counts(undone, left)
        warnings = _warnings(session, number, touched, every, left)
        if not dry_run:
            added = sum(each.brought_back for each in counts)
            changes = Changes(added, sum(each.removed + each.changed_back for each in counts), 0)
            details = {"undid": number, "left": len(left)}
            made = versions.begin_import(
                session, "undo", "", changes, made_by=common.author(by), details=details
            )
            copies = [Copy(row, {}) for states in undone.values() for row in states.before]
            copies += _withdrawn_records(session, undone, changed, number)
            ended = (row for states in undone.values() for row in states.now)
            data_history.replace_rows(session, ended, copies, made)
    named = [named_item(item, _changed_by(later)) for item, later in left.items()]
    return UndoOutcome(
        undid=number, version=made, dry_run=dry_run, counts=counts, left=named, warnings=warnings
    )


def require_unchanged(session: Session, seen_version: int | None) -> None:
    """Refuse what someone confirmed, if the data are no longer those that they were shown."""
    if seen_version not in (None, versions.data_version(session)):
        raise InputError(
            _("The data have changed since you opened the page. Nothing was done. Open it again.")
        )


def named_item(item: Item, note: str) -> NamedItem:
    return NamedItem(kind=item.kind, registry=item.registry, key=", ".join(map(str, item.key)), note=note)


class _States(NamedTuple):
    """These are an item's rows just before a version, just after it, and today."""

    before: list[StoredRow]
    after: list[StoredRow]
    now: list[StoredRow]

    @classmethod
    def of(cls, rows: Sequence[StoredRow], version: int) -> "_States":
        before, after = ([row for row in rows if row.holds_at(each)] for each in (version - 1, version))
        return cls(before, after, [row for row in rows if row.until is None])


def _changed_again(
    session: Session, touched: Mapping[Item, _States], changed: Mapping[Item, list[StoredRow]], version: int
) -> dict[Item, set[int]]:
    """Find the items that are no longer as the version left them, each with the versions that changed it.

    Values are compared, so that an item can be undone once the later changes to it have been undone.
    """
    doubted = {item: states for item, states in touched.items() if states.now != states.after}
    contents = data_history.contents(
        session, (row for each in doubted.values() for row in each.after + each.now)
    )
    left = {
        item: _versions_after(changed[item], version)
        for item, states in doubted.items()
        if [contents[row] for row in states.after] != [contents[row] for row in states.now]
    }
    # No row may come back under a name that has gone out of use since.
    for registry in renames.current_names(session):
        name = Item("names", registry, ())
        if name not in touched:
            later = _versions_after(changed.get(name, []), version)
            left |= {item: later for item in touched if item.registry == registry}
    # Nor may a name go out of use again, if it has gained data since.
    for name in touched:
        if name.kind == "names" and touched[name].before:
            for item, rows in data_history.current_rows(session, name.registry).items():
                if item not in touched:
                    left.setdefault(name, set()).update(row.since for row in rows)
    return left


def _versions_after(rows: Iterable[StoredRow], version: int) -> set[int]:
    return {each for row in rows for each in (row.since, row.until) if each and each > version}


def _require_possible(
    session: Session, version: int, touched: Collection[Item], left: Mapping[Item, set[int]]
) -> None:
    if not touched:
        raise InputError(
            _("Version {version} has nothing to undo: its cases have been erased.", version=version)
        )
    # Half a rename would leave one registry under two names.
    is_all_or_nothing = any(item.kind == "names" for item in touched)
    if len(left) < len(touched) and not (left and is_all_or_nothing):
        return
    undone = data_history.undone_versions(session)
    if version in undone:
        raise InputError(
            _(
                "Version {version} has already been undone, by version {by}.",
                version=version,
                by=undone[version],
            )
        )
    later = set().union(*left.values())
    standing = later - undone.keys() - {undone[each] for each in later & undone.keys()} or later
    raise InputError(
        ngettext(
            "Version {version} cannot be undone, because version {later} has changed the same data since. "
            "Undo that first.",
            "Version {version} cannot be undone, because versions {later} have changed the same data since. "
            "Undo those first, beginning with the last.",
            len(standing),
            version=version,
            later=wording.listed(sorted(standing), 20),
        )
    )


def _changed_by(later: Collection[int]) -> str:
    return ngettext(
        "Version {later} changed it again.",
        "Versions {later} changed it again.",
        len(later),
        later=wording.listed(sorted(later)),
    )


def _counts(undone: Mapping[Item, _States], left: Iterable[Item]) -> list[UndoCounts]:
    counted: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for item, states in undone.items():
        was_there, is_there = (
            any(row.table is not CaseDecision for row in rows) for rows in (states.before, states.now)
        )
        fate = "changed_back" if was_there == is_there else "brought_back" if was_there else "removed"
        counted[item.kind, item.registry][fate] += 1
    for item in left:
        counted[item.kind, item.registry]["left"] += 1
    return [
        UndoCounts(kind=kind, registry=registry, **fates)
        for (kind, registry), fates in counted.items()
        if kind != "names"
    ]


def _warnings(
    session: Session,
    version: int,
    touched: Collection[Item],
    every: Mapping[Item, _States],
    left: Collection[Item],
) -> list[str]:
    warnings = []
    if left:
        warnings.append(
            ngettext(
                "{count} item stays as it is, because a later version has changed it again.",
                "{count} items stay as they are, because later versions have changed them again.",
                len(left),
            )
        )
    made, *later = versions.imports_between(session, version - 1, versions.data_version(session))
    newer = Counter(
        (item.kind, item.registry) for item, states in every.items() if states.now and item not in touched
    )
    if made.kind == "rename" and made.details:
        name = made.details["new"]
        if staying := sum(count for (_kind, registry), count in newer.items() if registry == name):
            warnings.append(
                ngettext(
                    "{count} item has been added or changed under the name {name} since, and stays there.",
                    "{count} items have been added or changed under the name {name} since, and stay there.",
                    staying,
                    name=name,
                )
            )
    elif any(each.kind == made.kind for each in later) and any(
        (made.kind, i.registry) in newer for i in touched
    ):
        warnings.append(
            _(
                "A later file may have had some of the same rows, and those are undone too. "
                "Import the latest right file again afterwards."
            )
        )
    return warnings


def _withdrawn_records(
    session: Session, undone: Mapping[Item, _States], changed: Mapping[Item, list[StoredRow]], version: int
) -> list[Copy]:
    """Copy the old record of each case that is withdrawn again, since its last row is its record."""
    return [
        Copy(data_history.last_record(session, item, version - 1), {}, is_current=False)
        for item, states in undone.items()
        if [row.table for row in states.before] == [CaseDecision]
        and any(row.table is CaseVersion and row.since >= version for row in changed[item])
    ]
