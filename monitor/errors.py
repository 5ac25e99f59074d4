"""A user's mistake is an InputError; any other exception is a bug or a fault of the machine."""

import difflib
import errno
import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields
from pathlib import Path
from traceback import format_tb

from monitor.messages import by_audience, current_reader, gettext as _, joined, message, ngettext


@dataclass(frozen=True)
class Fault:
    """A fault is one thing wrong in a file. It never quotes a patient's values, since errors are logged."""

    file: str
    row: int | None
    column: str | None
    problem: str
    remedy: str

    def __str__(self) -> str:
        return str(self.message)

    @property
    def message(self) -> str:
        return fault_lines([self.file], [self.row], [self.column], [self.problem], [self.remedy])


@message
def fault_lines(
    files: list[str],
    rows: list[int | None],
    columns: list[str | None],
    problems: list[str],
    remedies: list[str],
) -> str:
    """Word each fault on a line. A file may have a million, so they share one message."""
    gettext, lines = current_reader().translations.gettext, []
    for place, row, column, problem, remedy in zip(files, rows, columns, problems, remedies, strict=True):
        if row is not None:
            place = gettext("{place}, row {row}").format(place=place, row=row)
        if column is not None:
            place = gettext("{place}, column {column}").format(place=place, column=column)
        lines.append(f"{place}: {problem}. {remedy}.")
    return "\n".join(lines)


class InputError(Exception):
    """The input or the settings are at fault, and the message says how to mend them.

    `faults` lists those that have a place in a file. It is empty for any other mistake.
    """

    def __init__(self, message: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(message)
        self.message, self.faults = message, tuple(faults)

    @classmethod
    def from_faults(cls, faults: Sequence[Fault]) -> "InputError":
        ordered = sorted(faults, key=lambda fault: (fault.file, fault.row or 0))
        heading = ngettext("{count} fault must be mended:", "{count} faults must be mended:", len(ordered))
        lines = fault_lines(*([getattr(fault, part.name) for fault in ordered] for part in fields(Fault)))
        return cls(joined([heading, lines], "\n") if len(ordered) > 1 else lines, ordered)


class NoDatabaseError(InputError):
    """The database is absent or cannot be reached, through no fault of any file that is being read."""


class LostLockError(Exception):
    """The connection that held a lock has dropped, so another process may have taken the work over."""


_FULL = _("The disk is full. Make room, and try again.")
_DAMAGED = _("The database is damaged. Restore a backup with `monitor db restore FILE`.")
_UNWRITABLE = _("The database cannot be written to. Check its disk and permissions, and try again.")
_DROPPED = _("The connection to the database server was lost. Check the server, and try again.")
# By the start of SQLite's name for the error, or of PostgreSQL's SQLSTATE.
_DAMAGE_CODES = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "XX001", "XX002")
_DATABASE_FAULTS = {
    ("SQLITE_FULL", "53100"): _FULL,
    _DAMAGE_CODES: _DAMAGED,
    ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM", "25006"): _UNWRITABLE,
    ("SQLITE_IOERR", "58"): _("The database's disk failed or is full. Check it, and try again."),
    ("SQLITE_BUSY",): _("Another program has kept the database locked. Close it, and try again."),
    ("53",): _("The database server is short of memory or connections. Check it, and try again."),
    ("08", "57"): _DROPPED,
}


def machine_fault(error: BaseException) -> str | None:
    """Describe the error in a line if a disk or a server is at fault, so that the work may succeed later."""
    if isinstance(error, InputError):
        cause = error.__context__
        unreadable = isinstance(cause, OSError) and cause.errno not in (None, errno.ENOENT)
        return error.message if unreadable or isinstance(error, NoDatabaseError) else None
    if isinstance(error, LostLockError) or getattr(error, "connection_invalidated", False):
        return _DROPPED
    if isinstance(error, OSError) and error.errno:
        if error.filename:
            folder = Path(str(error.filename)).parent
            problem = _(
                "A file in {folder} cannot be read or written: {reason}.",
                folder=folder,
                reason=error.strerror,
            )
        else:
            problem = _("A file cannot be read or written: {reason}.", reason=error.strerror)
        remedy = _("Check the disk's space and permissions, and that no other program has the file open.")
        return joined([problem, remedy])
    code = _database_code(error)
    return next((text for starts, text in _DATABASE_FAULTS.items() if code.startswith(starts)), None)


