"""An investigation's page is one form, so that no button loses what was typed elsewhere on it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from monitor.results.investigations import Investigation, Mark
from monitor.surveillance.investigations.recording import MarkChange

_MARK, _SEEN = "mark-", "seen-"


@dataclass(frozen=True)
class InvestigationForm:
    """This sets what an editor typed beside the investigation as it now stands.

    A field that shows a stored value has a hidden twin, with the value that the editor saw. Only what the
    editor changed is saved or drawn again, so a field that was left alone never undoes a colleague's work.
    """

    investigation: Investigation
    fields: Mapping[str, str]

    def typed(self, name: str) -> str:
        return self.fields.get(name, "").replace("\r\n", "\n").strip()

    def changed(self, name: str) -> str | None:
        """Give a field's value if the editor changed it."""
        is_changed = name in self.fields and self.typed(name) != self.typed(_SEEN + name)
        return self.typed(name) if is_changed else None

    def shown(self, name: str, stored: str) -> str:
        changed = self.changed(name)
        return stored if changed is None else changed

    @staticmethod
    def mark_field(registry: str, numloc: str) -> str:
        """Name a case's field. The name outlasts a correction or a restore, and any number is fit for it."""
        return _MARK + hashlib.sha256(json.dumps([registry, numloc]).encode()).hexdigest()[:12]

    @cached_property
    def _changed_mark_fields(self) -> set[str]:
        return {name for name in self.fields if name.startswith(_MARK) and self.changed(name) is not None}

    @cached_property
    def marks(self) -> dict[tuple[str, str], MarkChange]:
        names = {case: self.mark_field(*case) for case in self.investigation.cases}
        return {
            case: MarkChange(self._mark(name), self._mark(_SEEN + name))
            for case, name in names.items()
            if name in self._changed_mark_fields
        }

    def _mark(self, name: str) -> Mark | None:
        return cast(Mark | None, self.typed(name) or None)

    @property
    def findings_to_split(self) -> list[str]:
        return [each.id for each in self.investigation.evidence if self.typed(f"split-{each.id}")]

    @property
    def has_something_to_save(self) -> bool:
        is_changed = any(self.changed(name) is not None for name in ("owner", "name"))
        return bool(self.typed("note") or self.typed("conclusion") or is_changed or self._changed_mark_fields)

    @property
    def is_for_other_cases(self) -> bool:
        """Say whether a merge, a split, an erasure or a restore may have changed what the form is about."""
        opened = self.investigation.opened_at.isoformat()
        return self.fields.get("opened", opened) != opened or len(self.marks) < len(self._changed_mark_fields)

    @cached_property
    def disputed_cases(self) -> set[tuple[str, str]]:
        """Give the cases that the editor marked, and a colleague has meanwhile marked otherwise."""
        stored = {case: marked.mark for case, marked in self.investigation.marks.items()}
        return {case for case, change in self.marks.items() if stored.get(case) not in change}

    @property
    def is_overtaken(self) -> bool:
        """Say whether the investigation has changed since the editor opened its page."""
        return bool(self.fields) and self.typed("stamp") != self.investigation.stamp
