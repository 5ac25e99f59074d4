"""The register of requests to erase lies outside the database, so that no restore can undo one."""

import hmac
import re
import secrets
from collections.abc import Collection, Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path

from pydantic import Field, ValidationError

from monitor.errors import InputError
from monitor.files import write_text
from monitor.formats.tabular.ids import without_padding
from monitor.messages import gettext as _
from monitor.results.common import Model
from monitor.store.models import to_json

REGISTER_FILE = "erasures.json"
NUMBERED_ROW = re.compile(r"\w{4}-\w\w-row\d+")
"""A layout gives such an id to a row that has none: its month of birth, and its place in that month."""
_MOST_DIGITS = 16


class ErasureRequest(Model):
    """This is a request to erase one case. Its keyed digests recognise the case, but state nothing of it."""

    id: str
    at: datetime
    registry: str
    digest: str
    unpadded_digest: str | None = None
    """This is the digest of the id in small letters and without leading zeros. Release 0.2 kept none."""
    record_digests: list[str] = Field(default_factory=list)
    """A numbered row has a digest of each version, since its id says only where it stood in a file."""
    key: str | None = None
    """This is its digests' key, if it came with the backup of a workspace that had another key."""


class ColumnRemoval(Model):
    """This is a request to remove one column from every case."""

    id: str
    at: datetime
    column: str
    headers: list[str]
    """The files called the column by these names."""


class Register(Model):
    key: str = Field(default_factory=secrets.token_hex)
    requests: list[ErasureRequest] = Field(default_factory=list)
    columns: list[ColumnRemoval] = Field(default_factory=list)

    @property
    def ids(self) -> set[str]:
        return {request.id for request in self.requests} | {removal.id for removal in self.columns}

    @property
    def removed_columns(self) -> set[str]:
        return {removal.column for removal in self.columns}

    def is_for(self, request: ErasureRequest, numloc: str) -> bool:
        return _digest(request.key or self.key, numloc) == request.digest

    def of_case(self, registry: str, numloc: str) -> list[ErasureRequest]:
        return [each for each in self.requests if each.registry == registry and self.is_for(each, numloc)]

    def with_requests_of(self, other: "Register") -> "Register":
        """Give this register, with the requests that only the other has."""
        known = self.ids
        columns = [*self.columns, *(removal for removal in other.columns if removal.id not in known)]
        if not self.requests:
            return other.model_copy(update={"columns": columns})
        added = [
            request if other.key == self.key else request.model_copy(update={"key": request.key or other.key})
            for request in other.requests
            if request.id not in known
        ]
        return Register(key=self.key, requests=[*self.requests, *added], columns=columns)


class Recogniser:
    """This finds which request a case answers to, in a time that does not grow with their number."""

    def __init__(self, register: Register, requests: Iterable[ErasureRequest]) -> None:
        self._keys: set[str] = set()
        self._exact: dict[str, ErasureRequest] = {}
        self._unpadded: dict[str, ErasureRequest] = {}
        self._records: dict[str, ErasureRequest] = {}
        self._has_old_requests = False
        self._removed = [removal.column for removal in register.columns]
        for request in requests:
            self._keys.add(request.key or register.key)
            self._exact[request.digest] = request
            self._records |= dict.fromkeys(request.record_digests, request)
            if request.unpadded_digest:
                self._unpadded[request.unpadded_digest] = request
            else:
                self._has_old_requests = True

    def by_id(self, numloc: str) -> ErasureRequest | None:
        return self._find(self._exact, [numloc])

    def by_id_in_any_spelling(self, numloc: str) -> ErasureRequest | None:
        """A spreadsheet turns 000620 into 620, and a typist ab12 into AB12."""
        unpadded = without_padding(numloc)
        spellings = list(dict.fromkeys([unpadded, unpadded.lower(), unpadded.upper()]))
        found = self._find(self._unpadded, spellings)
        if found or not self._has_old_requests:
            return found
        # A request of release 0.2 has only the digest of the id as it was written.
        return self._find(self._exact, [padded for each in spellings for padded in _paddings(each)])

    def by_record(self, record: Mapping[str, str]) -> ErasureRequest | None:
        """A case's digests lack the columns that had been removed by the time it was erased."""
        if not self._records:
            return None
        forms = (
            {column: value for column, value in record.items() if column not in self._removed[:count]}
            for count in range(len(self._removed) + 1)
        )
        return self._find(self._records, list(map(to_json, forms)))

    def _find(self, by_digest: Mapping[str, ErasureRequest], texts: list[str]) -> ErasureRequest | None:
        digests = (_digest(key, text) for key in self._keys for text in texts)
        return next((by_digest[digest] for digest in digests if digest in by_digest), None)


def load(folder: Path) -> Register:
    path = folder / REGISTER_FILE
    try:
        return Register.model_validate_json(path.read_bytes()) if path.exists() else Register()
    except ValidationError:
        raise InputError(
            _(
                "{path} is damaged. Put back the copy that is in your latest zip backup, and erase again any "
                "case that was erased since. If there is no copy, "
                "delete the file: imports will then take erased cases.",
                path=path,
            )
        ) from None


def save(folder: Path, register: Register) -> None:
    """Write the register. The caller holds the lock on rounds."""
    write_text(folder / REGISTER_FILE, register.model_dump_json(indent=1, exclude_none=True))


def add(folder: Path, names: Mapping[str, Collection[str]], records: Collection[Mapping[str, str]]) -> None:
    """Record a request under each of a case's names. The caller holds the lock on rounds.

    `names` has the registries of each spelling of its id, and `records` are its versions.
    """
    register = load(folder)
    for numloc, registries in names.items():
        contents = [to_json(record) for record in records] if NUMBERED_ROW.fullmatch(numloc) else []
        register.requests.extend(
            ErasureRequest(
                id=secrets.token_hex(8),
                at=datetime.now(UTC),
                registry=registry,
                digest=_digest(register.key, numloc),
                unpadded_digest=_digest(register.key, without_padding(numloc).lower()),
                record_digests=[_digest(register.key, content) for content in contents],
            )
            for registry in sorted(registries)
        )
    save(folder, register)


def add_column(folder: Path, column: str, headers: Collection[str]) -> None:
    """Record that a column is to be removed. The caller holds the lock on rounds."""
    register = load(folder)
    now = datetime.now(UTC)
    register.columns.append(
        ColumnRemoval(id=secrets.token_hex(8), at=now, column=column, headers=sorted(headers))
    )
    save(folder, register)


def _paddings(unpadded: str) -> list[str]:
    prefix, dash, number = unpadded.rpartition("-")
    widths = range(len(number), _MOST_DIGITS + 1) if number.isdecimal() else [0]
    return [prefix + dash + number.zfill(width) for width in widths]


def _digest(key: str, text: str) -> str:
    return hmac.digest(key.encode(), text.encode(errors="replace"), "sha256").hex()
