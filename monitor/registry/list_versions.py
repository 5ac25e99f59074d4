"""Each code list has a name and a version, so that a report can say what its cases were sorted by."""

from collections.abc import Iterable

from pydantic import BaseModel, ConfigDict

from monitor import wording
from monitor.messages import gettext as _

_KIND_NAMES = {
    "subgroups": _("subgroups"),
    "minor_anomalies": _("minor anomalies"),
    "icd10cm": _("ICD-10-CM codes"),
    "multiple_anomalies": _("multiple anomalies"),
}


class ListVersion(BaseModel):
    """This says which list of one kind was used."""

    model_config = ConfigDict(frozen=True)

    kind: str
    name: str | None
    """This is None for a registry's own list that does not name itself."""
    version: str
    """A list that gives no version has its fingerprint here."""
    fingerprint: str
    """This changes with any cell that is read, but not with the way in which the file was saved."""
    shipped: bool
    """This says whether it is one that a release of monitor came with."""

    @property
    def label(self) -> str:
        name = self.name or _("the registry’s own list")
        if self.shipped or self.version == self.fingerprint:
            return _("{name}, version {version}", name=name, version=self.version)
        return _(
            "{name}, version {version}, fingerprint {fingerprint}",
            name=name,
            version=self.version,
            fingerprint=self.fingerprint,
        )


def in_words(lists: Iterable[ListVersion]) -> str:
    """Give the sentence that names the lists on a report."""
    named = [_("{kind} ({label})", kind=_KIND_NAMES[each.kind], label=each.label) for each in lists]
    return _("Code lists: {lists}.", lists=wording.listed(named))
