"""This module matches a file's columns and values to ours: from a layout to a form, and back again."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from pydantic import ValidationError

from monitor.errors import InputError
from monitor.formats.births_file import BIRTHS_COLUMNS
from monitor.formats.cases.names import is_ours
from monitor.formats.cases.values import CODINGS, reading_of
from monitor.formats.layouts.guessing import MOST_LABELS, label_meaning
from monitor.formats.layouts.layout import ColumnRule, Layout
from monitor.formats.tabular.table import column_key
from monitor.formats.toml_file import complaint
from monitor.messages import gettext as _
from monitor.surveillance.data.file_preview import SeenColumn, SeenValue, TableKind
from monitor.web.meanings import MEANINGS, VALUE_NAMES, Meaning, family, label_of

AS_NAMED = "as-named"
"""This is the meaning of a column of ours that the list does not offer, such as illbef1."""
_DESCRIPTION = "Matched in the browser"
"""A saved matching is known by this, so it is never translated or reworded."""
_ORIGINS = {"source", "constant", "join", "year", "month", "day", "number_rows", "unit"}


def has_own_name(column: SeenColumn, kind: TableKind) -> bool:
    return (
        is_ours(column.key)
        if kind == "cases"
        else column.key in BIRTHS_COLUMNS or not column.key.isidentifier()
    )


def chosen_meanings(layout: Layout, columns: Sequence[SeenColumn], kind: TableKind) -> list[str]:
    """Give the key of each column's meaning, which is blank if the column is not read."""
    known = {meaning.key for meaning in MEANINGS[kind]}
    by_header: dict[str, str] = {}
    for ours, rule in layout.columns.items():
        parts = ("year", "month", "day") if rule.year else ()
        for place, header in enumerate(rule.headers(ours)):
            unit = rule.unit if rule.unit not in ("weeks", "g") else None
            by_header[column_key(header)] = Meaning(
                "", family(ours), parts[place] if parts else "from", unit
            ).key
    unread, chosen = set(map(column_key, layout.unread)), []
    for column in columns:
        is_read_as_named = column.key not in unread and column.key not in layout.columns
        key = by_header.get(column.key, family(column.key) if is_read_as_named else "")
        chosen.append(key if key in known else AS_NAMED if key and has_own_name(column, kind) else "")
    return chosen


def matched_layout(
    before: Layout,
    columns: Sequence[SeenColumn],
    chosen: Sequence[str],
    kind: TableKind,
    settings: Mapping[str, Any],
) -> Layout:
    """Make a layout from the form. What that cannot say, such as a constant, is kept from `before`."""
    meanings = {meaning.key: meaning for meaning in MEANINGS[kind]}
    taken = {column.key for column in columns}
    origins: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for column, key in zip(columns, chosen, strict=True):
        if key in meanings:
            _add_origin(origins, meanings[key], column, taken)
    if kind == "cases":
        _require_keys(origins)
    elif kind != "places":
        # Where the years stand across the columns, this alone says that the layout is for births.
        origins.setdefault("year", {"optional": True})
    rules: dict[str, Any] = {ours: rule for ours, rule in before.columns.items() if rule.constant is not None}
    for ours, origin in origins.items():
        old = before.rule(ours)
        is_same_column = list(map(column_key, old.headers(ours))) == [column_key(origin.get("from", ""))]
        rules[ours] = (
            old.model_dump(exclude=_ORIGINS, exclude_defaults=True) if is_same_column else {}
        ) | origin
    settings = dict(settings)
    if kind == "cases":
        rules["numloc"]["restarts_each_year"] = settings.pop("restarts_each_year")
    unread = [column.header for column, key in zip(columns, chosen, strict=True) if not key]
    return _validated(
        {
            **before.model_dump(exclude_defaults=True, by_alias=True),
            **settings,
            "description": _DESCRIPTION,
            "columns": rules,
            "unread": unread,
        }
    )


def _add_origin(
    origins: dict[str, dict[str, Any]], meaning: Meaning, column: SeenColumn, taken: set[str]
) -> None:
    ours = meaning.column
    if meaning.is_numbered:
        free = (name for number in count(1) if (name := f"{ours}{number}") not in {*taken, *origins})
        ours = column.key if family(column.key) == ours != column.key else next(free)
    origin = origins[ours]
    if ours == "numloc" and origin:
        origin["join"] = [*(origin.get("join") or [origin.pop("from")]), column.header]
    elif meaning.part in origin:
        raise InputError(
            _(
                "Both {first} and {second} are matched to “{meaning}”. Choose one.",
                first=origin[meaning.part],
                second=column.header,
                meaning=meaning.label,
            )
        )
    else:
        origin |= {meaning.part: column.header, "unit": meaning.unit}


