"""A cache's entries are files that save time, and that nothing depends on.

An entry that is missing, unreadable, stale or damaged reads as absent, so its owner makes it again and saves
it over the old one. One that cannot be saved is left unsaved. Entries hold compiled code, in which damage
could crash the process or change a result, so each starts with a checksum of the whole.
"""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_CHECKSUM_BYTES = hashlib.sha256().digest_size


@dataclass(frozen=True)
class CacheEntry:
    path: Path
    made_from: str
    """This names whatever the content depends on. Content that was saved under another value is stale."""

    def read(self) -> bytes | None:
        try:
            saved = self.path.read_bytes()
        except OSError:
            return None
        checksum, content = saved[:_CHECKSUM_BYTES], saved[_CHECKSUM_BYTES:]
        return content if checksum == self._checksum(content) else None

    def save(self, content: bytes) -> None:
        """Save it if that is possible. No draft is needed, since a half-written entry fails its checksum."""
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.path.unlink(missing_ok=True)  # The old file may be read-only, or another account's.
            self.path.write_bytes(self._checksum(content) + content)

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(f"{self.path.name}\n{self.made_from}\n".encode() + content).digest()