def is_damage(error: BaseException) -> bool:
    """Say whether the error, or the one that led to it, shows that a database's file is damaged."""
    if _database_code(error).startswith(_DAMAGE_CODES):
        return True
    return error.__context__ is not None and is_damage(error.__context__)


def _database_code(error: BaseException) -> str:
    driver_error = getattr(error, "orig", error)
    return getattr(driver_error, "sqlite_errorname", None) or getattr(driver_error, "sqlstate", None) or ""


def describe_without_values(error: BaseException, *, traceback: bool = False) -> str:
    """Describe an exception in words that are safe for a log: a library's may quote a patient's record."""
    if isinstance(error, InputError):
        return error.message
    if fault := machine_fault(error):
        return fault
    reason = error.strerror if isinstance(error, OSError) else None
    detail = str(error) if os.environ.get("MONITOR_DEBUG") else None
    text = joined([type(error).__name__, reason, _database_code(error), detail], ": ")
    if traceback:
        frames = "".join(format_tb(error.__traceback__))
        text += f"\n{frames}Set MONITOR_DEBUG=1 to see the full message, which may hold patient data."
    return text


def require_known(what: str, names: Sequence[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            by_lower_case = {other.lower(): other for other in known}
            close = [by_lower_case[match] for match in difflib.get_close_matches(name.lower(), by_lower_case)]
            if not known:
                hint = _("None has been imported.")
            elif close:
                hint = _("Did you mean {names}?", names=joined(close, _(" or ")))
            else:
                hint = _("There are: {names}.", names=", ".join(sorted(known)))
            raise InputError(_("There is no {what} {name}. {hint}", what=what, name=name, hint=hint))


_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
_FLAGS = {"registries": "--registry", "subgroups": "--subgroup", "areas": "--area"}
_FLAGS |= {"settings": "--set", "confirm": "--yes", "workspace": "`monitor -C DIR ...`"}


_BROWSER_FIELDS = {
    "registry": _("Registry"),
    "sheet": _("Sheet"),
    "date_order": _("Order of dates"),
    "id_field": _("Field of the areas’ codes"),
    "layer": _("Layer"),
    "year": _("Last birth year"),
    "as_of": _("Replay a past day"),
    "areas": _("Areas"),
    "source": _("Source"),
    "place": _("Point"),
    "by": _("Break down by"),
    "layout": _("Layout"),
}


def option(argument: str, value: object = None, flag: str = "") -> str:
    """Name a public function's argument as its user meets it: `max_areas=6`, `--max-areas 6`, or a field."""
    if _ON_COMMAND_LINE.get():
        flag = flag or _FLAGS.get(argument, f"--{argument.replace('_', '-')}")
        return flag if value is None or value is True else f"{flag} {value}"
    in_python = f"`{argument}`" if value is None else f"`{argument}={value!r}`"
    if argument not in _BROWSER_FIELDS:
        return in_python
    field = _("“{field}”", field=joined([_BROWSER_FIELDS[argument], value], ": "))
    return by_audience(terminal=in_python, browser=field)


@contextmanager
def naming_options_as_flags() -> Iterator[None]:
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def require_positive(value: float, named: str) -> float:
    if not 1e-15 <= value <= 1e15:
        raise InputError(
            _("{name} is {value}. Give an ordinary number above 0.", name=named, value=f"{value:g}")
        )
    return value


def require_probability(value: float, named: str) -> float:
    if not 0 < value < 1:
        raise InputError(
            _(
                "{name} is {value}. Give a number between 0 and 1, such as 0.05.",
                name=named,
                value=f"{value:g}",
            )
        )
    return value
