"""This module explains the usual mistakes in TOML. It quotes no value, since that might be a password."""

import re
import tomllib
from collections.abc import Iterator

from monitor.formats.tabular.text import at_line
from monitor.messages import gettext as _, joined

_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_QUOTED_OR_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|#.*""")
_CURLY_QUOTES = re.compile("[\u201c\u201d\u201e\u2018\u2019\u201a«»]")
_PATH_WITH_ESCAPE = re.compile(r'^[^#\']*"(?:[A-Za-z]:|\.{1,2})(?:\\\\[^"\\]*)*\\[tnrbf]')
_SINGLE_MARKS = _("Put it in single quotation marks, as in 'C:\\data'")

# Tried in order on what follows the = sign, once quoted text is cut down to "" and comments are gone.
_VALUE_SLIPS = {
    r"": _("there is no value after the = sign. Give one, or remove the line"),
    r"[+-]?\d{1,3}([ .,]\d{3})+": _(
        "a number has a comma or a space in it. Write 10000, or 0.125 with a point"
    ),
    r"[+-]?\d*,\d+": _("a number has a decimal comma. Write it with a point, as in 0.05"),
    r"[+-]?\.\d+": _("a number starts with its point. Put 0 before it, as in 0.05"),
    r"[\d.,]+ ?%": _("a number has a per cent sign. Write it as a share, such as 0.05 for 5%"),
    r"0\d+": _("a number starts with 0. Leave that out, or put the value in quotation marks if it is a code"),
    r"(?i:true|yes|y|on)": _("to switch this on, write true, in small letters"),
    r"(?i:false|no|n|off)": _("to switch this off, write false, in small letters"),
    r"[^\"']*\\.*": _("a Windows path needs quotation marks. {remedy}", remedy=_SINGLE_MARKS),
    r'(""|[\d.]+)(\s*[,;]\s*(""|[\d.]+))+': _('a list needs square brackets and commas, as in ["a", "b"]'),
    r'(""|[\d.]+|true|false)\s*[,;]': _("the line ends with a comma or a semicolon. Remove it"),
    r'\[.*(;|""\s*"").*': _('the items of a list need commas between them, as in ["a", "b"]'),
    r'(?!true$|false$)[^"\'\[{]+': _('text needs quotation marks, as in "15 March"'),
    r"\[(.*,)?\s*(?!true|false)[^\W\d].*": _('each text in a list needs quotation marks, as in ["a", "b"]'),
}


def explain(text: str, error: tomllib.TOMLDecodeError, name: str) -> str:
    lines = text.split("\n")
    place = _PLACE.search(str(error))
    complaint = _PLACE.sub("", str(error))
    number = int(place[1]) if place and place[1] else len(text.rstrip().split("\n"))
    if complaint.startswith(("Unclosed array", "Invalid value", 'Expected "\'"', "Unterminated string")):
        number = _first_unfinished(lines, number)
    cause = _cause(lines[number - 1], complaint)
    return at_line(name, number, cause or _("this is not valid TOML ({complaint})", complaint=complaint))


def garbled_paths(text: str, name: str) -> Iterator[str]:
    """In "C:\\temp" the parser finds no fault, only a tab."""
    for number, line in enumerate(text.split("\n"), start=1):
        if _PATH_WITH_ESCAPE.match(line):
            problem = _("a backslash in a Windows path is misread. {remedy}", remedy=_SINGLE_MARKS)
            yield at_line(name, number, problem)


def _first_unfinished(lines: list[str], noticed: int) -> int:
    """A list or a text that is never closed is noticed only further down."""
    if any(line.strip() for line in lines[noticed:]) and not re.match(r"\s*(\[|.*=)", lines[noticed - 1]):
        return noticed
    for number in range(noticed, 1, -1):
        try:
            tomllib.loads("\n".join(lines[: number - 1]))
        except tomllib.TOMLDecodeError:
            continue
        return number
    return 1


def _cause(line: str, complaint: str) -> str | None:
    bare = _QUOTED_OR_COMMENT.sub(lambda found: "" if found[0].startswith("#") else '""', line).strip()
    if complaint.startswith(("Cannot", "Duplicate")):
        if bare.startswith("["):
            return _("the section {name} is given twice. Put all its settings under one heading", name=bare)
        name = bare.partition("=")[0].strip()
        return _("{name} is given twice in one section. Remove one of them", name=name)
    if _CURLY_QUOTES.search(bare):
        return _('there are curly quotation marks, as a word processor makes. Type straight ones (")')
    if "\\" in line and (complaint.startswith(("Unescaped", "Invalid hex", "Escaped")) or '\\"' in line):
        problem = _("a backslash, as in a Windows path, cannot stand in double quotation marks.")
        return joined([problem, _SINGLE_MARKS])
    if "\u00a0" in bare:
        return _("there is a non-breaking space, as in text pasted from a web page. Type the line again")
    if re.search(r"(^|[=\[,])\s*[\"']", bare.replace('""', "_")):
        return _("a quotation mark is never closed. Add one at the end of the text")
    return _statement_mistake(bare, complaint)


def _statement_mistake(bare: str, complaint: str) -> str | None:
    key, equals, value = (part.strip() for part in bare.partition("="))
    if key.startswith("["):
        return _("a section's heading stands alone in square brackets, without spaces, as in [annual]")
    if not equals and complaint.startswith(("Invalid value", "Unclosed array")):
        return _('the texts of a list need quotation marks and commas, as in ["a", "b"]')
    if not equals:
        return _("there is no = sign. Write name = value, or start the line with # if it is a comment")
    if not re.fullmatch(r'([\w-]+|"")(\s*\.\s*([\w-]+|""))*', key, re.ASCII):
        return _("a name with spaces, accents or signs needs quotation marks before the = sign too")
    for pattern, cause in _VALUE_SLIPS.items():
        if re.fullmatch(pattern, value):
            return cause
    if value.count("[") > value.count("]"):
        return _("a list is never closed, or lacks a comma. End it with ]")
    return None
