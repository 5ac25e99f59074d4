"""This module says what a label in a table of births means: a period, a sex, an age, a total and so on."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from monitor.formats.births_tables import words
from monitor.formats.births_tables.cells import without_footnote
from monitor.formats.tabular.month_names import months_named

PARTS = ("months", "sex", "age")
"""A year's births may be divided in these ways. Each part is a range: of months, of sexes or of ages."""
MALE, FEMALE = range(1, 2), range(2, 3)
NOT_STATED = range(1000, 1001)
OLDEST = 100

_YEAR = re.compile(r"(?<![\d])[xy]?((?:18|19|20)\d\d)(?!\d)")
_YEAR_AND_MONTH = (
    re.compile(r"(?P<year>\d{4})(?: ?mm?| )?(?P<month>0[1-9]|1[0-2])(?: (?:01|28|29|30|31)(?: 00)*)?"),
    re.compile(r"(?P<year>\d{4})(?: ?m| )(?P<month>[1-9])"),
    re.compile(r"(?:01 )?(?P<month>0?[1-9]|1[0-2]) (?P<year>\d{4})"),
)
_QUARTER = re.compile(
    r"(?:q|kw?|t|quarter |trimestre )0?([1-4])|([1-4])\w{0,2} (?:quarter|quartal|kwartaal|kvartal|trimestre)"
)
_SIGNS = {"<=": " le ", "≤": " le ", ">=": " ge ", "≥": " ge ", "<": " lt ", ">": " gt ", "+": " plus "}
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "%": " percent ", "‰": " rate "})
_CODE_BEFORE_TEXT = re.compile(r"^[A-Z\d_-]+: ?(?=\w)")
_CODE_AFTER_NAME = re.compile(r"([A-Z][A-Z_]{2,})-(\d+)")
_CODES = {
    "sex": {"m": MALE, "1": MALE, "f": FEMALE, "w": FEMALE, "2": FEMALE, "u": NOT_STATED, "i": NOT_STATED},
    "quarter": {
        code: range(3 * n + 1, 3 * n + 4)
        for codes in ("1 2 3 4", "i ii iii iv")
        for n, code in enumerate(codes.split())
    },
}
_FIVE_YEAR_BAND = re.compile(r"(?:20 24|25 29|30 34|35 39)")
_YOUNGEST = 10


@dataclass(frozen=True)
class LabelMeaning:
    """A meaning is all that one label says."""

    year: int | None = None
    spans_years: bool = False
    parts: dict[str, range] = field(default_factory=dict)
    outcome: str | None = None
    """This is "live", "still", or "total" if the label names both."""
    says_births: bool = False
    says_all: bool = False
    is_not_stated: bool = False
    is_no_count: bool = False
    """A rate is no count of births, and nor are deaths."""
    other_words: str = ""

    @property
    def is_whole(self) -> bool:
        """Say whether the label stands for all the births, or for all of an outcome."""
        return bool(self.says_births or self.says_all or self.outcome) and not (
            self.parts or self.is_no_count
        )

    @property
    def is_understood(self) -> bool:
        return bool(self.year or self.spans_years or self.parts or self.is_whole or self.is_no_count)


@lru_cache(maxsize=4096)
def plain(label: str) -> str:
    """Give a label's words and numbers, without case, accents, footnotes or punctuation."""
    text = re.sub(r"^(\d+)[.,]0$", r"\1", without_footnote(label)).casefold().translate(_LETTERS)
    text = re.sub(r"^[-–] ?(?=\d\d\b)", " le ", re.sub(r"(?<=\b\d\d) ?[-–]$", " plus ", text))
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters))


def kind_of_heading(heading: str) -> str | None:
    return next((kind for kind, names in words.HEADINGS.items() if names.search(plain(heading))), None)


def meaning_of(label: str) -> LabelMeaning:
    return meanings_of([label])[label]


def is_total(label: str) -> bool:
    return bool(words.WHOLE.fullmatch(plain(label))) or "total" in plain(label).split()


def is_period(label: str) -> bool:
    """Recognise a year, or a part of one, that has no other words."""
    if not _YEAR.search(label):
        return False
    meaning = meaning_of(label)
    return bool(meaning.year) and not meaning.other_words and 1900 <= (meaning.year or 0) < 2100


