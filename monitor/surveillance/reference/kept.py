"""This module keeps the workspace's reference, and the names that staff have matched, in one file.

No round reads a reference and it has no patient's values, so it is configuration, as a layout is.
"""

from pathlib import Path

from pydantic import Field, ValidationError

from monitor.errors import InputError
from monitor.files import write_text
from monitor.formats.reference_file import parse_reference
from monitor.messages import gettext as _
from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.results.reference import ReferenceCount

REFERENCE_FILE = "reference.json"
LEFT_OUT = "none"
"""A name is matched to this if it stands for none of the subgroups."""


class ReferenceTable(Model):
    """A table is a file as it was read. Its counts have the file's own names for the subgroups."""

    name: str
    counts: list[ReferenceCount]
    reading_notes: list[Sentence]
    chosen_registries: tuple[str, ...] = ()

    @classmethod
    def from_file(cls, data: bytes, file: str, name: str | None = None) -> "ReferenceTable":
        counts, warnings = parse_reference(data, file)
        return cls(name=name or Path(file).stem, counts=counts, reading_notes=warnings)


class KeptReference(Model):
    table: ReferenceTable | None = None
    matches: dict[str, str] = Field(default_factory=dict)
    """This gives a subgroup's key for each name that staff matched. It outlives the table."""


def load(folder: Path) -> KeptReference:
    path = folder / REFERENCE_FILE
    try:
        return KeptReference.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return KeptReference()
    except ValidationError:
        problem = _(
            "{path} is damaged. Restore a backup, or delete it and import the reference again.", path=path
        )
        raise InputError(problem) from None


def save(folder: Path, kept: KeptReference) -> None:
    write_text(folder / REFERENCE_FILE, kept.as_stored())