def _require_keys(origins: dict[str, dict[str, Any]]) -> None:
    parts = origins.get("birth_date", {}).keys() - {"unit"}
    if parts not in ({"from"}, {"year", "month"}, {"year", "month", "day"}, {"year"}):
        raise InputError(
            _("Match one column to “Date of birth”, or else columns to its year, month and day.")
        )
    if not any(ours == "syndrome" or family(ours) == "malfo" for ours in origins):
        raise InputError(_("Match at least one column to “Diagnosis codes”."))
    origins.setdefault("numloc", {"number_rows": True})


def _validated(said: Mapping[str, Any]) -> Layout:
    try:
        return Layout.model_validate(said)
    except ValidationError as error:
        reason = complaint(error.errors()[0])
        raise InputError(_("This matching cannot be used: {reason}.", reason=reason)) from None


class ValueQuestion(NamedTuple):
    field: str
    seen: SeenValue
    answer: str
    """The answer is blank if there is no guess."""


@dataclass(frozen=True)
class CodedQuestions:
    """These questions are about the values of one column."""

    ours: str
    header: str
    label: str
    choices: Mapping[int, str]
    """There are no choices if the answer is a number."""
    unknown: int
    questions: list[ValueQuestion] = field(default_factory=list)


def value_questions(layout: Layout, columns: Sequence[SeenColumn]) -> list[CodedQuestions]:
    """Ask about every value of a coded column, whose 1 may not be ours, and any text among numbers."""
    by_key, asked = {column.key: column for column in columns}, []
    for ours, rule in layout.columns.items():
        column = by_key.get(column_key(rule.source or ""))
        if ours not in CODINGS or column is None or rule.unit:
            continue
        names = VALUE_NAMES.get(ours, {})
        questions = [
            ValueQuestion(f"{ours}-{place}", seen, rule.values.get(seen.text) or _guess(ours, seen))
            for place, seen in enumerate(column.values)
            if names or reading_of(ours, seen.text) is None
        ]
        numbers = [each for each in questions if each.seen.text.isdecimal()]
        if names and any(each.answer != each.seen.text for each in numbers):
            # One number is not ours, so the others may well mean something else too.
            questions = [
                each._replace(answer="")
                if each in numbers and not (each.seen.label or each.seen.text in rule.values)
                else each
                for each in questions
            ]
        if 0 < len(questions) <= MOST_LABELS:
            asked.append(
                CodedQuestions(ours, column.header, label_of(ours), names, CODINGS[ours].unknown, questions)
            )
    return asked


def has_new_values(layout: Layout, columns: Sequence[SeenColumn]) -> bool:
    """Say whether a file has a value that its saved matching lacks, which must not pass for ours."""
    return layout.description == _DESCRIPTION and any(
        question.seen.text not in layout.rule(coded.ours).values
        for coded in value_questions(layout, columns)
        for question in coded.questions
    )


def _guess(ours: str, seen: SeenValue) -> str:
    """Guess what a value means. A statistics package's label says more than its number."""
    text = seen.label or seen.text
    value = reading_of(ours, text)
    return str(value) if value is not None else label_meaning(ours, text) or ""


def with_values(layout: Layout, asked: Sequence[CodedQuestions], answers: Mapping[str, str]) -> Layout:
    rules: dict[str, ColumnRule] = dict(layout.columns)
    for coded in asked:
        values = {question.seen.text: answers.get(question.field, "").strip() for question in coded.questions}
        if any(reading_of(coded.ours, answer) is None for answer in values.values()):
            raise InputError(_("Say what each value of {column} means.", column=coded.header))
        rule = rules[coded.ours]
        # A code that a later file brings must not pass for ours, in the inbox either.
        others = "refuse" if coded.choices and not rule.is_lenient else rule.other_values
        rules[coded.ours] = rule.model_copy(update={"values": rule.values | values, "other_values": others})
    return layout.model_copy(update={"columns": rules})
