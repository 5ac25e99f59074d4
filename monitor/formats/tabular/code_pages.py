"""Which of Europe's code pages a text is in, when all there is to go by may be one accented name.

General detectors need whole sentences. Here each reading is charged for what no language would write.
"""

import re
from collections import Counter
from collections.abc import Sequence

_WESTERN = (
    ("éèàçêô", "âîûùëïœü"),  # French
    ("äöüß", "é"),  # German
    ("áéíóúñ", "üºª"),  # Spanish
    ("ãçáéíóúêôõâ", "àüºª"),  # Portuguese
    ("àèéìòù", ""),  # Italian
    ("àèéíòóç", "úïü"),  # Catalan
    ("åäö", "éüšž"),  # Swedish and Finnish
    ("æøå", "éóôü"),  # Danish and Norwegian
    ("ëéï", "èöüâûú"),  # Dutch
    ("áðéíóúæö", "þýø"),  # Icelandic and Faroese
    ("äõöü", "šž"),  # Estonian
)
_CENTRAL = (
    ("ąćęłńóśż", "ź"),  # Polish
    ("áčéěířšůýž", "ďňóťú"),  # Czech
    ("áčéíľšúýž", "äďĺňóôŕť"),  # Slovak
    ("áéíóöőúü", "ű"),  # Hungarian
    ("čćšžđ", ""),  # Croatian and Slovene
    ("ăâîşţ", ""),  # Romanian
)
_BALTIC = (("āčēīķļņšūž", "ģ"), ("ąčėęįšųūž", ""))
_TURKISH = (("çğıİöşü", "âîû"),)
_CYRILLIC = (("абвгдежзиклмнопрстухчшъыьяій", "фцщэюёїєґўјљњћђџѓќѕ"),)
_GREEK = (("αβγδεηθικλμνοπρσςτυφχωάέήίόύώ", "ζξψϊϋΐ"),)

# For each, the common and the rare letters of its languages, and a handicap for being seldom met.
_PAGES = {
    "cp1252": (_WESTERN, 0.0),
    "cp1250": (_CENTRAL, 1.1),
    "cp1251": (_CYRILLIC, 0.5),
    "cp1253": (_GREEK, 0.6),
    "cp1254": (_TURKISH, 1.2),
    "cp1257": (_BALTIC, 1.3),
    "iso8859-2": (_CENTRAL, 1.4),
    "cp850": (_WESTERN, 1.5),
    "mac_roman": (_WESTERN, 1.6),
    "cp852": (_CENTRAL, 1.7),
    "cp866": (_CYRILLIC, 1.8),
}
_RARE, _UNUSUAL, _FOREIGN, _IMPOSSIBLE = 1, 2, 3, 6
_PUNCTUATION = "\u00a0\u2018\u2019\u201c\u201d\u201e\u2013\u2014«»…°´·"  # noqa: RUF001
_SIGNS = "€£§±µ²³½¼¾×©®™•№ºª¿¡"
_ACCENTED_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]{0,40}+[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_SAMPLE_BYTES, _SAMPLE_WORDS = 1_000_000, 300
_ASCII = bytes(range(128))
# Spellings that give away a Central European or Baltic word read as a Western one.
_UNLIKELY = re.compile(
    r"^[èìòùð]\w|è[aeouáíéý]|[aeo]è|[ìù]\w|[aeiou]æ|ø[íáéì]|ã(?![oes]|$)|ñ(?![aeiouáéíóú])"
)


def likeliest(data: bytes) -> str:
    accents = data.translate(None, _ASCII)
    start = max(data.find(accents[:1]) - 40, 0)
    words = list(dict.fromkeys(_ACCENTED_WORD.findall(data, start, start + _SAMPLE_BYTES)))[:_SAMPLE_WORDS]
    costs = {}
    for page, (languages, handicap) in _PAGES.items():
        try:
            accents.decode(page)
        except UnicodeDecodeError:
            continue
        read = [word.decode(page) for word in words]
        foreignness = _foreignness("".join(read), languages)
        if page == "cp1252":
            # A Western file has names from many countries, each of which need fit only its own language.
            foreignness = min(foreignness, _RARE + sum(_foreignness(word, languages) for word in read))
        latin = languages not in (_CYRILLIC, _GREEK)
        costs[page] = handicap + foreignness + sum(_oddness(word, latin=latin) for word in read)
    return min(costs, key=lambda page: costs[page])


def _foreignness(text: str, languages: Sequence[tuple[str, str]]) -> int:
    """The cost of the letters in the language that they suit best."""
    letters = Counter(letter for letter in text if letter.isalpha() and not letter.isascii())
    return min(
        sum(
            times * (_RARE if letter.lower() in rare else _FOREIGN)
            for letter, times in letters.items()
            if letter not in common and letter.lower() not in common
        )
        for common, rare in languages
    )


def _oddness(word: str, *, latin: bool) -> int:
    cost = 0
    for sign in word:
        if not sign.isalpha() and sign not in _PUNCTUATION:
            cost += _RARE if sign in _SIGNS and len(word) < 4 else _IMPOSSIBLE
    if any(sign in _PUNCTUATION and sign not in "\u2019\u00a0\u2013" for sign in word[1:-1]):
        cost += _FOREIGN
    for part in re.findall(r"[^\W\d]+", word.replace("ß", "SS" if word.replace("ß", "").isupper() else "ss")):
        plain = sum(letter.isascii() for letter in part)
        if latin and plain == 0 and len(part) > 2:
            cost += _IMPOSSIBLE
        if not latin and 0 < plain < len(part):
            cost += _IMPOSSIBLE
        if not (part.islower() or part.isupper() or part.istitle()):
            cost += _FOREIGN
    if _UNLIKELY.search(word.lower()):
        cost += _UNUSUAL
    return cost