def meanings_of(labels: Sequence[str], heading: str = "") -> dict[str, LabelMeaning]:
    """Read the labels of one column, or of one row of headers. Codes mean something only among others."""
    texts = {label: plain(_CODE_BEFORE_TEXT.sub("", label)) for label in labels}
    coded = [_CODE_AFTER_NAME.fullmatch(label) for label in texts]
    if all(coded):  # As in YEAR-2021.
        texts = {match[0]: match[2] for match in coded if match}
        heading = next((match[1] for match in coded if match), "")
    if len(texts) > 1 and all(re.fullmatch(r"\d{4} (01 01|12 31)", text) for text in texts.values()):
        texts = {
            label: text[:4] for label, text in texts.items()
        }  # Each year is given by its first or last day.
    kind = kind_of_heading(heading) or _kind_of_codes(set(texts.values()))
    has_bands = sum(bool(_FIVE_YEAR_BAND.search(text)) for text in texts.values()) > 1
    has_bare_live = any(words.LIVE.fullmatch(text) and len(text) < 8 for text in texts.values())
    meanings = {}
    for label, text in texts.items():
        if has_bare_live and words.DEAD.fullmatch(text):
            meanings[label] = LabelMeaning(outcome="still")
        elif words.FATHER.search(f"{plain(heading)} {text}"):
            meanings[label] = LabelMeaning(
                says_all=bool(words.WHOLE.match(text)), other_words=words.WHOLE.sub("", text)
            )
        else:
            meanings[label] = _code(text, kind) or _meaning(text, kind, kind == "age" or has_bands)
    return _with_not_stated(_with_open_ends(_with_month_names(meanings)), kind)


def _kind_of_codes(texts: set[str]) -> str | None:
    """Tell by the codes alone what they are of."""
    numbers = sorted(int(text) for text in texts if text.isdecimal() and len(text) < 3)
    if numbers == list(range(1, 13)):
        return "months"
    if len(numbers) > 20 and _YOUNGEST <= numbers[0] < 20 and 40 <= numbers[-1] < 70:
        return "age"
    return "sex" if {"m", "f"} <= texts else None


def _code(text: str, kind: str | None) -> LabelMeaning | None:
    if kind == "multiplier":
        return LabelMeaning(is_no_count=text != "0")
    if text == "t":
        return LabelMeaning(says_all=True)
    if month := re.fullmatch(r"m?(0?[1-9]|1[0-2])" if kind == "months" else r"m(0[1-9]|1[0-2])", text):
        return LabelMeaning(parts={"months": range(int(month[1]), int(month[1]) + 1)})
    if kind == "outcome" and text in ("1", "2"):
        return LabelMeaning(outcome="live" if text == "1" else "still")
    if kind in _CODES and text in _CODES[kind]:
        return LabelMeaning(parts={"sex" if kind == "sex" else "months": _CODES[kind][text]})
    return None


class _Text:
    """A label's text loses each word that is understood, so that what remains is what is not."""

    def __init__(self, text: str) -> None:
        self.rest = text

    def take(self, pattern: re.Pattern[str]) -> bool:
        rest, found = pattern.subn(" ", self.rest)
        self.rest = " ".join(rest.split())
        return bool(found)


def _meaning(label: str, kind: str | None, is_of_ages: bool) -> LabelMeaning:
    for pattern in _YEAR_AND_MONTH:
        if (match := pattern.fullmatch(label)) and _YEAR.fullmatch(match["year"]):
            month = int(match["month"])
            return LabelMeaning(int(match["year"]), parts={"months": range(month, month + 1)})
    text, years = _Text(label), set(_YEAR.findall(label))
    if text.take(words.NO_COUNT):
        return LabelMeaning(is_no_count=True)
    text.take(_YEAR)
    still, live, births = (text.take(each) for each in (words.STILL, words.LIVE, words.BIRTHS))
    if text.take(words.NOT_BIRTHS) and not (still or live or births):
        return LabelMeaning(is_no_count=True)
    parts = {}
    if quarter := _QUARTER.fullmatch(text.rest):
        parts["months"], text.rest = _CODES["quarter"][quarter[1] or quarter[2]], ""
    elif ages := _ages(text, is_of_ages):
        parts["age"] = ages
    if years and text.take(words.UNFINISHED):
        parts["months"] = NOT_STATED
    male, female = text.take(words.MALE), text.take(words.FEMALE)
    if male != female:
        parts["sex"] = MALE if male else FEMALE
    is_not_stated = text.take(words.UNKNOWN)
    says_all = any([text.take(words.WHOLE), text.take(words.NUMBER), male and female])
    for known in (words.PROVISIONAL, *words.HEADINGS.values(), words.FILLERS):
        if known is not words.HEADINGS["place"]:
            text.take(known)
    return LabelMeaning(
        year=int(min(years)) if len(years) == 1 else None,
        spans_years=len(years) > 1,
        parts=parts,
        outcome="total" if live and still else "live" if live else "still" if still else None,
        says_births=births or live or still,
        says_all=says_all,
        is_not_stated=is_not_stated,
        other_words=text.rest,
    )


