"""A made-up language, in which every marked word is written in Greek letters.

Any Latin word that is left on a page is therefore either data or text that was not marked for translation.
"""

import re
import string
from functools import cache
from gettext import NullTranslations
from html.parser import HTMLParser

from monitor.messages import reading_as

_GREEK = "αβψδεφγηιξκλμνοπϙρστθωςχυζ"
_LETTERS = str.maketrans(string.ascii_letters, _GREEK + _GREEK.upper())
# A translator leaves placeholders, tags, entities and code as they are.
_KEPT = re.compile(r"(%\(\w+\)s|\{[^{}]*\}|<code>.*?</code>|<[^>]+>|&\w+;|`[^`]*`)", re.DOTALL)
_LATIN_WORD = re.compile(r"\b[A-Za-z]{2,}\b")
_SHOWN_ATTRIBUTES = ("title", "alt", "aria-label", "placeholder", "label")
_NOT_PROSE = ("script", "style", "code")


class _Translations(NullTranslations):
    def gettext(self, message):
        parts = _KEPT.split(message)
        return "".join(part if odd % 2 else part.translate(_LETTERS) for odd, part in enumerate(parts))

    def ngettext(self, singular, plural, count):
        return self.gettext(singular if count == 1 else plural)


def pseudo_locale():
    """Pages and mail that are made within this are in the made-up language, with Greek dates and numbers."""
    return reading_as(translations=_Translations(), locale="el")


class _ShownText(HTMLParser):
    def __init__(self):
        super().__init__()
        self.pieces, self._hidden_by = [], []

    def handle_starttag(self, tag, attributes):
        self.pieces += [value for name, value in attributes if name in _SHOWN_ATTRIBUTES and value]
        if tag in _NOT_PROSE or ("translate", "no") in attributes or self._hidden_by[-1:] == [tag]:
            self._hidden_by.append(tag)

    def handle_endtag(self, tag):
        if self._hidden_by[-1:] == [tag]:
            self._hidden_by.pop()

    def handle_data(self, data):
        if not self._hidden_by:
            self.pieces.append(data)


def unmarked_text(text, data=()):
    """The pieces of text that still have a Latin word, once the phrases in `data` are taken out.

    A word has two letters or more and no digit, so "p" and "Q793" are none.
    """
    shown = " ".join(text.split())
    left = re.sub(r"`[^`]*`", "", shown)
    if _LATIN_WORD.search(left):
        left = _any_of(frozenset({*data, "monitor"})).sub(" ", left)
    return [shown] if _LATIN_WORD.search(left) else []


@cache
def _any_of(phrases):
    longest_first = sorted(filter(None, phrases), key=len, reverse=True)
    return re.compile(
        rf"(?<![A-Za-z])(?:{'|'.join(map(re.escape, longest_first))})(?![A-Za-z])", re.IGNORECASE
    )


def unmarked_on_page(page, data=()):
    """As `unmarked_text`, for all that a page shows or a screen reader says."""
    shown = _ShownText()
    shown.feed(page)
    pieces = {piece for piece in shown.pieces if _LATIN_WORD.search(piece)}
    return sorted(found for piece in pieces for found in unmarked_text(piece, data))
