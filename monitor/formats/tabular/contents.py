"""What a file holds, once it is unpacked."""

from dataclasses import dataclass, field

from monitor import limits
from monitor.errors import InputError


@dataclass(frozen=True)
class Sheet:
    title: str | None
    """None in a format that holds just one table."""
    rows: list[list[str]]
    """From the first row on, so that row numbers are those the user sees."""
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    """By header, what a statistics package says that each coded value means."""


@dataclass(frozen=True)
class Contents:
    format: str
    """As a person would name it."""
    text: bytes | None = None
    """Delimited text, still to be decoded; None if there are sheets instead."""
    sheets: tuple[Sheet, ...] = ()
    warnings: tuple[str, ...] = ()


def require_unpacked_size(size: int, name: str, remedy: str = "Split the file") -> None:
    limits.require_within(size, limits.UNPACKED_BYTES, f"Unpacked bytes in {name}", remedy)


def damaged(name: str, kind: str) -> InputError:
    return InputError(
        f"{name} cannot be opened as {kind}: it is damaged or incomplete. Copy, download or export it again."
    )
