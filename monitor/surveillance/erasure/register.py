"""The register of requests to erase. It lies outside the database, so that no restore can undo one."""

import hmac
import secrets
from datetime import UTC, datetime

from pydantic import Field, ValidationError

from monitor.errors import InputError
from monitor.files import write_text
from monitor.results.common import Model
from monitor.surveillance.workspace import Workspace

REGISTER_FILE = "erasures.json"


class ErasureRequest(Model):
    id: str
    at: datetime
    registry: str
    digest: str
    """Recognises the case's id, without stating it."""


class Register(Model):
    key: str = Field(default_factory=secrets.token_hex)
    requests: list[ErasureRequest] = Field(default_factory=list)

    def digest(self, numloc: str) -> str:
        return hmac.digest(self.key.encode(), numloc.encode(errors="replace"), "sha256").hex()

    def is_for(self, request: ErasureRequest, numloc: str) -> bool:
        return self.digest(numloc) == request.digest

    def of_case(self, registry: str, numloc: str) -> list[ErasureRequest]:
        digest = self.digest(numloc)
        return [each for each in self.requests if (each.registry, each.digest) == (registry, digest)]


def load(home: Workspace) -> Register:
    path = home.folder / REGISTER_FILE
    try:
        return Register.model_validate_json(path.read_bytes()) if path.exists() else Register()
    except ValidationError:
        raise InputError(
            f"{path} is damaged. Put back a copy; or delete it, and erase again after any restore."
        ) from None


def add(home: Workspace, registry: str, numloc: str) -> None:
    """The caller holds the lock on rounds."""
    register = load(home)
    request = ErasureRequest(
        id=secrets.token_hex(8), at=datetime.now(UTC), registry=registry, digest=register.digest(numloc)
    )
    register.requests.append(request)
    write_text(home.folder / REGISTER_FILE, register.model_dump_json(indent=1))
