"""This module asks what a file's own values mean, and puts the answers into a layout."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from monitor.errors import InputError
from monitor.formats.cases.diagnoses import codes_in
from monitor.formats.cases.values import CODINGS, reading_of
from monitor.formats.layouts.catalogue import MATCHED_IN_BROWSER
from monitor.formats.layouts.guessing_values import MOST_LABELS, are_band_numbers, label_meaning
from monitor.formats.layouts.layout import ColumnRule, Layout
from monitor.formats.tabular.table import column_key
from monitor.messages import gettext as _
from monitor.registry.records import DIAGNOSIS_COLUMN
from monitor.surveillance.data.file_preview import SeenColumn, SeenValue
from monitor.web.meanings import VALUE_NAMES, label_of

_TICK = re.compile(r"\D{1,5}|\d\d?")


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
    """There are no choices if the answer is a number or a diagnosis code."""
    unknown: int | None
    """This is None if the answer is a diagnosis code."""
    questions: list[ValueQuestion] = field(default_factory=list)


def value_questions(layout: Layout, columns: Sequence[SeenColumn]) -> list[CodedQuestions]:
    """Ask about every value of a coded column, whose 1 may not be ours, and any text among numbers."""
    by_key, asked = {column.key: column for column in columns}, []
    for ours, rule in layout.columns.items():
        column = by_key.get(column_key(rule.source or ""))
        if column and DIAGNOSIS_COLUMN.fullmatch(ours) and _holds_ticks(column):
            questions = [
                ValueQuestion(f"{ours}-{place}", seen, rule.values.get(seen.text, ""))
                for place, seen in enumerate(column.values)
            ]
            asked.append(CodedQuestions(ours, column.header, label_of(ours), {}, None, questions))
        if ours not in CODINGS or column is None or rule.unit:
            continue
        names = VALUE_NAMES.get(ours, {})
        are_bands = are_band_numbers(ours, {seen.text: seen.rows for seen in column.values})
        questions = [
            ValueQuestion(
                f"{ours}-{place}", seen, rule.values.get(seen.text) or _guess(ours, seen, are_bands)
            )
            for place, seen in enumerate(column.values)
            if names or are_bands or reading_of(ours, seen.text) is None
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


def _holds_ticks(column: SeenColumn) -> bool:
    """Say whether a column of diagnoses has a few short marks, such as Y and N, in place of codes."""
    are_marks = all(_TICK.fullmatch(seen.text) for seen in column.values)
    return are_marks and 0 < len(column.values) <= MOST_LABELS


def has_new_values(layout: Layout, columns: Sequence[SeenColumn]) -> bool:
    """Say whether a file has a value that its saved matching lacks, which must not pass for ours."""
    return layout.description == MATCHED_IN_BROWSER and any(
        question.seen.text not in layout.rule(coded.ours).values
        for coded in value_questions(layout, columns)
        for question in coded.questions
    )


def _guess(ours: str, seen: SeenValue, is_band: bool) -> str:
    """Guess what a value means. A statistics package's label says more than its number."""
    if is_band and seen.text.isdecimal() and not seen.label:
        return ""
    text = seen.label or seen.text
    value = reading_of(ours, text)
    return str(value) if value is not None else label_meaning(ours, text) or ""


def with_values(layout: Layout, asked: Sequence[CodedQuestions], answers: Mapping[str, str]) -> Layout:
    rules: dict[str, ColumnRule] = dict(layout.columns)
    for coded in asked:
        values = {question.seen.text: answers.get(question.field, "").strip() for question in coded.questions}
        if coded.unknown is None:
            if not all(map(codes_in, filter(None, values.values()))):
                raise InputError(
                    _("Give each value of {column} a code such as Q793, or none.", column=coded.header)
                )
        elif any(reading_of(coded.ours, answer) is None for answer in values.values()):
            raise InputError(_("Say what each value of {column} means.", column=coded.header))
        rule = rules[coded.ours]
        # A code that a later file brings must not pass for ours, in the inbox either.
        others = (
            "refuse"
            if (coded.choices or coded.unknown is None) and not rule.is_lenient
            else rule.other_values
        )
        rules[coded.ours] = rule.model_copy(update={"values": rule.values | values, "other_values": others})
    return layout.model_copy(update={"columns": rules})
