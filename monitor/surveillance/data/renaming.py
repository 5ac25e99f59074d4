"""This module renames a registry, or merges it into another, as one new version of the data."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy.orm import Session

from monitor import wording
from monitor.documents import Document
from monitor.errors import InputError, option, require_known
from monitor.files import PathLike
from monitor.formats.tabular.ids import IdMatcher, unwrapped, without_padding
from monitor.messages import gettext as _, joined, ngettext
from monitor.results.data_history import NamedItem, RenameCounts, RenameOutcome
from monitor.store import data_history, renames, versions
from monitor.store.data_history import Content, Copy, Item, StoredRow
from monitor.store.models import CaseDecision
from monitor.store.versions import Changes
from monitor.surveillance.data import common, likeness
from monitor.surveillance.data.undoing import named_item, require_unchanged
from monitor.surveillance.erasure import register
from monitor.surveillance.workspace import Workspace, open_workspace

MERGE_REMEDY = _(
    "If a number is one baby's under both names, correct the date of birth that is wrong. "
    "If it is two babies', withdraw one and add it again with a number of its own. "
    "If births differ, give both names the right figures."
)
_BIRTHS_NAMED = 10


def data_rename_registry(
    old: str, new: str, *, dry_run: bool = False, by: str | None = None, workspace: PathLike | None = None
) -> Document:
    """Give a registry another name. If a registry has that name already, merge the two.

    Past runs keep the old name, and later imports under it go to the new one.
    """
    return rename(old, new, dry_run=dry_run, by=by, workspace=workspace).model_dump(mode="json")


def rename(
    old: str,
    new: str,
    *,
    dry_run: bool,
    by: str | None = None,
    seen_version: int | None = None,
    workspace: PathLike | None,
) -> RenameOutcome:
    home, new, made = open_workspace(workspace), unwrapped(new), None
    with home.database.reading() if dry_run else home.database.writing() as session:
        require_unchanged(session, seen_version)
        _require_names(session, home, old, new)
        moving, staying = _holdings(session, old), _holdings(session, new)
        merge = _plan_merge(session, moving, staying, new)
        warnings = _warn_of_erased_cases(session, home, {old: moving, new: staying})
        if not dry_run:
            if merge.obstacles:
                raise InputError(_refusal(merge.obstacles))
            versions.add_registries(session, [new])
            changes, details = Changes(0, len(moving), 0), {"old": old, "new": new}
            made = versions.begin_import(
                session, "rename", "", changes, made_by=common.author(by), details=details
            )
            data_history.replace_rows(session, merge.ended, merge.copies, made)
            renames.add(session, old, new, made)
    return RenameOutcome(
        old=old,
        new=new,
        merged=bool(staying),
        version=made,
        dry_run=dry_run,
        counts=[
            RenameCounts(kind=kind, moved=count - merge.joined[kind], joined=merge.joined[kind])
            for kind, count in Counter(item.kind for item in moving).items()
        ],
        differing=merge.differing,
        obstacles=merge.obstacles,
        warnings=warnings,
    )


def _require_names(session: Session, home: Workspace, old: str, new: str) -> None:
    renamed = renames.current_names(session)
    for name in (old, new):
        if renamed.get(name, old) != old:
            raise InputError(
                _("{old} has been renamed to {new}. Use that name.", old=name, new=renamed[name])
            )
    require_known(_("registry"), [old], versions.registry_names(session))
    if new in ("", old):
        raise InputError(_("Give a new name, which differs from the old one."))
    if any(region.name == new for region in home.settings.sub_regions):
        raise InputError(_("{name} is the name of a sub-region. Choose another.", name=new))


class _Held(NamedTuple):
    """This is an item as one registry has it."""

    item: Item
    row: StoredRow
    decision: StoredRow | None

    @property
    def is_withdrawn(self) -> bool:
        return self.row.until is not None

    @property
    def rows(self) -> list[StoredRow]:
        return [self.row, self.decision] if self.decision else [self.row]


def _holdings(session: Session, registry: str) -> dict[Item, _Held]:
    held = {}
    for item, rows in data_history.current_rows(session, registry).items():
        decision = rows.pop() if rows[-1].table is CaseDecision else None
        if item.kind != "names":
            row = rows[0] if rows else data_history.last_record(session, item, versions.data_version(session))
            held[item] = _Held(item, row, decision)
    return held


@dataclass
class _Merge:
    ended: list[StoredRow] = field(default_factory=list)
    copies: list[Copy] = field(default_factory=list)
    joined: Counter[str] = field(default_factory=Counter)
    differing: list[NamedItem] = field(default_factory=list)
    obstacles: list[NamedItem] = field(default_factory=list)

    def end(self, held: _Held) -> None:
        self.ended += [row for row in held.rows if row.until is None]

    def copy(self, held: _Held, changes: Content) -> None:
        self.copies += [Copy(row, changes, is_current=row.until is None) for row in held.rows]


def _plan_merge(
    session: Session, moving: Mapping[Item, _Held], staying: Mapping[Item, _Held], new: str
) -> _Merge:
    partners = _partners(moving, staying, new)
    pairs = (held for item, partner in partners.items() for held in (moving[item], partner))
    contents = data_history.contents(session, (row for held in pairs for row in held.rows))
    merge = _Merge()
    for item, held in moving.items():
        merge.end(held)
        partner = partners.get(item)
        # Numbers that differ only in their zeros are one case's only if the date of birth is the same.
        if partner and partner.item.key != item.key:
            birth_dates = {contents[each.row]["birth_date"] for each in (held, partner)}
            partner = partner if len(birth_dates) == 1 else None
        if partner is None:
            merge.copy(held, {"centre": new})
            continue
        merge.joined[item.kind] += 1
        if item.kind in ("births", "area_births"):
            _join_births(merge, held, partner, contents)
        else:
            _join(merge, held, partner, contents)
    return merge


def _partners(moving: Collection[Item], staying: Mapping[Item, _Held], new: str) -> dict[Item, _Held]:
    """Find the items that the new name has too. A spreadsheet may have turned case 000620 into 620."""
    partners = {item: staying[same] for item in moving if (same := item._replace(registry=new)) in staying}
    unpaired = staying.keys() - {partner.item for partner in partners.values()}
    matcher = IdMatcher((item.key[0] for item in unpaired if item.kind == "cases"), without_padding)
    for item in moving:
        if item.kind == "cases" and item not in partners:
            same = Item("cases", new, (matcher.find(item.key[0]),))
            if same in unpaired:
                unpaired.remove(same)
                partners[item] = staying[same]
    return partners


def _join_births(merge: _Merge, held: _Held, partner: _Held, contents: Mapping[StoredRow, Content]) -> None:
    """Figures that only one name has are kept. Figures that contradict each other prevent the merge."""
    ours, theirs = contents[held.row], contents[partner.row]
    given = {column: value for column, value in ours.items() if value is not None and column != "centre"}
    if any(theirs[column] not in (None, value) for column, value in given.items()):
        note = _(
            "The figures differ. In all, {old} has {ours} births, and {new} has {theirs}.",
            old=ours["centre"],
            ours=wording.number(ours["total"]),
            new=theirs["centre"],
            theirs=wording.number(theirs["total"]),
        )
        merge.obstacles.append(named_item(held.item, note))
    elif any(theirs[column] is None for column in given):
        merge.end(partner)
        merge.copy(partner, given)


def _join(merge: _Merge, held: _Held, partner: _Held, contents: Mapping[StoredRow, Content]) -> None:
    """Keep one of two cases or places. The other stays in the history."""
    ours, theirs = contents[held.row], contents[partner.row]
    key: Content = {column: theirs[column] for column in ("centre", "numloc") if column in theirs}
    if [contents[row] | key for row in held.rows] == [contents[row] for row in partner.rows]:
        return
    if held.item.kind == "cases" and _may_be_two_babies(ours, theirs):
        if not (held.is_withdrawn or partner.is_withdrawn):
            merge.obstacles.append(
                named_item(
                    held.item, _("The two registries seem to have different babies under this number.")
                )
            )
            return
        kept = partner if held.is_withdrawn else held
    else:
        kept = max(partner, held, key=lambda each: _precedence(each, held if each is partner else partner))
    if kept is held:
        merge.end(partner)
        merge.copy(held, key)
    if kept.is_withdrawn:
        note = _("It stays withdrawn, as it is in {registry}.", registry=kept.item.registry)
    else:
        note = _("It is kept as it is in {registry}.", registry=kept.item.registry)
    merge.differing.append(named_item(partner.item, note))


def _may_be_two_babies(one: Content, other: Content) -> bool:
    return likeness.compare(json.loads(one["record"]), json.loads(other["record"])).may_be_another_baby


def _precedence(held: _Held, other: _Held) -> tuple[int, int]:
    """What staff decided goes before a sender's row, and the later goes before the earlier.

    But a case that was withdrawn while the other name had it may have been withdrawn for just that reason.
    """
    if held.decision is None:
        return 1, held.row.since
    is_withdrawn_as_repeat = held.is_withdrawn and other.row.since < held.decision.since
    return 0 if is_withdrawn_as_repeat else 2, held.decision.since


def _refusal(obstacles: Collection[NamedItem]) -> str:
    babies = sum(each.kind == "cases" for each in obstacles)
    births = [joined([f"{each.key}:", each.note]) for each in obstacles if each.kind != "cases"]
    lines = [_("The registries cannot be merged. Nothing was changed.")]
    if babies:
        lines.append(
            ngettext(
                "{count} case number seems to belong to different babies in the two. {dry_run} lists it.",
                "{count} case numbers seem to belong to different babies in the two. {dry_run} lists them.",
                babies,
                dry_run=option("dry_run", True),
            )
        )
    return joined([*lines, *births[:_BIRTHS_NAMED], MERGE_REMEDY], "\n")


def _warn_of_erased_cases(
    session: Session, home: Workspace, items: Mapping[str, Collection[Item]]
) -> list[str]:
    """A case that was erased under one name may still be stored under the other."""
    requested, found = register.load(home.folder), 0
    for name, other in zip(items, reversed(list(items)), strict=True):
        names = renames.all_names(session, other)
        if requests := [request for request in requested.requests if request.registry in names]:
            erased = register.Recogniser(requested, requests)
            found += sum(
                bool(erased.by_id_in_any_spelling(i.key[0])) for i in items[name] if i.kind == "cases"
            )
    if not found:
        return []
    return [
        ngettext(
            "{count} case has a number that was erased under the other name. "
            "If it is that baby, erase it again.",
            "{count} cases have numbers that were erased under the other name. "
            "If they are those babies, erase them again.",
            found,
        )
    ]
