"""State files hold what the scheduler remembers outside the database, which it can then report as lost."""

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from monitor.files import write_text

State = TypeVar("State", bound=BaseModel)


def read_state_file(model: type[State], path: Path) -> State:
    """A file that is missing or damaged starts afresh: it must never be what stops a round."""
    try:
        return model.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        return model()


def write_state_file(state: BaseModel, path: Path) -> None:
    write_text(path, state.model_dump_json(indent=1))


def printable(text: str) -> str:
    """A file's name may hold bytes that are no letters."""
    return text.encode("utf-8", "replace").decode()
