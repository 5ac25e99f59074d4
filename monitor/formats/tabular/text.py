"""Bytes to text, whatever program saved them."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from monitor import limits
from monitor.errors import InputError

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ACCENTED = re.compile(r"[^\0-\x7f\ufffd]")
_EUROPEAN_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp850"]


@dataclass(frozen=True)
class Decoded:
    text: str
    warnings: tuple[str, ...] = ()


def read_bytes(path: Path) -> bytes:
    try:
        limits.require_within(path.stat().st_size, limits.FILE_BYTES, f"Bytes in {path}", "Split the file")
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)  # A pipe has no size.
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a file name"
        raise InputError(f"Cannot read {path}: {reason}. Check the file's name and folder.") from None
    limits.require_within(len(data), limits.FILE_BYTES, f"Bytes in {path}", "Split the file")
    return data


def read_text(path: Path, encoding: str | None = None) -> Decoded:
    return decode(read_bytes(path), str(path), encoding)


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode by the file's mark, else as asked, else as UTF-8, else by a guess that is reported."""
    known = _marked_encoding(data) or encoding
    try:
        decoded = Decoded(data.decode(known or "utf-8"))
    except LookupError:
        raise InputError(f"There is no encoding called {known}. Try utf-8, cp1252 or cp1250.") from None
    except UnicodeError:
        if known:
            raise InputError(f"{name} is not valid {known} text. Save it again as CSV UTF-8.") from None
        decoded = _guess(data, name)
    if "\0" in decoded.text:
        raise InputError(f"{name} is not a text file. Save it as CSV UTF-8 or as an Excel workbook.")
    return decoded


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero byte beside each Latin letter.
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) / 4 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return None


def _guess(data: bytes, name: str) -> Decoded:
    from charset_normalizer import from_bytes

    as_utf8 = data.decode("utf-8", "replace")
    if len(_ACCENTED.findall(as_utf8)) > as_utf8.count("\ufffd"):
        line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        raise InputError(
            f"{name}, line {line}: the file is UTF-8, but a character here is not. Type it again."
        )
    # A few accented names are too little to judge by, so Windows-1252 wins wherever it is plausible.
    matches = from_bytes(data, cp_isolation=["cp1252"]) or from_bytes(data, cp_isolation=_EUROPEAN_CODE_PAGES)
    best = matches.best()
    encoding = best.encoding if best else "cp1252"
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise InputError(f"{name} is in an unknown encoding. Save it as CSV UTF-8.") from None
    warning = f"{name} is not UTF-8 and was read as {encoding}. If accents look wrong, save it as UTF-8."
    return Decoded(text, (warning,))
