"""State files hold what the scheduler remembers outside the database, which it can then report as lost."""

import json
from pathlib import Path
from typing import TypeVar, cast

from pydantic import BaseModel

from monitor.files import write_text
from monitor.messages import from_stored, to_stored
from monitor.results.fields import STORING

State = TypeVar("State", bound=BaseModel)


def read_state_file(model: type[State], path: Path) -> State:
    """Read a state file. One that is missing or damaged starts afresh, since it must never stop a round."""
    try:
        return model.model_validate_json(path.read_bytes())
    except (OSError, ValueError, LookupError, TypeError):
        return model()


def write_state_file(state: BaseModel, path: Path) -> None:
    write_text(path, state.model_dump_json(indent=1, context=STORING))


def printable(text: str) -> str:
    """Replace the bytes of a file's name that are no letters, in plain text or in a message's values."""
    stored = json.dumps(to_stored(text), ensure_ascii=False).encode("utf-8", "replace")
    return cast(str, from_stored(json.loads(stored)))
