"""What the scheduler remembers outside the database, and so can still say when that is lost."""

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from monitor.files import write_text

Notes = TypeVar("Notes", bound=BaseModel)


def read_notes(model: type[Notes], path: Path) -> Notes:
    """Notes that are missing or damaged start afresh: they must never be what stops a round."""
    try:
        return model.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        return model()


def write_notes(notes: BaseModel, path: Path) -> None:
    write_text(path, notes.model_dump_json(indent=1))


def printable(text: str) -> str:
    """A file's name may hold bytes that are no letters."""
    return text.encode("utf-8", "replace").decode()
