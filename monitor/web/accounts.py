"""`monitor users` keeps the browser's accounts outside the database, so no restore brings one back."""

import re
from pathlib import Path
from typing import Literal, get_args

from filelock import FileLock
from pydantic import Field, ValidationError
from werkzeug.security import generate_password_hash

from monitor.documents import Document
from monitor.errors import InputError, require_known
from monitor.files import PathLike, write_text
from monitor.messages import gettext as _
from monitor.results.common import Model
from monitor.surveillance.workspace import ACCOUNTS_FILE, locate

Role = Literal["reader", "editor"]
SHORTEST_PASSWORD = 10
_NAME = re.compile(r"\w[\w.@-]{0,63}")


class UserAccount(Model):
    name: str
    role: Role
    password_hash: str


class _Accounts(Model):
    users: list[UserAccount] = Field(default_factory=list)


def users_add(name: str, *, role: Role, password: str, workspace: PathLike | None = None) -> Document:
    """Give someone an account for the browser. A reader sees everything; an editor may also change it."""
    folder = locate(workspace).folder
    require_known("role", [role], get_args(Role))
    if not _NAME.fullmatch(name):
        raise InputError("A name has up to 64 letters, digits and the signs . _ @ -, and no spaces.")
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(
            f"A password needs at least {SHORTEST_PASSWORD} characters. Several words make a good one."
        )
    account = UserAccount(name=name, role=role, password_hash=generate_password_hash(password, "scrypt"))
    with _lock(folder):
        if find_account(folder, name):
            raise InputError(
                f"{name} has an account. To change its role or password, remove it and add it again."
            )
        _save(folder, [*load_accounts(folder), account])
    return {"name": name, "role": role}


def users_list(*, workspace: PathLike | None = None) -> Document:
    """List the browser's accounts."""
    accounts = load_accounts(locate(workspace).folder)
    return {"users": [{"name": account.name, "role": account.role} for account in accounts]}


def users_remove(name: str, *, workspace: PathLike | None = None) -> Document:
    """Remove an account. Whoever is signed in with it is refused from their next page on."""
    folder = locate(workspace).folder
    with _lock(folder):
        found = find_account(folder, name)
        if found is None:
            raise InputError(f"There is no account {name}. `monitor users list` shows them.")
        _save(folder, [account for account in load_accounts(folder) if account != found])
    return {"removed": found.name}


def load_accounts(workspace: Path) -> list[UserAccount]:
    path = workspace / ACCOUNTS_FILE
    try:
        return _Accounts.model_validate_json(path.read_bytes()).users if path.exists() else []
    except ValidationError:
        raise InputError(
            _("{path} is damaged. Put back a copy; or delete it, and add the accounts again.", path=path)
        ) from None


def find_account(workspace: Path, name: str) -> UserAccount | None:
    return next((each for each in load_accounts(workspace) if each.name.casefold() == name.casefold()), None)


def _lock(workspace: Path) -> FileLock:
    return FileLock(workspace / f"{ACCOUNTS_FILE}.lock", mode=0o600)


def _save(workspace: Path, accounts: list[UserAccount]) -> None:
    write_text(workspace / ACCOUNTS_FILE, _Accounts(users=accounts).model_dump_json(indent=1))