def _ages(text: _Text, is_of_ages: bool) -> range | None:
    """Take a mother's ages out of the text: "20-24", "under 20", "45 and over", or SDMX's Y_GE45."""
    spelt = re.sub(r"\by ?(lt|le|ge|gt)?(\d\d)(?:t(\d\d))?\b", r"years \1 \2 \3", text.rest)
    ages = _Text(spelt.replace("obs 45", "obs 45 plus"))
    numbers = [int(number) for number in re.findall(r"\b\d{1,3}\b", ages.rest)]
    if not (ages.take(words.AGE_UNIT) or is_of_ages) or not 0 < len(numbers) < 3 or numbers[-1] < _YOUNGEST:
        return None
    first, last = numbers[0], numbers[-1]
    if ages.take(words.AND_OVER):
        found = range(first, OLDEST)
    elif ages.take(words.UP_TO):
        found = range(last + 1)
    elif ages.take(words.BELOW):
        found = range(first if first < last else 0, last)
    elif ages.take(words.ABOVE):
        found = range(first + 1 if first % 5 else first, OLDEST)  # People write "over 45" for 45 and over.
    else:
        found = range(first, min(last + 1, OLDEST))
    if found:
        text.rest = re.sub(r"\b\d{1,3}\b", " ", ages.rest)
    return found or None


def _with_month_names(meanings: dict[str, LabelMeaning]) -> dict[str, LabelMeaning]:
    """Read the months among the words that remain. One town that is named like a month is no month."""
    unread = {
        label: meaning.other_words.split() for label, meaning in meanings.items() if meaning.other_words
    }
    numbers = months_named({word for rest in unread.values() if len(rest) < 3 for word in rest})
    months = {
        label: range(numbers[rest[0]], numbers[rest[-1]] + 1)
        for label, rest in unread.items()
        if all(word in numbers for word in rest)
    }
    if 2 * len(months) < len(unread) and len(set(months.values())) < 12:
        return meanings
    return meanings | {
        label: replace(meanings[label], parts={**meanings[label].parts, "months": span}, other_words="")
        for label, span in months.items()
        if span
    }


def _with_open_ends(meanings: dict[str, LabelMeaning]) -> dict[str, LabelMeaning]:
    """Where "20 to 25" is followed by "25 to 30", the first does not include 25."""
    bands = {label: m.parts["age"] for label, m in meanings.items() if len(m.parts.get("age", ())) > 1}
    if not {band.start for band in bands.values()} & {band[-1] for band in bands.values()}:
        return meanings
    return meanings | {
        label: replace(meanings[label], parts={**meanings[label].parts, "age": band[:-1]})
        for label, band in bands.items()
        if band[-1] % 5 == 0 and band.start
    }


def _with_not_stated(meanings: dict[str, LabelMeaning], kind: str | None) -> dict[str, LabelMeaning]:
    """The label "not stated" is a part of the same kind as the label before it."""
    found = dict(meanings)
    last = kind if kind in PARTS else next((part for m in meanings.values() for part in m.parts), None)
    for label, meaning in meanings.items():
        if meaning.is_not_stated and last:
            named = kind_of_heading(label)
            part = named if named in PARTS else last
            found[label] = replace(meaning, parts={**meaning.parts, part: NOT_STATED})
        last = next(iter(meaning.parts), last)
    return found
