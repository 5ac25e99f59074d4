"""Dates written with the month names of Europe's languages, put into English."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache

from monitor.formats.tabular.dates import ENGLISH_MONTHS, MONTH_NUMBERS

_LANGUAGES = (
    "en bg bs ca cs cy da de de_AT el es et eu fi fr ga gl hr hu is it lb lt lv mk mt nb nl pl pt ro "
    "ru sk sl sq "
    "sr sr_Latn sv tr uk"
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_WORD = re.compile(r"[^\W\d_]+")
_PARTS_OF_TIMES = frozenset({"t", "z", "utc", "gmt", "am", "pm", "st", "nd", "rd", "th"})
# As in "14 de marzo de 2021", "1er mars" and "2021 m. kovo 14 d.".
_FILLERS = frozenset({"de", "del", "d", "of", "the", "den", "er", "o", "m", "r", "g", "г", "р", "года"})  # noqa: RUF001


def in_english(spellings: Collection[str]) -> tuple[dict[str, str], bool]:
    """The spellings that have foreign words, translated; and whether a name means two different months."""
    words_of = {text: _foreign_words(text) for text in spellings if len(text) < 60}
    words = set().union(*words_of.values())
    if not words:
        return {}, False
    months, in_doubt = _months(words)

    def translate(word: re.Match[str]) -> str:
        if word[0] in months:
            return f" {ENGLISH_MONTHS[months[word[0]] - 1]} "
        return " " if word[0] in _FILLERS or word[0] in _weekdays() else word[0]

    return {
        text: _WORD.sub(translate, _folded(text)).strip(" ,") for text in words_of if words_of[text]
    }, in_doubt


def months_named(words: Collection[str]) -> dict[str, int]:
    """Give the number of each word that names a month. The words are in small letters, without accents."""
    return _months(set(words))[0]


def _foreign_words(text: str) -> set[str]:
    words = set(_WORD.findall(_folded(text))) - _PARTS_OF_TIMES - MONTH_NUMBERS.keys()
    # x marks an unknown part, so a Roman October is recognised only by other Roman months beside it.
    return {word for word in words if word.strip("x") or word == "x"}


def _months(words: set[str]) -> tuple[dict[str, int], bool]:
    """Listopad is October in Croatian and November in Polish: the language that knows most words decides."""
    roman = {word: _ROMAN.index(word) + 1 for word in words if word in _ROMAN}
    months = {} if set(roman) == {"x"} else roman
    languages, in_doubt = _month_names(), False
    known = [len(words & names.keys()) for names in languages]
    for word in words - roman.keys() - _FILLERS:
        knowing = [
            (count, names[word]) for count, names in zip(known, languages, strict=True) if word in names
        ]
        most = max((count for count, _ in knowing), default=0)
        meanings = {month for count, month in knowing if count == most}
        if len(meanings) == 1:
            months[word] = meanings.pop()
        elif meanings:
            in_doubt = True
    return months, in_doubt


@cache
def _month_names() -> list[dict[str, int]]:
    from babel.dates import get_month_names

    languages = []
    for language in _LANGUAGES.split():
        meanings: dict[str, set[int]] = {}
        for width in ("wide", "abbreviated"):
            for context in ("format", "stand-alone"):
                for month, name in get_month_names(width, context, language).items():
                    word = max(_WORD.findall(_folded(name)), key=len, default="")
                    for spelling in (word, word[:3], word[:4]):
                        meanings.setdefault(spelling, set()).add(month)
        languages.append({word: min(months) for word, months in meanings.items() if len(months) == 1})
    # As German spreadsheets and keyboards write März.
    return [*languages, {"mrz": 3, "maerz": 3}]


@cache
def _weekdays() -> frozenset[str]:
    from babel.dates import get_day_names

    names = [name for code in _LANGUAGES.split() for name in get_day_names("wide", locale=code).values()]
    names += get_day_names("abbreviated", locale="en").values()
    return frozenset(word for name in names for word in _WORD.findall(_folded(name)))


def _folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
