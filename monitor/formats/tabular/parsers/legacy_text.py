"""This module decodes text in a binary file that may not say which encoding it has."""

from collections.abc import Iterable

from monitor.errors import InputError
from monitor.formats.tabular.parsers.cells import cell_text
from monitor.formats.tabular.text import choose_encoding
from monitor.messages import gettext as _, joined


class LegacyText:
    """This decoder settles on one encoding for a whole file, by the first piece of it that has accents."""

    def __init__(self, name: str, declared: str | None) -> None:
        self._name, self._declared = name, declared
        self._encoding: str | None = None
        self.warnings: tuple[str, ...] = ()

    def learn(self, cells: Iterable[bytes]) -> None:
        if self._encoding is None and (accented := sorted({cell for cell in cells if not cell.isascii()})):
            # A field of fixed width can end in the middle of a character.
            whole = [cell for cell in accented if _is_utf8(cell)]
            if len(whole) > 0.9 * len(accented):
                self._encoding = "utf-8"  # Programs that write it often leave an older mark in the header.
            else:
                self._encoding, self.warnings = choose_encoding(
                    b"\n".join(accented), self._name, self._declared
                )

    def text(self, cell: bytes) -> str:
        try:
            return cell_text(cell.decode(self._encoding or "ascii"))
        except UnicodeDecodeError as error:
            if error.reason == "unexpected end of data":
                return cell_text(cell.decode("utf-8", "replace"))
            problem = _("{name} has text that is not valid {code}.", name=self._name, code=self._encoding)
            raise InputError(joined([problem, _("Export it as CSV UTF-8.")])) from None


def _is_utf8(cell: bytes) -> bool:
    try:
        cell.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True
