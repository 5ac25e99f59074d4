"""A user's mistake is an InputError; any other exception is a bug or a fault of the machine."""

import difflib
import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from traceback import format_tb


@dataclass(frozen=True)
class Fault:
    """One thing wrong in a file. It never quotes a patient's values, since errors end up in logs."""

    file: str
    row: int | None
    column: str | None
    problem: str
    remedy: str

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.problem}. {self.remedy}."


class InputError(Exception):
    """The input or the settings are at fault, and the message says how to mend them."""

    def __init__(self, message: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(message)
        self.faults = tuple(faults)

    @classmethod
    def from_faults(cls, faults: Sequence[Fault]) -> "InputError":
        ordered = sorted(faults, key=lambda fault: (fault.file, fault.row or 0))
        heading = [f"{len(ordered):,} faults must be mended:"] if len(ordered) > 1 else []
        return cls("\n".join([*heading, *map(str, ordered)]), ordered)


def describe_without_values(error: BaseException, *, traceback: bool = False) -> str:
    """An exception in words that are safe for a log: a library's message may quote a patient's record."""
    if isinstance(error, InputError):
        return str(error)
    text = type(error).__name__
    if isinstance(error, OSError) and error.strerror:
        text += f": {error.strerror}"
    driver_error = getattr(error, "orig", None)
    if code := getattr(driver_error, "sqlite_errorname", None) or getattr(driver_error, "sqlstate", None):
        text += f": {code}"
    if os.environ.get("MONITOR_DEBUG"):
        text += f": {error}"
    if traceback:
        frames = "".join(format_tb(error.__traceback__))
        text += f"\n{frames}Set MONITOR_DEBUG=1 to see the full message, which may hold patient data."
    return text


def require_known(what: str, names: Sequence[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            by_lower_case = {other.lower(): other for other in known}
            close = [by_lower_case[match] for match in difflib.get_close_matches(name.lower(), by_lower_case)]
            hint = (
                f"Did you mean {' or '.join(close)}?" if close else f"There are: {', '.join(sorted(known))}."
            )
            raise InputError(f"There is no {what} {name}. {hint if known else 'None has been imported.'}")


_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
_FLAGS = {"registries": "--registry", "subgroups": "--subgroup", "areas": "--area"}
_FLAGS |= {"settings": "--set", "confirm": "--yes"}


def option(argument: str, value: object = None) -> str:
    """A public function's argument as its caller writes it: `max_areas=6`, or `--max-areas 6`."""
    if _ON_COMMAND_LINE.get():
        flag = _FLAGS.get(argument, f"--{argument.replace('_', '-')}")
        return flag if value is None or value is True else f"{flag} {value}"
    return f"`{argument}`" if value is None else f"`{argument}={value!r}`"


@contextmanager
def naming_options_as_flags() -> Iterator[None]:
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)
