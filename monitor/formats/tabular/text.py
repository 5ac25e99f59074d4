"""This module turns bytes into text, whatever program saved them."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from monitor import limits
from monitor.errors import InputError
from monitor.formats.tabular import code_pages
from monitor.messages import gettext as _, joined

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ACCENTED = re.compile(r"[^\0-\x7f\ufffd]")
# Those that part words become spaces, and the rest go. Tabs and line ends stay.
_CONTROLS = {
    chr(code): " " if chr(code).isspace() else ""
    for code in (*range(0x20), *range(0x7F, 0xA0))
    if chr(code) not in "\t\n\r"
}


@dataclass(frozen=True)
class Decoded:
    text: str
    warnings: tuple[str, ...] = ()


def read_bytes(path: Path) -> bytes:
    what, remedy = _("Bytes in {name}", name=path), _("Split the file")
    try:
        limits.require_within(path.stat().st_size, limits.FILE_BYTES, what, remedy)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)  # A pipe has no size.
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or _("not a file name")
        problem = _("Cannot read {path}: {reason}.", path=path, reason=reason)
        raise InputError(joined([problem, _("Check the file's name and folder.")])) from None
    limits.require_within(len(data), limits.FILE_BYTES, what, remedy)
    return data


def read_text(path: Path, encoding: str | None = None) -> Decoded:
    return decode(read_bytes(path), str(path), encoding)


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode by the file's mark, else as asked, else as UTF-8, else by a guess that is reported."""
    known = _marked_encoding(data) or encoding
    if not known and b"\0" in data:
        raise _not_text(data, name)
    warnings: tuple[str, ...] = ()
    try:
        text = data.decode(_existing(known or "utf-8"))
    except UnicodeError:
        if known:
            problem = _("{name} is not valid {encoding} text.", name=name, encoding=known)
            raise InputError(joined([problem, _("Save it again as CSV UTF-8.")])) from None
        _refuse_broken_utf8(data, name)
        guessed, warnings = choose_encoding(data, name, None)
        text = data.decode(guessed)
    if "\0" in text:
        raise _not_text(data, name)
    return Decoded(without_controls(text), warnings)


def choose_encoding(data: bytes, name: str, declared: str | None) -> tuple[str, tuple[str, ...]]:
    """Give the encoding of text that is not UTF-8, and a warning if that is a guess."""
    if declared:
        return _existing(declared), ()
    guessed = code_pages.likeliest(data)
    warning = _("{name} is not UTF-8 and was read as {encoding}.", name=name, encoding=guessed)
    return guessed, (joined([warning, _("If accents look wrong, save it as UTF-8.")]),)


def is_text(data: bytes) -> bool:
    return bool(_marked_encoding(data)) or b"\0" not in data[:1000]


def without_controls(text: str) -> str:
    """PostgreSQL cannot store a NUL, and the other control characters hide in ids and garble terminals."""
    for control, replacement in _CONTROLS.items():
        if control in text:
            text = text.replace(control, replacement)
    return text


def _existing(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        problem = _("There is no encoding called {encoding}. Try utf-8, cp1252 or cp1250.", encoding=encoding)
        raise InputError(problem) from None
    return encoding


def _not_text(data: bytes, name: str) -> InputError:
    if data.endswith(b"\0" * 16) and b"\0" not in data.rstrip(b"\0"):
        problem = _("{name} is damaged or incomplete: it ends in zeros.", name=name)
        return InputError(joined([problem, _("Copy or download it again.")]))
    return InputError(
        _("{name} is not a text file. Save it as CSV UTF-8 or as an Excel workbook.", name=name)
    )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero byte beside each Latin letter.
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) / 4 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return None


def _refuse_broken_utf8(data: bytes, name: str) -> None:
    as_utf8 = data.decode("utf-8", "replace")
    if len(_ACCENTED.findall(as_utf8)) > as_utf8.count("\ufffd"):
        line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        problem = _("the file is UTF-8, but a character here is not. Type it again")
        raise InputError(at_line(name, line, problem))


def at_line(name: str, line: int, problem: str) -> str:
    return _("{name}, line {line}: {problem}.", name=name, line=line, problem=problem)
